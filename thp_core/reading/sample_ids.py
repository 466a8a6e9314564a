"""Matches sample ids between files, across the ways in which programs rewrite them."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

_ENDINGS = re.compile(
    r"([._-]?aligned\.(sortedbycoord\.)?out"
    r"|[._](gz|bam|sam|cram|cel|fastq|fq|txt|sf|sorted|sort|dedup|markdup|htseq|counts?))+$"
)
# TCGA's, GTEx's and TARGET's. The groups are filled only in a TCGA barcode that reaches so far.
BARCODE = re.compile(
    r"(?P<patient>tcga[-._]\w\w[-._]\w{4})(?:[-._](?P<normal>1\d)?|$)|(?:tcga|gtex|target)[-._]",
    re.IGNORECASE,
)
PATIENT = len("tcga.ab.1234")
BY_BARCODE = "as TCGA barcodes of different length"
BY_NUMBER = "ignoring leading zeros"
ID_IN_NAME = "by finding the id as whole words in the sample's name"
NAME_IN_ID = "by finding the sample's name as whole words in the id"
BY_ENDING = "ignoring a shared ending"
NEAR_WAYS = (BY_NUMBER, ID_IN_NAME, NAME_IN_ID, BY_ENDING)
MIN_BY_WORDS = 3  # fewer are a coincidence, and not the work of a pipeline
EXAMPLES = 2
MAX_ENDING = 40  # letters; it bounds the time that absurd names take
_INSIDE_NUMBER = re.compile(r"(?<=\d)[.,]?\d|(?<=\d[.,])\d")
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
    """Finds each sample among `ids`, by the strictest way first, and takes only unique matches.

    Rows with the same `contents` count as one row. `near` allows the NEAR_WAYS.
    """
    match = Match([None] * len(samples))
    waiting = {sample for sample in samples if sample}
    found: dict[str, int] = {}
    free = [row for row, name in enumerate(ids) if name]
    for way in (*_WAYS, BY_BARCODE, *(NEAR_WAYS if near else ())):
        if way == BY_ENDING:
            options = _by_ending(samples, waiting, ids, free)
        else:
            options = _options(way, waiting, ids, free)
        may_be_chance = way in (ID_IN_NAME, NAME_IN_ID, BY_ENDING)
        if may_be_chance and len(options) < min(MIN_BY_WORDS, len(samples)):
            continue
        claims: dict[str, list[str]] = defaultdict(list)
        for sample, rows in options.items():
            claimed = rows if way in NEAR_WAYS else rows[:1]
            for name in {ids[row] for row in claimed}:
                claims[name].append(sample)
        for sample, rows in options.items():
            one_row = len({(ids[row], contents[row]) for row in rows}) == 1
            if one_row and _sole_claim(sample, claims[ids[rows[0]]]):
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
        return _by_key(lambda name: loose_key(_without_zeros(name)), samples, ids, free)
    rows = defaultdict(list)
    for row in free:
        rows[ids[row]].append(row)
    if way == ID_IN_NAME:
        held = _ids_within(samples, rows)
        return {
            sample: [row for name in found for row in rows[name]] for sample, found in held.items()
        }
    options = defaultdict(list)
    for name, found in _ids_within(rows, samples).items():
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


def _by_ending(
    samples: Sequence[str], waiting: set[str], ids: Sequence[str], free: list[int]
) -> dict[str, list[int]]:
    """Takes the ending off one side only, since P1_T and P1_N are different samples."""
    readings = []
    for length in _shared_endings(ids):
        readings.append(_by_key(loose_key, waiting, [name[:-length] for name in ids], free))
    for length in _shared_endings(samples):
        options = _by_key(loose_key, {sample[:-length] for sample in waiting}, ids, free)
        readings.append(
            {sample: options[sample[:-length]] for sample in waiting if sample[:-length] in options}
        )
    return max(readings, key=len, default={})


def _shared_endings(names: Sequence[str]) -> list[int]:
    """The lengths of the endings that all names share, but for those that cut a number in two.

    >>> _shared_endings(["S10fb", "S20fb"])
    [1, 2]
    """
    distinct = set(names) - {""}
    if len(distinct) < 2:
        return []
    lengths = []
    for length in range(1, MAX_ENDING + 1):
        if len({name[-length:] for name in distinct}) > 1:
            break
        if not any(_INSIDE_NUMBER.match(name, len(name) - length) for name in distinct):
            lengths.append(length)
    return lengths


def _by_barcode(samples: set[str], ids: Sequence[str], free: list[int]) -> dict[str, list[int]]:
    """Two barcodes match where one is the start of the other."""
    options: dict[str, list[int]] = {}
    for sample, rows in _by_key(tcga_patient, samples, ids, free).items():
        barcode = loose_key(sample)
        for row in rows:
            other = loose_key(ids[row])
            if barcode.startswith(other) or other.startswith(barcode):
                options.setdefault(sample, []).append(row)
    return options


def tcga_patient(name: str) -> str:
    """The part of a TCGA barcode that names the patient; empty for any other name."""
    barcode = BARCODE.match(loose_key(name))
    return (barcode and barcode["patient"]) or ""


def _sole_claim(sample: str, claimants: list[str]) -> bool:
    """A patient's label describes the tumour, so normal tissue does not compete for it."""
    if len(claimants) == 1:
        return True
    tumours = [other for other in claimants if not is_tcga_normal(other)]
    return tumours == [sample]


def is_tcga_normal(sample: str) -> bool:
    barcode = BARCODE.match(loose_key(sample))
    return bool(barcode and barcode["normal"])


# Ids inside the longer names that pipelines make of them, such as S01 in GSM123_S01.CEL.gz.

Words = tuple[str, ...]
MAX_WORDS, MAX_LETTERS = 40, 300  # of a name; they bound the time that an absurd one takes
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


def _without_zeros(name: str) -> str:
    """
    >>> _without_zeros("S007_0.05uM_010")
    'S7_0.05uM_10'
    """
    return _LEADING_ZEROS.sub("", name)


@lru_cache(maxsize=100_000)
def _words(name: str) -> Words:
    plain = _ILLUMINA.sub("", name[-MAX_LETTERS:].casefold())
    plain = _without_zeros(re.sub(r"^x(?=\d)", "", plain))
    return tuple(re.findall(r"[^\W_]+", plain)[-MAX_WORDS:])


@lru_cache(maxsize=100_000)
def _id_words(name: str) -> Words:
    file_name = re.split(r"[\\/]", name[-MAX_LETTERS:].casefold())[-1]
    words = _words(_FILE_TYPES.sub("", file_name))
    is_small_number = len(words) == 1 and words[0].isdigit() and len(words[0]) < MIN_DIGITS
    return () if is_small_number else words


def _ids_within(names: Collection[str], ids: Collection[str]) -> dict[str, list[str]]:
    """Returns, for each name that holds any of `ids` as whole words, those ids."""
    spellings: dict[Words, list[str]] = defaultdict(list)
    for name in ids:
        if words := _id_words(name):
            spellings[words].append(name)
    lengths = set(map(len, spellings))
    finds = {}
    for name in names:
        if found := _finds(_words(name), spellings, lengths):
            finds[name] = found
    places = _likely_places(finds.values())
    held: dict[str, list[str]] = {}
    for name, found in finds.items():
        likely = [find.words for find in found if not places.isdisjoint(find.places)]
        for words in dict.fromkeys(likely):
            # Two spellings are enough to show that a match is not unique.
            held.setdefault(name, []).extend(spellings[words][:2])
    return held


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
    """Where names mostly hold their id in one place, a match elsewhere is chance."""
    ids_at: dict[int, set[Words]] = defaultdict(set)
    for found in finds:
        for find in found:
            for place in find.places:
                ids_at[place].add(find.words)
    most = max(map(len, ids_at.values()), default=0)
    if most < USUAL * len(finds):
        return set(ids_at)
    return {place for place, ids in ids_at.items() if 2 * len(ids) >= most}
