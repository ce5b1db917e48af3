"""Every tab's work, held in the server's memory: for how long, and how much of it in all."""

import os
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from bivcore.errors import InputError
from bivcore.ui.footprint import footprint
from bivcore.ui.job import Job

FULL = (
    "This server has no room for that just now. What you have here is safe, and you can still read and save it. "
    "Try again later, or make room with “Clear my work” in the sidebar. "
    "Whoever runs the server can give it more memory by setting BIVCORE_MEMORY_MB."
)


class NoRoom(InputError):
    """New work is turned away, through no fault of its own."""


def new_secret() -> str:
    return secrets.token_hex(32)


@dataclass(eq=False)
class Tab:
    work: Any  # a dataclass whose fields all have defaults, and one of them is `jobs`
    browser: str  # the secret in the cookie
    session: str  # the connection that shows it
    key: str = field(default_factory=new_secret)
    used: float = field(default_factory=time.time)  # the wall clock, which runs on while a laptop sleeps
    size: int | None = None  # in bytes, until the work may have changed

    def touch(self) -> None:
        self.used, self.size = time.time(), None

    def measure(self) -> int:
        size = self.size
        if size is None or self.work.jobs:  # a job may end while nobody is looking
            size = self.size = footprint(self.work)
        return size


def _copied(work: Any) -> Any:
    """Data and results never change, so the copy shares them."""
    other = copy(work)
    vars(other).update({name: copy(part) for name, part in vars(work).items() if isinstance(part, dict | list | set)})
    return other


class Store:
    def __init__(self, most_bytes: float, hours: float) -> None:
        self.most_bytes, self.hours = most_bytes, hours
        self._tabs: dict[str, Tab] = {}
        self._reserved = 0
        self._lock = threading.RLock()

    def add(self, work: Any, browser: str, session: str) -> Tab:
        tab = Tab(work, browser, session)
        with self._lock:
            self._tabs[tab.key] = tab
        return tab

    def tabs(self, browser: str | None = None) -> list[Tab]:
        with self._lock:
            return [tab for tab in self._tabs.values() if browser in (None, tab.browser)]

    def holds(self, tab: Tab) -> bool:
        return tab.key in self._tabs

    def resume(self, key: str, browser: str, session: str, connected: Callable[[str], bool]) -> Tab | None:
        """The work that both secrets name. If another tab still shows it, a copy, so that neither upsets the other."""
        with self._lock:
            tab = self._tabs.get(key)
            if tab is None or tab.browser != browser:
                return None
            if connected(tab.session):
                return self.branch(tab, session)
            tab.session = session
            return tab

    def branch(self, tab: Tab, session: str) -> Tab:
        return self.add(_copied(tab.work), tab.browser, session)

    def rename(self, browser: str, other: str) -> None:
        """For tabs that were opened together, and so gave one browser two secrets."""
        for tab in self.tabs(browser):
            tab.browser = other

    def abandon(self, jobs: list[Job]) -> None:
        """Stops those that are still running, unless some tab waits for them."""
        awaited = [job for tab in self.tabs() for job in tab.work.jobs.copy().values()]
        for job in jobs:
            if job not in awaited and not job.ended.is_set():
                job.cancel()

    def drop(self, tabs: list[Tab]) -> None:
        jobs = [job for tab in tabs for job in tab.work.jobs.copy().values()]
        with self._lock:
            for tab in tabs:
                self._tabs.pop(tab.key, None)
                tab.work.__dict__ = vars(type(tab.work)())  # in place, since an open tab still refers to it
        self.abandon(jobs)

    def expire(self) -> None:
        with self._lock:
            self.drop([tab for tab in self.tabs() if time.time() - tab.used > 3600 * self.hours])

    @contextmanager
    def room_for(self, size: int) -> Iterator[None]:
        """Sets memory aside while new work is done, or refuses the work. Nobody's is ever dropped to make room."""
        self.expire()
        held = sum(tab.measure() for tab in self.tabs())
        if held + self._reserved + size > self.most_bytes:  # that quick sum counts shared data once for each tab
            held = footprint(*(tab.work for tab in self.tabs()))
        with self._lock:
            if held + self._reserved + size > self.most_bytes:
                raise NoRoom(FULL)
            self._reserved += size
        try:
            yield
        finally:
            with self._lock:
                self._reserved -= size


def _setting(name: str, default: float) -> float:
    text = os.environ.get(name) or str(default)
    if not text.replace(".", "", 1).isdecimal() or float(text) == 0:
        raise InputError(f'{name} is "{text}". Set it to a number above zero, such as {default}.')
    return float(text)


STORE = Store(_setting("BIVCORE_MEMORY_MB", 4096) * 2**20, _setting("BIVCORE_KEEP_HOURS", 24))
