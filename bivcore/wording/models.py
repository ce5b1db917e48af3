"""Models by their stories, which go before their eponyms."""

from bivcore.errors import listing
from bivcore.models.families import STORIES, Family


def story_of(family: Family) -> str:
    return listing([STORIES[name].lower() for name in family.mechanisms or ("none",)]).capitalize()


def by_story(family: Family) -> str:
    return f"{story_of(family)} ({family.title})"
