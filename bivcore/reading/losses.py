"""What is lost with the bad rows, and whether the rest still stand for the whole."""

from typing import NamedTuple

import numpy as np

from bivcore.errors import BadRows, Notice
from bivcore.numerics import Array
from bivcore.reading import codes
from bivcore.reading.cells import Reading
from bivcore.reading.layouts import Units
from bivcore.words import say

# Keeping this much less of one kind than of the other moves the rate of failure by about as much.
_UNEVEN = 0.15
_FEWEST = 3  # units lost beyond an even share; fewer are slips


class Loss(NamedTuple):
    """A bad row that does not say how its unit fared counts with the survivors, whose cells are the ones left blank."""

    failures: float
    failures_lost: float
    survivors: float
    survivors_lost: float
    unsaid: float

    @property
    def biases(self) -> bool:
        """Whether the loss is uneven, and by more than half the chance variation in the number of failures."""
        if not self.failures or not self.survivors:
            return False
        shares = self.failures_lost / self.failures, self.survivors_lost / self.survivors
        excess = max((shares[0] - shares[1]) * self.failures, (shares[1] - shares[0]) * self.survivors)
        uneven = 1 - max(shares) < (1 - _UNEVEN) * (1 - min(shares))
        return uneven and round(excess) >= max(_FEWEST, np.sqrt(self.failures) / 2)

    def sentence(self) -> str:
        text = say("The bad rows hold {share} [failures]", share=_share(self.failures_lost, self.failures))
        if self.survivors:
            text += say(" and {share} [survivors|censored times]", share=_share(self.survivors_lost, self.survivors))
        if self.unsaid:
            text += say(", counting as [still running] the {n:,.0f} with no outcome", n=self.unsaid)
        return text + "."

    def remedy(self) -> str:
        if self.survivors_lost * self.failures > self.failures_lost * self.survivors:
            return self.sentence() + say(
                " Without them, [lives] come out too short. Mark each as [still running], and give the age that it "
                "had reached when last seen, even roughly."
            )
        return self.sentence() + say(
            " Without them, [lives] come out too long. Give the time of each [failure] or, in columns lower and "
            "upper, the times that it lies between."
        )


def _share(part: float, whole: float) -> str:
    return f"{part / max(whole, 1):.0%} ({part:,.0f}) of the {whole:,.0f}"


def _loss(said: Array, dropped: Array, count: Array) -> Loss:
    failed, unsaid = said == codes.FAILED, (said == codes.BLANK) & dropped
    running = (said == codes.RUNNING) | unsaid
    kinds = (failed, failed & dropped, running, running & dropped, unsaid)
    return Loss(*(float(np.sum(count * rows)) for rows in kinds))


def _judged(reading: Reading, units: Units, sound: Array, count: Array) -> tuple[Loss, str]:
    """The loss and, if it would bias the answer, what to do instead."""
    if units.count is None:
        own = count[units.owner]
        own = np.where(reading.table.summaries, 0, np.where(np.isfinite(own) & (own >= 0), own, 1))
        loss = _loss(np.array(list(reading.outcomes.values())), ~sound[units.owner], own)
        return loss, loss.remedy() if loss.biases else ""
    # A chart can spare a whole shipment, but a table of ages cannot spare an age.
    loss = _loss(np.where(units.times[0].failed, codes.FAILED, codes.RUNNING), ~sound, count)
    hole = "failures" in reading.columns and loss.failures_lost + loss.survivors_lost > 0
    advice = " Without a row, the table has a hole at that age. Correct the file, or use --correct LINE:COLUMN=VALUE."
    return loss, loss.sentence() + advice if hole else ""


def leave_out(reading: Reading, units: Units, sound: Array, count: Array) -> None:
    """Lists the bad rows or, where they are to be skipped, says what goes with them."""
    loss, advice = _judged(reading, units, sound, count)
    if not reading.options.skip_bad_rows or not sound.any():
        raise BadRows(sorted(reading.cells, key=lambda cell: (cell.line, cell.column)), int(reading.bad.sum()), advice)
    if advice:
        reading.cautions.append(Notice("biased-loss", "Rows were left out unevenly. " + advice))
    else:
        reading.notes.append(loss.sentence())
