from thp_core.support.caches import remember


def test_the_entry_used_longest_ago_goes_first():
    cache = {}
    for key in "abac":
        remember(cache, key, key.upper(), 2)
    assert cache == {"a": "A", "c": "C"}
