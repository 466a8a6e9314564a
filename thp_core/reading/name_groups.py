"""Splits sample names, such as WT_LPS_2, into their factors and what only numbers the samples.

A name is a row of pieces: runs of letters, and numbers. The fewest pieces are taken for the
replicate that leave several samples alike. All the rest are factors, so no two combinations are
pooled. A word that all names share, such as their measure or file ending, is no factor.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from thp_core.reading.sample_ids import BARCODE

# Judgements, which keep words that a few names share by chance from being offered as groups.
MAX_GROUPS = 24
MIN_REPLICATED = 0.8  # the share of samples that must have another in their group
MANY_WORDS = 5  # so many different words in one place may be the names of subjects
# These bound the search.
MAX_LETTERS = 300
PLACES_FROM_AN_END = 3
MAX_PLACES_DROPPED = 4

_NUMBER = r"\d+(?:\.\d+(?=[^\W\d_]))?"  # the dose in 0.5uM, but not the replicate in day0.5
_LETTERS = r"(?:[^\W\d_]|\+|(?<=\S)-(?![^\W_]))+"  # with the signs of CD4+ and CD4-
_PIECE = re.compile(f"{_NUMBER}|{_LETTERS}")
_REPLICATE = re.compile(
    r"(?:[\s_.-]|(?<![^\W\d_]))"
    r"(?:(?:bio(?:l|logical)?[\W_]*)?rep(?:l|licate)?(?:[\W_]*\d+|[\W_][a-z])|br\d+)(?![^\W_])",
    re.IGNORECASE,
)
_LANE = re.compile(r"[\W_](?:l00\d|lane[\W_]?\d+)(?![^\W_])", re.IGNORECASE)
_NUMBERING = re.compile(r"(r|rep|repl|replicate|br|tr)?\d{1,2}", re.IGNORECASE)
_BEFORE_A_LEVEL = re.compile(r"day|week|wk|month|hour|time|dose")
_UNIT = r"h|hrs?|hours?|min|d|days?|wks?|weeks?|[dh]p[if]|[munµμ][mg]|gy"
_AFTER_A_LEVEL = re.compile(rf"(?:{_UNIT})(?![^\W\d_])| (?:{_UNIT})(?![^\W_])", re.IGNORECASE)


class _Piece(NamedTuple):
    text: str
    gap: str  # what stands between it and the piece before
    word: int  # which word of the name it belongs to
    is_level: bool  # a time or a dose, which never numbers replicates

    @property
    def is_number(self) -> bool:
        return self.text[0].isdecimal()


_Name = list[_Piece]
_Place = tuple[tuple[int, ...], ...]  # for each name, the positions of some of its pieces


def suggested_groups(samples: list[str]) -> list[str]:
    """Returns each sample's factors as they are spelt, or an empty list if the names show none.

    >>> suggested_groups(["wt1.bam", "ko1.bam", "wt2.bam", "ko2.bam"])
    ['wt', 'ko', 'wt', 'ko']
    >>> suggested_groups(["KO day 0 a", "KO day 0 b", "KO day 7 a", "KO day 7 b"])
    ['day 0', 'day 0', 'day 7', 'day 7']
    """
    if any(map(BARCODE.match, samples)):  # their words are sites and plates
        return []
    libraries = []  # the lanes of one library are no replicates of each other
    names = []
    for i, sample in enumerate(samples):
        library = _LANE.sub("", sample[-MAX_LETTERS:])
        libraries.append(library if _LANE.search(sample) else str(i))
        names.append(_pieces(_REPLICATE.sub("", library)))

    places = sorted(_places(names), key=lambda place: _likeness(names, place), reverse=True)
    for how_many in range(MAX_PLACES_DROPPED + 1):
        for dropped in combinations(places, how_many):
            factors = _without(names, dropped)
            if _are_replicated(factors, libraries):
                labels = _labels(factors)
                if not all(label.isdigit() for label in labels):
                    return labels
    return []


def numbers_a_replicate(part: str) -> bool:
    """Whether a part of a title, such as "2 FPKM" or "rep1", has a replicate's number in it."""
    return any(map(_NUMBERING.fullmatch, re.split(r"[\W_]+", part)))


def _pieces(name: str) -> _Name:
    pieces = []
    word = end = 0
    before = ""
    for match in _PIECE.finditer(name):
        text, gap, end = match[0], name[end : match.start()], match.end()
        if gap:
            word += 1
        has_unit = _BEFORE_A_LEVEL.fullmatch(before) or _AFTER_A_LEVEL.match(name, end)
        pieces.append(_Piece(text, gap, word, text[0].isdecimal() and bool(has_unit)))
        before = text.casefold()
    return pieces


def _places(names: list[_Name]) -> list[_Place]:
    """The places, such as the last number or the first word, that may hold a replicate or an id."""
    places = []
    for spots in zip(*map(_spots, names), strict=True):
        for n in range(PLACES_FROM_AN_END):
            places.append(tuple(own[-1 - n] if n < len(own) else () for own in spots))
            places.append(tuple(own[n] if n < len(own) else () for own in spots))
    return [place for place in dict.fromkeys(places) if _may_number_samples(names, place)]


def _spots(name: _Name) -> Iterator[list[tuple[int, ...]]]:
    """Yields the positions of a name's numbers, of its words, and of a letter at its end."""
    yield [(i,) for i, piece in enumerate(name) if piece.is_number]
    words: dict[int, tuple[int, ...]] = {}
    for i, piece in enumerate(name):
        words[piece.word] = (*words.get(piece.word, ()), i)
    yield list(words.values())
    ends_in_letter = name and len(name[-1].text) == 1 and name[-1].text.isalpha()
    yield [(len(name) - 1,)] if ends_in_letter else []


def _held(names: list[_Name], place: _Place) -> list[_Name]:
    """The pieces at a place, of each name that has any there."""
    return [[name[i] for i in own] for name, own in zip(names, place, strict=True) if own]


def _key(pieces: _Name) -> tuple[str, ...]:
    return tuple(piece.text.casefold() for piece in pieces)


def _may_number_samples(names: list[_Name], place: _Place) -> bool:
    held = _held(names, place)
    values = set(map(_key, held))
    levels = sum(any(piece.is_level for piece in pieces) for pieces in held)
    if len(values) < 2 or levels > MIN_REPLICATED * len(held):
        return False
    if all(len(value) == 1 and (value[0].isdigit() or len(value[0]) == 1) for value in values):
        return True
    return len(values) >= min(MANY_WORDS, len(names))


def _likeness(names: list[_Name], place: _Place) -> tuple[bool, bool, bool, int]:
    """Sorts the places by how much they look like a count of replicates, the likeliest last."""
    values = {"".join(_key(pieces)) for pieces in _held(names, place)}
    is_number = all(value.isdecimal() for value in values)
    if is_number:
        numbers = set(map(int, values))
        counts = min(numbers) >= 1 and max(numbers) <= 2 * len(numbers)
    else:
        counts = values >= {"a", "b", "c"}
    ends_each_name = all(
        own == (len(name) - 1,) and name[-1].gap for name, own in zip(names, place, strict=True)
    )
    is_short = is_number or all(len(value) == 1 for value in values)
    return counts and is_number and ends_each_name, counts, is_short, len(values)


def _without(names: list[_Name], places: tuple[_Place, ...]) -> list[_Name]:
    rest = []
    for n, name in enumerate(names):
        dropped = {i for place in places for i in place[n]}
        rest.append([piece for i, piece in enumerate(name) if i not in dropped])
    return rest


def _are_replicated(factors: list[_Name], libraries: list[str]) -> bool:
    sizes = Counter(dict(zip(libraries, map(_key, factors), strict=True)).values())
    replicated = [size for key, size in sizes.items() if key and size > 1]
    covers_most = sum(replicated) >= MIN_REPLICATED * sizes.total()
    return covers_most and 2 <= len(replicated) <= MAX_GROUPS


def _labels(factors: list[_Name]) -> list[str]:
    """Spells each combination as its first sample does, without the words that all share."""
    first: dict[tuple[str, ...], _Name] = {}
    for name in factors:
        first.setdefault(_key(name), name)
    shared = set.intersection(*(set(_words(name).values()) for name in first.values()))
    labels = {key: _spelt(name, shared) for key, name in first.items()}
    if "" in labels.values() or len(set(labels.values())) < len(labels):  # Ctrl and Ctrl_LPS
        labels = {key: _spelt(name, set()) for key, name in first.items()}
    return [labels[_key(name)] for name in factors]


def _words(name: _Name) -> dict[int, str]:
    """The words of a name in lower case. A time or dose is one word with its unit."""
    words: dict[int, str] = {}
    for piece in name:
        words[piece.word] = words.get(piece.word, "") + piece.text.casefold()
    for piece in name:
        if piece.is_level and _BEFORE_A_LEVEL.fullmatch(words.get(piece.word - 1, "")):
            words[piece.word - 1] += piece.text
        elif piece.is_level and re.fullmatch(_UNIT, words.get(piece.word + 1, "")):
            words[piece.word + 1] += piece.text
    return words


def _spelt(name: _Name, left_out: set[str]) -> str:
    words = _words(name)
    label = ""
    for piece in name:
        if words[piece.word] not in left_out:
            label += piece.gap + piece.text if label else piece.text
    return label
