"""Bounded caches, as plain dicts that threads may share if they go through these functions."""

from collections.abc import Callable
from threading import Lock
from typing import Any, TypeVar, cast

Key = TypeVar("Key")
Value = TypeVar("Value")

# One for all caches, so that they stay plain dicts, which can be copied and pickled.
_lock = Lock()


def remember(cache: dict[Key, Value], key: Key, value: Value, most: int) -> Value:
    """Make `value` the newest entry of a cache, and drop the oldest ones. Returns `value`."""
    with _lock:
        cache.pop(key, None)
        cache[key] = value
        for oldest in list(cache)[:-most]:
            cache.pop(oldest, None)
    return value


def once(memo: dict[Any, Any], key: object, compute: Callable[[], Value]) -> Value:
    """Returns what `compute` gave when `memo` was first asked for `key`. It may be slow."""
    if key not in memo:
        memo[key] = compute()
    return cast(Value, memo[key])
