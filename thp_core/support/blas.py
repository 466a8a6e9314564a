"""Holds BLAS to one thread while tasks run, and gives its threads back afterwards.

Some builds have one limit for the process, and others one for each thread. Either way,
threadpoolctl lets only the thread that set a limit lift it.
"""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from threading import Event, Lock, Thread

from threadpoolctl import ThreadpoolController


class _Keeper(Thread):
    """Owns the limit of the process, as the first task to start is seldom the last to end."""

    def __init__(self, libraries: ThreadpoolController) -> None:
        super().__init__(name="BLAS limit", daemon=True)
        self.libraries = libraries
        self.holding, self.released = Event(), Event()

    def run(self) -> None:
        try:
            with _lowered(self.libraries):
                self.holding.set()
                self.released.wait()
        finally:
            self.holding.set()


_lock = Lock()
_keeper: _Keeper | None = None
_users = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Blocks on several threads may overlap in any order. Do not yield inside one."""
    with ExitStack() as stack:
        with _lock:
            stack.callback(_leave)
            _join()
            # What is left has a limit for each thread, or was loaded after the keeper began.
            if remaining := _threaded_libraries():
                stack.enter_context(_lowered(remaining))
        yield


def _join() -> None:
    global _keeper, _users
    _users += 1
    if _keeper is None and (libraries := _threaded_libraries()):
        keeper = _Keeper(libraries)
        keeper.start()
        _keeper = keeper
        keeper.holding.wait()


def _leave() -> None:
    global _keeper, _users
    with _lock:
        _users -= 1
        if _users == 0 and _keeper is not None:
            keeper, _keeper = _keeper, None
            keeper.released.set()
            keeper.join()


@contextmanager
def _lowered(libraries: ThreadpoolController) -> Iterator[None]:
    """Restores only what it could lower: while another thread owns a limit, setting it does
    nothing.
    """
    # Leaving a limit, even on no library, ends this thread's ownership.
    with libraries.select(filepath=[]).limit(), ExitStack() as stack:
        for library in libraries.lib_controllers:
            before = library.num_threads
            library.set_num_threads(1)
            if library.num_threads != before:
                stack.callback(library.set_num_threads, before)
        yield


def _threaded_libraries() -> ThreadpoolController:
    """A limit of one that someone else set is left alone, or it would be restored after they lift
    it.
    """
    libraries = _libraries(len(sys.modules))
    threaded = [each.filepath for each in libraries.lib_controllers if (each.num_threads or 1) > 1]
    return libraries.select(filepath=threaded)


@lru_cache(maxsize=1)
def _libraries(imported_modules: int) -> ThreadpoolController:
    """The search is slow, so it is repeated only after an import, which may have loaded another
    BLAS.
    """
    return ThreadpoolController().select(user_api="blas")
