"""Progress reports and cancelling, for any long work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from thp_core.support.errors import Cancelled

Report = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Monitor:
    report: Report | None = None
    stops: tuple[Event, ...] = ()
    take_interim: Callable[[Any], None] | None = None


_monitor: ContextVar[Monitor | None] = ContextVar("monitor", default=None)


def current() -> Monitor:
    return _monitor.get() or Monitor()


@contextmanager
def using(monitor: Monitor) -> Iterator[None]:
    token = _monitor.set(monitor)
    try:
        yield
    finally:
        _monitor.reset(token)


@contextmanager
def progress(report: Report | None = None, *, cancel: Event | None = None) -> Iterator[None]:
    """Inside the block, long work calls `report(stage, done, total)`, and raises `Cancelled` once
    `cancel` is set.

    >>> seen = []
    >>> with thp.progress(lambda stage, done, total: seen.append(done / total)):
    ...     fit = thp.fit(thp.example("leukaemia"))
    >>> seen[-1]
    1.0
    """
    stops = current().stops + ((cancel,) if cancel else ())
    with using(replace(current(), report=report, stops=stops)):
        yield


@contextmanager
def interim_results(take: Callable[[Any], None]) -> Iterator[None]:
    """Inside the block, work that refines its result hands each earlier one to `take`."""
    with using(replace(current(), take_interim=take)):
        yield


def checkpoint() -> None:
    """Stop here if the work was cancelled."""
    if any(stop.is_set() for stop in current().stops):
        raise Cancelled


def advance(stage: str, done: int, total: int) -> None:
    checkpoint()
    if report := current().report:
        report(stage, done, total)


@contextmanager
def one_step(stage: str) -> Iterator[None]:
    """Reports the block as a stage that cannot tell how far it has come."""
    advance(stage, 0, 1)
    try:
        yield
    finally:
        advance(stage, 1, 1)
