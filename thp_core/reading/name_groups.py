"""The groups that sample names suggest, such as Ctrl and KO from Ctrl_1 and KO_1."""

import re
from collections import Counter, defaultdict

from thp_core.reading.sample_ids import BARCODE

# Judgements, which keep words that a few names share by chance from being offered as groups.
MAX_GROUPS = 12
MIN_MEMBERS = 3
MIN_LABELLED = 0.8  # the share of samples that a suggestion must cover

_NOT_A_GROUP = re.compile(r"(r|rep|repl|replicate|br|tr|l00|lane)?\d+|rep|replicate", re.IGNORECASE)
_REPLICATE_ENDING = re.compile(r"[\s_.-]*(rep(licate)?[\s_]*)?\d+$")


def suggested_groups(samples: list[str]) -> list[str]:
    """Returns a label for each sample, or an empty list if the names suggest no groups.

    >>> suggested_groups(["wt1.bam", "ko1.bam", "wt2.bam", "ko2.bam", "wt3.bam", "ko3.bam"])
    ['wt', 'ko', 'wt', 'ko', 'wt', 'ko']
    """
    if any(map(BARCODE.match, samples)):  # their words are sites and plates
        return []
    words = _without_serial_numbers([_words(sample) for sample in samples])
    holders = Counter(word for name in words for word in set(name))
    shared_by_some = {word for word, n in holders.items() if MIN_MEMBERS <= n < len(samples)}
    group_words = [[word for word in name if word in shared_by_some] for name in words]
    for kept in (None, 1):  # all the words, or else the first
        labels = ["_".join(name[:kept]) for name in group_words]
        sizes = Counter(filter(None, labels))
        covers_most = sizes.total() >= MIN_LABELLED * len(samples)
        if covers_most and 2 <= len(sizes) <= MAX_GROUPS and min(sizes.values()) >= MIN_MEMBERS:
            return labels
    return []


def without_replicate(name: str) -> str:
    """The group of a name that is known to be a condition and a number, such as "WT heat 2"."""
    return _REPLICATE_ENDING.sub("", name)


def _words(sample: str) -> list[str]:
    words = re.findall(r"(?:\d\.(?=\d+[^\W\d_])|[^\W_]|\+)+", sample[-300:])  # 0.5uM is one word
    return [word for word in words if not _NOT_A_GROUP.fullmatch(word)]


def _without_serial_numbers(words: list[list[str]]) -> list[list[str]]:
    """Few numbers that each come often, as in day0 and day7, are conditions.

    Many, as in KO1 to KO9, count samples.
    """
    forms: dict[str, Counter[str]] = defaultdict(Counter)
    for name in words:
        for word in name:
            forms[_stem(word)][word] += 1
    serial = {stem for stem, seen in forms.items() if len(seen) ** 2 > seen.total()}
    return [[_stem(word) if _stem(word) in serial else word for word in name] for name in words]


def _stem(word: str) -> str:
    return word.rstrip("0123456789")
