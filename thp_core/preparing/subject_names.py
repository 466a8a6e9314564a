"""The part of the sample names that could name a subject, such as P01 in P01_Tumour."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

INDIVIDUAL = "patient|subject|subj|donor|individual|participant|person|volunteer|animal|mouse|rat"
_SPELLED_OUT = re.compile(rf"({INDIVIDUAL})[\W_]?\d+", re.IGNORECASE)
_PART = re.compile(rf"{_SPELLED_OUT.pattern}(?![^\W_])|[^\W_]+", re.IGNORECASE)
_LETTERS_OR_DIGITS = re.compile(r"[^\W\d_]+|\d+")
_NUMBERED = re.compile(r"(\D*?)[\W_]*(\d+)")
_REPLICATE = re.compile(r"|[nrs]|[bt]r|(bio|tech)?rep(l|licate)?|sample|run|lane", re.IGNORECASE)
MOST_PARTS = 8  # of a name, that are looked at from either end


def subjects_in(samples: list[str], groups: list[str]) -> list[str]:
    """Each sample's likeliest subject, by the names alone. The whole names, if no part repeats."""
    if has_repeats(samples):
        return samples
    usable = []
    for cells in _readings(samples, groups):
        varies_in_a_group = len(set(zip(cells, groups, strict=True))) > len(set(groups))
        if has_repeats(cells) and varies_in_a_group:
            usable.append(cells)

    def likelihood(cells: list[str]) -> tuple[bool, bool, bool, int]:
        is_id = look_like_ids(cells)
        return are_spelled_out(cells), is_id, are_matched(cells, groups), len(set(cells))

    return max(usable, key=likelihood, default=samples)


def _readings(samples: list[str], groups: list[str]) -> list[list[str]]:
    """Each part of the names, counted from either end, and the names without their group's."""
    parts = [[part[0] for part in _PART.finditer(sample)] for sample in samples]
    readings = []
    for place in range(min(MOST_PARTS, *map(len, parts))):
        readings.append([name[place] for name in parts])
        readings.append([name[-1 - place] for name in parts])
    return [*readings, _without_group_words(samples, groups)]


def _without_group_words(samples: list[str], groups: list[str]) -> list[str]:
    """This needs no separators, so P01T and P01N both give P01."""
    words = [_LETTERS_OR_DIGITS.findall(sample) for sample in samples]
    shared: dict[str, Counter[str]] = {}
    for name, group in zip(words, groups, strict=True):
        shared[group] = shared.get(group, Counter(name)) & Counter(name)
    everywhere = shared[groups[0]].copy()
    for of_group in shared.values():
        everywhere &= of_group

    rests = []
    for name, group in zip(words, groups, strict=True):
        # A word that all share is part of an id only before its number: not Liver in Liver_KO_1.
        numbered = {word for word, after in pairwise(name) if after.isdigit()}
        idle = Counter({word: n for word, n in everywhere.items() if word not in numbered})
        for word in (shared[group] - everywhere + idle).elements():
            name.remove(word)
        rests.append(re.sub(r"(?<=\D)_(?=\d)", "", "_".join(name)))
    return rests


def has_repeats(cells: list[str]) -> bool:
    known = list(filter(None, cells))
    return len(set(known)) < len(known)


def groups_of_values(cells: list[str], groups: list[str]) -> list[list[str]]:
    """For each different value, the groups of its samples."""
    found = defaultdict(list)
    for cell, group in zip(cells, groups, strict=True):
        if cell:
            found[cell].append(group)
    return list(found.values())


def are_matched(cells: list[str], groups: list[str]) -> bool:
    """Whether no value occurs twice in a group, and most occur in several."""
    places = groups_of_values(cells, groups)
    if any(map(has_repeats, places)):
        return False
    return 2 * sum(len(place) > 1 for place in places) > len(places)


def are_spelled_out(cells: list[str]) -> bool:
    """Such as Patient7 or donor_12."""
    return all(map(_SPELLED_OUT.fullmatch, cells))


def look_like_ids(cells: list[str]) -> bool:
    """Such as P07, and unlike 7 or rep7, which may only count the replicates."""
    stems = set()
    for value in set(filter(None, cells)):
        numbered = _NUMBERED.fullmatch(value)
        if numbered is None:
            return False
        stems.add(numbered[1])
    return len(stems) == 1 and not _REPLICATE.fullmatch(stems.pop())
