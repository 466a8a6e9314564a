"""Small helpers for writing sentences."""

from collections.abc import Iterable


def some(items: Iterable[object], most: int = 5) -> str:
    """List the first few items and count the rest.

    >>> some("abcd", 2)
    'a, b and 2 more'
    """
    names = [shorten(str(item)) for item in items]
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def shorten(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def readable(p: float) -> str:
    """A p-value or q-value for reading.

    >>> readable(0.04321), readable(3.21e-9), readable(0.0)
    ('0.043', '3.2e-09', '< 1e-300')
    """
    return "< 1e-300" if p < 1e-300 else f"{p:.2g}" if p >= 0.001 else f"{p:.1e}"
