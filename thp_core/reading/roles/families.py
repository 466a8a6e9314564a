"""Several measures for each sample, such as S1_count and S1_tpm.

A prefix or suffix, the tag, splits such titles into families of equal size.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

import numpy as np

from thp_core.reading.name_groups import numbers_a_replicate
from thp_core.reading.roles import derived_columns, measures, vocabulary
from thp_core.reading.roles.number_traits import NumberTraits
from thp_core.reading.roles.titles import SHORT_STATISTIC, has_statistic_word, shape
from thp_core.support.errors import Question
from thp_core.support.wording import some

EVERY_COLUMN = "all"  # as a measure: each column is a sample
PLAIN = "plain"  # as a measure: the titles with no prefix or suffix

_OF_SOME_PEPTIDES = re.compile(r"(unshared|unique|razor)[\W_]*", re.IGNORECASE)
_QUALITY = vocabulary.whole(
    r"(conf|ci) (lo|hi|low|high|lower|upper)|status|flags?|(abs )?call|detection.*"
    r"|.*st d? (dev|err)|sd|se|sem|cv|.*beads|narrays|(min|max) signal"
)
_SEPARATOR = re.compile(r"[\s_.:|()\[\]/-]+")
_MOST_WORDS = 4  # in a tag; enough for "normalised read counts", and it bounds the search
_OTHER_SPREAD = 4  # a judgement: two conditions on one scale should not differ in spread so much

_Tagged = dict[tuple[bool, str], dict[str, int]]  # (whether it leads, tag) → stem → position


@dataclass(frozen=True)
class Families:
    columns: dict[str, dict[str, int]]  # measure → sample → position in the header
    named: list[str]  # the measures whose whole titles are in the sample sheet
    original: str | None  # the measure of which the others are rescaled copies, if they are


class _Merit(NamedTuple):
    known_amount: bool
    columns: int
    samples: int


def find_families(
    titles: dict[int, str],
    traits: NumberTraits,
    place: dict[int, int],
    in_sheet: Callable[[str], bool],
    copies: list[list[int]],
) -> Families | None:
    """Returns the best split, or None where each column is a sample, as with P1_pre and P1_post.

    `place` leads from the header to `traits`. `copies` has the columns that are one sample's by
    their numbers.
    """
    found: dict[_Merit, Families] = {}
    numeric_titles = sum(j in place for j in titles)
    for columns in _splits(titles):
        numeric = []
        for family in columns.values():
            if _within(family, place):
                numeric.append([place[j] for j in family.values()])
        if len(numeric) < 2 or 2 * sum(map(len, numeric)) <= numeric_titles:
            continue

        named = []
        for tag, family in columns.items():
            if _most([in_sheet(titles[j]) for j in family.values()]):
                named.append(tag)
        samples = list(next(iter(columns.values())))
        known = any(_rank(tag) is not None for tag in columns)
        stems_named = _most([in_sheet(sample) and not sample.isdigit() for sample in samples])
        # S1_count is a loose match for S1, which says nothing of the measure.
        if known and stems_named:
            named = []
        if len(named) > 1:
            continue

        by_sheet = stems_named and not named
        by_cells = len(samples) >= max(len(columns), 3) and _differ(traits, numeric)
        original = _original(columns, copies, traits, place)
        if _candidates(columns, place) and (known or by_sheet or by_cells or original):
            merit = _Merit(known, len(columns) * len(samples), len(samples))
            found[merit] = Families(columns, named, original)
    return found[max(found)] if found else None


def measures_in(families: Families, place: dict[int, int]) -> list[str]:
    return [tag for tag, family in families.columns.items() if _within(family, place)]


def choose_measure(
    name: str, families: Families, place: dict[int, int], wanted: str | None
) -> tuple[str, str]:
    """Returns the measure to analyse, and why."""
    offered = [*measures_in(families, place), EVERY_COLUMN]
    if wanted is not None:
        return measures.choose(name, offered, wanted), "as chosen"
    if families.named and families.named[0] in offered:
        return families.named[0], "the label file names its columns"
    candidates = _candidates(families.columns, place)
    if len(candidates) == 1:
        return candidates[0], "the others say how sure it is"
    ranked = sorted((rank, tag) for tag in candidates if (rank := _rank(tag)) is not None)
    if len(ranked) == len(candidates) and ranked[0][0] < ranked[1][0]:
        return ranked[0][1], "it suits the analysis best"
    if families.original:
        return families.original, "the others are rescaled copies of it"
    raise Question(
        f"{name} seems to hold several measures for each sample: {some(candidates)}. Which one is "
        f"to be analysed? Answer '{EVERY_COLUMN}' if each column is a sample of its own.",
        "measure",
        offered,
    )


def _original(
    columns: dict[str, dict[str, int]],
    copies: list[list[int]],
    traits: NumberTraits,
    place: dict[int, int],
) -> str | None:
    """The measure that is not normalised, if all the measures are copies of each other."""
    tags = _candidates(columns, place)
    if len(tags) < 2:
        return None
    for sample in columns[tags[0]]:
        own = {columns[tag][sample] for tag in tags}
        if not any(own.issubset(same) for same in copies):
            return None
    cells = {j: traits.cells[:, i] for j, i in place.items()}
    return max(tags, key=lambda tag: derived_columns.rawness(cells, columns[tag].values()))


def _splits(titles: dict[int, str]) -> list[dict[str, dict[str, int]]]:
    """Each way to read the titles as two or more tags on the same two or more stems."""
    tagged: _Tagged = defaultdict(dict)
    for j, title in titles.items():
        title = title.rstrip(")]")
        separators = _SEPARATOR.finditer(title[:300])
        gaps = [gap for gap in separators if gap.start() > 0 and gap.end() < len(title)]
        for gap in gaps[:_MOST_WORDS]:
            tag = title[: gap.start()]
            tag += ")" * (tag.count("(") > tag.count(")"))  # the gap took its closing bracket
            tagged[True, tag][title[gap.end() :]] = j
        for gap in gaps[-_MOST_WORDS:]:
            tagged[False, title[gap.end() :]][title[: gap.start()]] = j
    by_stems: dict[tuple[bool, frozenset[str]], dict[str, dict[str, int]]] = defaultdict(dict)
    for (leading, tag), family in [*tagged.items(), *_of_shared_samples(tagged)]:
        if len(family) > 1 and (is_amount(tag) or not numbers_a_replicate(tag)):
            by_stems[leading, frozenset(family)][tag] = family
    position = {title: j for j, title in titles.items()}
    for (_, stems), columns in by_stems.items():
        if stems <= position.keys():
            columns[PLAIN] = {stem: position[stem] for stem in stems}
    return [columns for columns in by_stems.values() if len(columns) > 1]


def _of_shared_samples(tagged: _Tagged) -> list[tuple[tuple[bool, str], dict[str, int]]]:
    """The families of amounts, without the titles that only look as if they belonged.

    'S1 Unshared Area' ends in 'Area', and 'KO SD FPKM' in 'FPKM', but no other amount has the
    samples 'S1 Unshared' and 'KO SD'.
    """
    amounts = [key for key, family in tagged.items() if len(family) > 1 and is_amount(key[1])]
    found = []
    for one, other in permutations(amounts, 2):
        family = tagged[one]
        rest = {stem: j for stem, j in family.items() if stem in tagged[other]}
        # A sample that lacks one of the amounts is still a sample, and is named as they are.
        strangers = set(map(shape, family.keys() - rest.keys()))
        if one[0] == other[0] and strangers and strangers.isdisjoint(map(shape, rest)):
            found.append((one, rest))
    return found


def is_amount(tag: str) -> bool:
    return _rank(tag) is not None


def without_shared_amount(titles: dict[int, str]) -> dict[int, str]:
    """Takes off an ending such as 'Log Ratio' that most titles have, as it marks no statistic."""
    stems: dict[int, str] = {}
    for j, title in titles.items():
        for gap in list(_SEPARATOR.finditer(title[:300]))[-2:]:
            if is_amount(title[gap.end() :]):
                stems.setdefault(j, title[: gap.start()])
    return titles | stems if 2 * len(stems) > len(titles) else titles


def _candidates(columns: dict[str, dict[str, int]], place: dict[int, int]) -> list[str]:
    """The tags that can stand for an amount."""
    tested = any(map(has_statistic_word, columns))

    def can_be_amount(tag: str) -> bool:
        statistic = has_statistic_word(tag) or (tested and SHORT_STATISTIC.fullmatch(tag))
        return _rank(tag) is not None or not (statistic or _QUALITY.match(tag))

    return [tag for tag, family in columns.items() if _within(family, place) and can_be_amount(tag)]


def _rank(tag: str) -> tuple[bool, int] | None:
    """Least for the best amount. One from all peptides comes before any from only some."""
    partial = _OF_SOME_PEPTIDES.match(tag)
    plain = tag[partial.end() :] if partial else tag
    if not measures.is_surely_measure(plain):
        return None
    return bool(partial), -measures.preference(plain)


def _differ(traits: NumberTraits, families: list[list[int]]) -> bool:
    """Whether one family holds another kind of number than another one, in all its columns."""
    if not all(traits.judged[family].any() for family in families):
        return False
    whole = [traits.whole[family].mean() for family in families]
    narrowest = min(traits.spread[family].max() for family in families)
    widest = max(traits.spread[family].min() for family in families)
    return bool(np.ptp(whole) == 1 or widest > _OTHER_SPREAD * narrowest > 0)


def _within(family: dict[str, int], place: dict[int, int]) -> bool:
    return all(j in place for j in family.values())


def _most(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)
