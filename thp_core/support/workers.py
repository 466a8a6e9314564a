"""Runs independent tasks on threads, through joblib, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from threading import Event
from typing import Any, TypeVar

import joblib
import numpy as np

from thp_core.support import monitor
from thp_core.support.blas import one_blas_thread
from thp_core.support.errors import Cancelled, DataError, missing_extra, require_whole
from thp_core.support.version import __version__

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

CONNECT_SECONDS = 5
_INSTALL = (
    f"Install version {__version__} for the scheduler and every worker, and restart them, "
    "or leave out the scheduler to run on this computer."
)


@dataclass(frozen=True)
class _Pool:
    jobs: int | None = None
    client: Any = None


_pool: ContextVar[_Pool | None] = ContextVar("pool", default=None)


@contextmanager
def parallel(jobs: int | None = None, *, scheduler: str | None = None) -> Iterator[None]:
    """Inside the block, work runs on `jobs` threads (default: one a core), or on the Dask cluster
    at `scheduler`.

    >>> with thp.parallel(jobs=1):
    ...     len(thp.fit(thp.example("leukaemia")).test().edges)
    144
    """
    if jobs is not None:
        require_whole("jobs", jobs, 1)
    with ExitStack() as stack:
        client = stack.enter_context(_connect(scheduler)) if scheduler else None
        if client is not None:
            _require_package(client)
        stack.callback(_pool.reset, _pool.set(_Pool(jobs, client)))
        yield


def thread_count() -> int:
    return (_pool.get() or _Pool()).jobs or _cores()


@cache
def _cores() -> int:
    return int(joblib.cpu_count())


def run_tasks(
    work: Callable[[Shared, Task], Result], shared: Shared, tasks: Sequence[Task], stage: str
) -> Generator[Result, None, None]:
    """Yield `work(shared, task)` for each task, in order, and report progress under the name
    `stage`.
    """
    client = (_pool.get() or _Pool()).client
    abandoned = Event()  # tells running tasks to stop when the caller fails or leaves early
    stops = (*monitor.current().stops, abandoned)
    monitor.advance(stage, 0, max(len(tasks), 1))
    with ExitStack() as stack:
        if client is not None:
            results = _on_cluster(client, work, shared, tasks)
        elif len(tasks) == 1 or thread_count() == 1:
            results = (_run_task(work, shared, task, stops) for task in tasks)
        else:
            results = _on_threads(work, shared, tasks, stops)
        stack.enter_context(closing(results))
        stack.callback(abandoned.set)
        for done, result in enumerate(results, 1):
            monitor.advance(stage, done, len(tasks))
            yield result


def _run_task(
    work: Callable[..., Any], shared: Any, task: Any, stops: tuple[Event, ...] = ()
) -> Any:
    """Work nested in a task, such as the fit of one resample, stays on that task's thread and
    reports nothing.
    """
    with one_blas_thread(), parallel(jobs=1), monitor.using(monitor.Monitor(stops=stops)):
        monitor.checkpoint()
        return work(shared, task)


def _on_threads(
    work: Callable[..., Any], shared: Any, tasks: Sequence[Any], stops: tuple[Event, ...]
) -> Any:
    runner = joblib.Parallel(thread_count(), backend="threading", return_as="generator")
    results = runner(joblib.delayed(_run_task)(work, shared, task, stops) for task in tasks)
    try:
        for result in results:  # noqa: UP028 ("yield from" would close the results before they can be ended quietly)
            yield result
    finally:
        # Closing a joblib generator early warns about unused tasks; ending it with an error does
        # not.
        with suppress(Cancelled):
            results.throw(Cancelled())


def _on_cluster(client: Any, work: Callable[..., Any], shared: Any, tasks: Sequence[Any]) -> Any:
    from distributed import KilledWorker

    threads = max(sum(client.nthreads().values()), 2)
    try:
        parcel = _send(client, shared)
        # In batches, so that few results wait on the cluster, and few are lost with a worker.
        for start in range(0, len(tasks), 4 * threads):
            batch = tasks[start : start + 4 * threads]
            try:
                results = _run_batch(client, work, parcel, batch)
            except CancelledError:
                # Dask drops copies that lie idle, so a lost worker may have held the last one.
                parcel = _send(client, shared)
                results = _run_batch(client, work, parcel, batch)
            yield from results
    except ImportError as error:  # from a worker that joined after the check
        raise _cannot_import("A Dask worker", error) from error
    except (KilledWorker, CancelledError, OSError) as error:
        raise DataError(
            f"The Dask cluster lost this work ({error}). Check its workers and run again, or leave "
            "out the scheduler."
        ) from error


def _send(client: Any, shared: Any) -> Any:
    return client.scatter([_Parcel(shared)], broadcast=True, hash=False)[0]


def _run_batch(client: Any, work: Callable[..., Any], parcel: Any, tasks: Sequence[Any]) -> Any:
    calls = [client.submit(_run_parcel, work, parcel, _Parcel(task), pure=False) for task in tasks]
    return client.gather(calls)


@dataclass(eq=False)
class _Parcel:
    """Keeps Dask from taking data apart."""

    content: Any


def _run_parcel(work: Callable[..., Any], shared: _Parcel, task: _Parcel) -> Any:
    return _run_task(work, shared.content, task.content)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("Running on a cluster", "dask", "dask[distributed]") from None
    way_out = "or leave out the scheduler to run on this computer."
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(
            f"No Dask scheduler answers at {address}. Check the address, {way_out}"
        ) from error
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise DataError(
            f"The Dask scheduler at {address} has no workers. Start some, {way_out}"
        ) from None
    return client


def _require_package(client: Any) -> None:
    """A scheduler that cannot unpack a task never answers, so ask first, through the standard
    library.
    """
    machines = {
        "The Dask scheduler": lambda name: [client.run_on_scheduler(resolve_name, name)],
        "A Dask worker": lambda name: client.run(resolve_name, name).values(),
    }
    for machine, look_up in machines.items():
        try:
            look_up("thp_core:fit.__name__")  # loads the libraries that a fit needs
            others = set(look_up("thp_core:__version__")) - {__version__}
        except (ImportError, AttributeError) as error:
            raise _cannot_import(machine, error) from error
        if others:
            raise DataError(f"{machine} has THP Explorer {min(others)}. {_INSTALL}")


def _cannot_import(machine: str, error: Exception) -> DataError:
    return DataError(f"{machine} cannot load THP Explorer ({error}). {_INSTALL}")


def seeds(seed: int, runs: int) -> list[np.random.SeedSequence]:
    """One independent stream for each run, so that results do not depend on the workers."""
    require_whole("runs", runs, 1)
    require_whole("seed", seed, 0)
    return np.random.SeedSequence(seed).spawn(runs)
