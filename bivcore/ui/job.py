"""Long work in a thread of its own, so that it outlives the run of the page that started it."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import dataclass, field
from time import time_ns
from typing import Any

from bivcore.numerics import Progress


class Cancelled(BaseException):
    """Raised inside the work. It is no Exception, so that nothing there takes it for a failure to go on from."""


@dataclass(eq=False)
class Job:
    compute: Callable[[Progress], Any]
    keep: Callable[[Any, Any], None]  # puts the value into a workspace; tabs that were copied each take it
    about: Callable[[Any], Any]  # what in a workspace the value depends on
    subject: Any  # and what that was at the start
    page: str = ""  # where it was started
    then: str | None = None  # the page to go on to from there
    started: int = field(default_factory=time_ns)
    share: float = 0.0
    doing: str = "Starting"
    value: Any = None
    error: Exception | None = None
    cancelled: bool = False
    ended: threading.Event = field(default_factory=threading.Event)

    def start(self, room: AbstractContextManager[None]) -> None:
        threading.Thread(target=copy_context().run, args=(self._run, room), daemon=True).start()

    def _run(self, room: AbstractContextManager[None]) -> None:
        try:
            with room:
                self.value = self.compute(self._report)
        except Cancelled:
            pass
        except Exception as error:  # for the page to show
            self.error = error
        finally:
            self.ended.set()

    def _report(self, share: float, doing: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.share, self.doing = min(max(share, 0.0), 1.0), doing

    def cancel(self) -> None:
        """The work stops when it next reports its progress."""
        self.cancelled = True

    def over_for(self, work: Any) -> bool:
        """Whether this workspace has nothing more to wait for."""
        return self.ended.is_set() or self.cancelled or self.about(work) != self.subject
