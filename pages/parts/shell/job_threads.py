"""Work on a thread of its own, and each tab's claim on it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event, Thread
from typing import Any, Generic, TypeVar

from thp_core.cli import streamlit_internals
from thp_core.support.monitor import interim_results, progress
from thp_core.support.wording import duration

Result = TypeVar("Result")


class Job(Generic[Result]):
    def __init__(self, work: Callable[[], Result], estimate: float | None) -> None:
        self.estimate = estimate
        self.waiting: dict[str, str] = {}  # the tabs that want the result: token to session
        self.cancel, self.finished = Event(), Event()
        self.result: Result | None = None
        self.interim: Result | None = None  # the result so far, if the work gives one
        self.error: Exception | None = None
        self.stage, self.share = "", 0.0
        self.started = self._stage_started = time.monotonic()
        self._expected_end: float | None = None
        Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[], Result]) -> None:
        try:
            with progress(self._report, cancel=self.cancel), interim_results(self._take):
                self.result = work()
        # Shown by the page; without its traceback, which would keep the work's arrays alive.
        except Exception as error:
            self.error = error.with_traceback(None)
        finally:
            self.finished.set()

    def _take(self, interim: Result) -> None:
        self.interim = interim

    def _report(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if done == 0:
            self._stage_started, self._expected_end = now, None
        elif done > 1:  # the first two tasks often end together
            self._expected_end = self._stage_started + (now - self._stage_started) * total / done
        self.stage, self.share = stage, done / total

    @property
    def status(self) -> str:
        end = self._expected_end or (self.estimate and self.started + self.estimate)
        now = time.monotonic()
        if end and now < end:
            left = f"about {duration(end - now)} left"
        else:  # an estimate that has run out promises nothing
            left = f"{duration(now - self.started)} so far"
        return f"{self.stage or 'Starting'}: {left}"


@dataclass
class Claim:
    """One tab's interest in a job.

    A reloaded or duplicated tab has its own claim on the same job.
    """

    key: Any
    job: Job[Any]
    token: str
    cancelled: bool = False
    interim: Any = None  # the job's, when this tab cancelled

    def __post_init__(self) -> None:
        if not self.cancelled:
            self.job.waiting[self.token] = streamlit_internals.session_id()

    def cancel(self) -> None:
        """The work itself stops only if no open tab waits for it."""
        if not self.cancelled:
            self.cancelled, self.interim = True, self.job.interim
        self.job.waiting.pop(self.token, None)
        if not any(map(streamlit_internals.is_open, list(self.job.waiting.values()))):
            self.job.cancel.set()

    @property
    def is_lost(self) -> bool:
        """Whether another tab stopped the work while this one was away."""
        return self.job.cancel.is_set() and self.job.result is None and not self.cancelled

    @property
    def result(self) -> Any:
        return self.interim if self.cancelled else self.job.result
