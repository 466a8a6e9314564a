"""Finds ids inside the longer names that pipelines make of them, such as S01 in GSM123_S01.CEL.gz."""

import re
from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

Words = tuple[str, ...]
MAX_WORDS, MAX_LETTERS = 40, 300
MIN_DIGITS = 3  # a shorter number inside a name is more likely a replicate or a position than an id
USUAL = 0.8  # the share of names that must hold their id in one place for other places not to count

_LEADING_ZEROS = re.compile(r"(?<!\d)(?<!\d[.,])0+(?=\d)")
# Illumina's S number is the position in the run, and looks like the ids that many labs use.
_ILLUMINA = re.compile(r"_s\d+(_l00\d(_[ri][12])?(_001)?|_[ri][12]_001)(?![^\W_])")
_FILE_TYPES = re.compile(
    r"(\.(gz|bam|cram|cel|fastq|fq|txt|tsv|csv|raw|d|dia|mzml|mzxml|wiff|htrms|idat))+$"
)


class _Find(NamedTuple):
    words: Words
    start: int
    after: int  # the number of words that follow

    @property
    def places(self) -> tuple[int, int]:
        """Counted from the start, and from the end as a negative number."""
        return self.start, -1 - self.after

    def lies_within(self, other: "_Find") -> bool:
        return self != other and other.start <= self.start and other.after <= self.after


def without_zeros(name: str) -> str:
    """
    >>> without_zeros("S007_0.05uM_010")
    'S7_0.05uM_10'
    """
    return _LEADING_ZEROS.sub("", name)


@lru_cache(maxsize=100_000)
def _words(name: str) -> Words:
    plain = _ILLUMINA.sub("", name[-MAX_LETTERS:].casefold())
    plain = without_zeros(re.sub(r"^x(?=\d)", "", plain))
    return tuple(re.findall(r"[^\W_]+", plain)[-MAX_WORDS:])


@lru_cache(maxsize=100_000)
def _id_words(name: str) -> Words:
    file_name = re.split(r"[\\/]", name[-MAX_LETTERS:].casefold())[-1]
    words = _words(_FILE_TYPES.sub("", file_name))
    is_small_number = len(words) == 1 and words[0].isdigit() and len(words[0]) < MIN_DIGITS
    return () if is_small_number else words


def ids_within(names: Collection[str], ids: Collection[str]) -> dict[str, list[str]]:
    """Returns, for each name that holds any of `ids` as whole words, those ids."""
    spellings: dict[Words, list[str]] = defaultdict(list)
    for name in ids:
        if words := _id_words(name):
            spellings[words].append(name)
    lengths = set(map(len, spellings))
    finds = {name: found for name in names if (found := _finds(_words(name), spellings, lengths))}
    places = _likely_places(finds.values())
    held = {
        name: dict.fromkeys(find.words for find in found if not places.isdisjoint(find.places))
        for name, found in finds.items()
    }
    # Two spellings are enough to show that a match is not unique.
    return {
        name: [one for words in kept for one in spellings[words][:2]]
        for name, kept in held.items()
        if kept
    }


def _finds(words: Words, known: Collection[Words], lengths: set[int]) -> list[_Find]:
    """A_1_b holds both A_1 and A_1_b, and only the longer counts."""
    found = [
        _Find(words[start : start + length], start, len(words) - start - length)
        for length in lengths
        for start in range(len(words) - length + 1)
        if words[start : start + length] in known
    ]
    return [find for find in found if not any(map(find.lies_within, found))]


def _likely_places(finds: Collection[list[_Find]]) -> set[int]:
    """Where names mostly hold their id in one place, a word elsewhere that equals an id does so by
    chance.
    """
    ids_at: dict[int, set[Words]] = defaultdict(set)
    for found in finds:
        for find in found:
            for place in find.places:
                ids_at[place].add(find.words)
    most = max(map(len, ids_at.values()), default=0)
    if most < USUAL * len(finds):
        return set(ids_at)
    return {place for place, ids in ids_at.items() if 2 * len(ids) >= most}
