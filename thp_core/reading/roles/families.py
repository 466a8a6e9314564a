"""Several measures for each sample, such as S1_count and S1_tpm.

A prefix or suffix, the tag, splits such titles into families of equal size.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thp_core.reading.roles import measures, vocabulary
from thp_core.reading.roles.number_traits import NumberTraits
from thp_core.reading.roles.titles import SHORT_STATISTIC, has_statistic_word
from thp_core.support.errors import Question
from thp_core.support.wording import some

EVERY_COLUMN = "all"  # as a measure: each column is a sample
PLAIN = "plain"  # as a measure: the titles with no prefix or suffix

# The most useful first. Counts lead, as they can be normalised here.
_AMOUNTS = [
    vocabulary.whole(pattern)
    for pattern in (
        r"(raw |read |expected |est )?counts?|(num )?reads",
        r"tpm",
        r"[fr]pkm",
        r"cpm|rpm|norm(ali[sz]ed)? (read )?counts?",
        r"(avg )?signal|(lfq |max lfq )?intensity|abundance|(peak )?area|expr(ession)?",
        r"log 2? ratio",
        r"spectral counts?",
    )
]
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


class _Merit(NamedTuple):
    known_amount: bool
    columns: int
    samples: int


def find_families(
    titles: dict[int, str],
    traits: NumberTraits,
    place: dict[int, int],
    in_sheet: Callable[[str], bool],
) -> Families | None:
    """Returns the best split, or None where each column is a sample, as with P1_pre and P1_post.

    `place` leads from the header to `traits`.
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
        if _candidates(columns, place) and (known or by_sheet or by_cells):
            merit = _Merit(known, len(columns) * len(samples), len(samples))
            found[merit] = Families(columns, named)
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
    raise Question(
        f"{name} seems to hold several measures for each sample: {some(candidates)}. Which one is "
        f"to be analysed? Answer '{EVERY_COLUMN}' if each column is a sample of its own.",
        "measure",
        offered,
    )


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
    for (leading, tag), family in [*tagged.items(), *_without_longer_tags(tagged)]:
        if len(family) > 1:
            by_stems[leading, frozenset(family)][tag] = family
    position = {title: j for j, title in titles.items()}
    for (_, stems), columns in by_stems.items():
        if stems <= position.keys():
            columns[PLAIN] = {stem: position[stem] for stem in stems}
    return [columns for columns in by_stems.values() if len(columns) > 1]


def _without_longer_tags(tagged: _Tagged) -> list[tuple[tuple[bool, str], dict[str, int]]]:
    """'S1 Unshared Area' also ends in 'Area', but is no sample 'S1 Unshared' of that family."""
    amounts = [key for key, family in tagged.items() if len(family) > 1 and is_amount(key[1])]
    found = []
    for leading, tag in amounts:
        family = tagged[leading, tag]
        taken: set[int] = set()
        for side, longer in amounts:
            if side == leading and len(longer) > len(tag):
                taken.update(tagged[side, longer].values())
        rest = {stem: j for stem, j in family.items() if j not in taken}
        if len(rest) < len(family):
            found.append(((leading, tag), rest))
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


def _rank(tag: str) -> int | None:
    """An amount from all peptides comes before any from only some."""
    partial = _OF_SOME_PEPTIDES.match(tag)
    plain = tag[partial.end() :] if partial else tag
    ranks = enumerate(_AMOUNTS, len(_AMOUNTS) if partial else 0)
    return next((rank for rank, amount in ranks if amount.match(plain)), None)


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
