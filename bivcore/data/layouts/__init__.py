"""The kinds of data. Each has a file here, and a `Scheme` of the same name in `bivcore/schemes`."""

from bivcore.data.layouts.base import Layout, Record
from bivcore.data.layouts.clusters import Clusters
from bivcore.data.layouts.illness import Illness
from bivcore.data.layouts.modes import Modes
from bivcore.data.layouts.pairs import Pairs
from bivcore.data.layouts.parallel import Parallel
from bivcore.data.layouts.single import Single

LAYOUTS: list[type[Layout]] = [Single, Modes, Parallel, Pairs, Illness, Clusters]


def layout_for(record: Record) -> type[Layout]:
    """Exactly one must own the record, so that no kind of data is ever taken for another."""
    found = [layout for layout in LAYOUTS if layout.owns(record)]
    if len(found) != 1:
        raise ValueError(f'{len(found)} layouts hold these data, of the scheme "{record.scheme}".')
    return found[0]
