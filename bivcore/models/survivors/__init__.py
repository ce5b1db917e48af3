"""Load sharing: a file for each rule for the survivor, named as the model is, and the one list of them."""

from bivcore.models.survivors.added_hazard import AddedHazard
from bivcore.models.survivors.base import Survivor
from bivcore.models.survivors.block_basu import BlockBasu
from bivcore.models.survivors.cumulative_exposure import CumulativeExposure
from bivcore.models.survivors.fresh_start import FreshStart
from bivcore.models.survivors.freund import Freund
from bivcore.models.survivors.jolt import Jolt

SURVIVORS: dict[str, Survivor] = {
    each.name: each
    for each in (
        BlockBasu(),
        Freund(),
        CumulativeExposure(),
        AddedHazard(),
        FreshStart(),
        Jolt(),
    )
}
