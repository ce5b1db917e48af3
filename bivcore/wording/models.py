"""Models by their stories, which go before their eponyms."""

from bivcore.errors import listing
from bivcore.models.families import STORIES, Family
from bivcore.words import capitalised, lowered


def story_of(family: Family) -> str:
    return capitalised(listing([lowered(STORIES[name]) for name in family.mechanisms or ("none",)]))
