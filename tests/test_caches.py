import time
from concurrent.futures import ThreadPoolExecutor

from thp_core.support.caches import recall, remember


class SlowCache(dict):
    """Lets other threads in while an entry is being moved to the end."""

    def __setitem__(self, key, value):
        time.sleep(0.001)
        super().__setitem__(key, value)


def test_the_entry_used_longest_ago_goes_first():
    cache = {}
    for key in "abac":
        remember(cache, key, key.upper(), 2)
    assert cache == {"a": "A", "c": "C"}


def test_threads_get_the_same_entry():
    cache = SlowCache()

    def use(_):
        return remember(cache, "key", recall(cache, "key", object, 2), 2)

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(use, range(20)))) == 1
