"""Tells a library's failure on a damaged file from faults that are not the file's."""

from traceback import walk_tb

from thp_core.support.errors import Cancelled, DataError

# What a wrong size, a missing entry or an unknown code raises, in the library or in its caller.
_BAD_CONTENT = (ValueError, LookupError, OverflowError, EOFError, RecursionError)


def is_damage(error: Exception, *readers: str) -> bool:
    """Whether the file is to blame for `error`, given the modules that take it apart."""
    if isinstance(error, DataError | Cancelled | MemoryError | Warning | ImportError | NameError):
        return False
    if isinstance(error, _BAD_CONTENT):
        return True
    modules = [frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__)]
    return any(module.startswith(readers) for module in modules)
