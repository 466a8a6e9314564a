"""Matches sample ids between files, across the ways in which programs rewrite them."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from thp_core.reading.decorated import ids_within, without_zeros

_ENDINGS = re.compile(
    r"([._-]?aligned\.(sortedbycoord\.)?out|[._](gz|bam|sam|cram|cel|fastq|fq|txt|sf|sorted|sort|dedup|markdup|htseq"
    r"|counts?))+$"
)
_TCGA = re.compile(r"tcga\.\w\w\.\w{4}(\.|$)")
PATIENT = len("tcga.ab.1234")
BY_BARCODE = "as TCGA barcodes of different length"
BY_NUMBER = "ignoring leading zeros"
ID_IN_NAME = "by finding the id as whole words in the sample's name"
NAME_IN_ID = "by finding the sample's name as whole words in the id"
NEAR_WAYS = (BY_NUMBER, ID_IN_NAME, NAME_IN_ID)
MIN_BY_WORDS = 3  # fewer are a coincidence, and not the work of a pipeline
EXAMPLES = 2
_R_PREFIX = re.compile(r"^x(?=[\d.])")
_PUNCTUATION = re.compile(r"[\W_]")
_FOLDERS = re.compile(r"[\\/]")


class Merit(NamedTuple):
    matched: int
    exactly: int


@dataclass
class Match:
    rows: list[int | None]  # for each sample, its row in the label table
    how: dict[str, int] = field(default_factory=dict)  # the number matched in each way
    ambiguous: list[str] = field(default_factory=list)
    # (sample, id) for each way.
    examples: dict[str, list[tuple[str, str]]] = field(default_factory=dict)

    @property
    def merit(self) -> Merit:
        return Merit(sum(self.how.values()), self.how.get("exactly", 0))


def _as_r_names(name: str) -> str:
    """The same for an id and for what R's make.names makes of it."""
    return _R_PREFIX.sub("", _PUNCTUATION.sub(".", name.casefold()))


@lru_cache(maxsize=100_000)
def loose_key(name: str) -> str:
    """An id without its folder, file endings, letter case and punctuation.

    >>> loose_key("/data/run 1/10-A.sorted.bam") == loose_key("X10.a")
    True
    """
    return _as_r_names(_ENDINGS.sub("", _FOLDERS.split(name.casefold())[-1][:300]))


def _folder_key(name: str) -> str:
    """Some pipelines give every sample's file the same name, in a folder named after the sample."""
    return loose_key(_FOLDERS.split(name)[-2:][0])


_WAYS: dict[str, Callable[[str], str]] = {
    "exactly": str,
    "ignoring letter case": str.casefold,
    "allowing for R's make.names": _as_r_names,
    "ignoring folders and file endings": loose_key,
    "by folder name": _folder_key,
}


def match_ids(
    samples: Sequence[str], ids: Sequence[str], contents: Sequence[Hashable], *, near: bool = True
) -> Match:
    """Find each sample among `ids`, trying the strictest way first and taking only matches that are
    unique.

    Rows with the same `contents` count as one row. `near` allows the NEAR_WAYS.
    """
    match = Match([None] * len(samples))
    waiting = {sample for sample in samples if sample}
    found: dict[str, int] = {}
    free = [row for row, name in enumerate(ids) if name]
    for way in (*_WAYS, BY_BARCODE, *(NEAR_WAYS if near else ())):
        options = _options(way, waiting, ids, free)
        if way in (ID_IN_NAME, NAME_IN_ID) and len(options) < min(MIN_BY_WORDS, len(samples)):
            continue
        claims: dict[str, list[str]] = defaultdict(list)
        for sample, rows in options.items():
            for name in {ids[row] for row in rows} if way in NEAR_WAYS else [ids[rows[0]]]:
                claims[name].append(sample)
        for sample, rows in options.items():
            if len({(ids[row], contents[row]) for row in rows}) == 1 and _sole_claim(
                sample, claims[ids[rows[0]]]
            ):
                found[sample] = rows[0]
            else:
                match.ambiguous.append(sample)
        if matched := [sample for sample in samples if sample in options and sample in found]:
            match.how[way] = len(matched)
            match.examples[way] = [(sample, ids[found[sample]]) for sample in matched[:EXAMPLES]]
        waiting -= options.keys()
        taken = {ids[row] for row in found.values()}
        free = [row for row in free if ids[row] not in taken]
        if not waiting or not free:
            break
    match.rows = [found.get(sample) for sample in samples]
    match.ambiguous.sort()
    return match


def _options(
    way: str, samples: set[str], ids: Sequence[str], free: list[int]
) -> dict[str, list[int]]:
    """The rows that each sample may be, for those that may be any."""
    if way in _WAYS:
        return _by_key(_WAYS[way], samples, ids, free)
    if way == BY_BARCODE:
        return _by_barcode(samples, ids, free)
    if way == BY_NUMBER:
        return _by_key(lambda name: loose_key(without_zeros(name)), samples, ids, free)
    rows = defaultdict(list)
    for row in free:
        rows[ids[row]].append(row)
    if way == ID_IN_NAME:
        held = ids_within(samples, rows)
        return {
            sample: [row for name in found for row in rows[name]] for sample, found in held.items()
        }
    options = defaultdict(list)
    for name, found in ids_within(rows, samples).items():
        for sample in found:
            options[sample].extend(rows[name])
    return options


def _by_key(
    key: Callable[[str], str], samples: set[str], ids: Sequence[str], free: list[int]
) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row in free:
        rows[key(ids[row])].append(row)
    return {sample: rows[key(sample)] for sample in samples if key(sample) and key(sample) in rows}


def _by_barcode(samples: set[str], ids: Sequence[str], free: list[int]) -> dict[str, list[int]]:
    """Two barcodes match where one is the start of the other."""
    options = _by_key(
        lambda name: loose_key(name)[:PATIENT] if _TCGA.match(loose_key(name)) else "",
        samples,
        ids,
        free,
    )
    agreeing = {
        sample: [
            row
            for row in rows
            if all(a == b for a, b in zip(loose_key(sample), loose_key(ids[row]), strict=False))
        ]
        for sample, rows in options.items()
    }
    return {sample: rows for sample, rows in agreeing.items() if rows}


def _sole_claim(sample: str, claimants: list[str]) -> bool:
    """A patient's label describes the tumour, so that patient's normal tissue does not compete for
    it.
    """
    return len(claimants) == 1 or [other for other in claimants if not is_tcga_normal(other)] == [
        sample
    ]


def is_tcga_normal(sample: str) -> bool:
    return bool(re.match(r"tcga\.\w\w\.\w{4}\.1\d", loose_key(sample)))
