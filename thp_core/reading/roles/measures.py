"""Chooses among the measures that a file offers for each value, such as a count and a TPM."""

import re
from collections.abc import Sequence

from thp_core.data.notice import Notice
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.cells.rows import Headed
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import some

CHOSEN = "measure_of_file"  # the kind of notice
_COUNTS = re.compile(
    r"((raw|read|est|expected|estimated|num|umi|gene)s?)?(counts?|reads)|unstranded"
)
# The most useful first. Counts lead, as they can be normalised here.
_BY_PREFERENCE = (
    re.compile(r"npx"),  # Olink's Count beside it is the raw reads, before any control
    _COUNTS,
    re.compile(r"tpm(unstranded)?"),
    re.compile(r"[fr]pkm"),
    re.compile(r"cpm|rpm|norm(ali[sz]ed)?(read)?counts?"),
    re.compile(
        r"(log2?|norm|normali[sz]ed|scaled|gene|avg|(max)?lfq)?"
        r"(values?|expr|expression|signal|abundance|intensity|counts?)"
    ),
    re.compile(r"(peak)?area"),
    re.compile(r"log2?ratio"),
    re.compile(r"spectralcounts?"),
    re.compile(r"c[tq]|concentration|level|quantity"),  # last, as these name conditions too
)


def key(title: str) -> str:
    return re.sub(r"[\W_]+", "", title).casefold()


def preference(title: str) -> int:
    """Higher for a more usual measure, and 0 for a title that names none."""
    ranked = enumerate(reversed(_BY_PREFERENCE), 1)
    return max((rank for rank, kind in ranked if kind.fullmatch(key(title))), default=0)


def is_measure(title: str) -> bool:
    return preference(title) > 0


def is_surely_measure(title: str) -> bool:
    """False for a word that may also name a group of samples, as CT does."""
    return preference(title) > 1


def is_counts(title: str) -> bool:
    return bool(_COUNTS.fullmatch(key(title)))


def with_spoilt(headed: Headed, numeric: list[int]) -> list[int]:
    """The numeric columns, and any more usual measure that has text among its numbers.

    That text is then refused, and is no reason to take another column.
    """
    best = max((preference(headed.header[j]) for j in numeric), default=0)
    better = [j for j, title in enumerate(headed.header) if preference(title) > best]
    spoilt = [j for j in better if any(map(looks_numeric, headed.first_cells(j)))]
    return sorted(numeric + spoilt)


def choose(name: str, offered: Sequence[str], wanted: str | None) -> str:
    """Returns the measure that the user named, or else the only one, or else the most usual one."""
    if wanted is not None:
        if wanted in offered:
            return wanted
        for title in offered:
            if key(title) == key(wanted):
                return title
        raise Question(f"There is no measure {wanted!r} in {name}.", "measure", offered)
    if len(offered) == 1:
        return offered[0]
    highest = max(map(preference, offered), default=0)
    usual = [title for title in offered if preference(title) == highest]
    if len(usual) == 1:
        return usual[0]
    raise Question(
        f"There are several kinds of number in {name}. Which is to be analysed?", "measure", offered
    )


def refuse_choice(name: str, wanted: str | None) -> None:
    """For a format that has no measures to choose among."""
    if wanted:
        raise DataError(
            f"{name} has one measure for each sample, so {wanted!r} cannot be chosen. Leave the "
            "measure out."
        )


def notices(chosen: str, offered: Sequence[str], why: str = "") -> list[Notice]:
    others = [title for title in offered if title != chosen]
    if not others:
        return []
    sentence = (
        f"The values are {chosen}{why}. The measure option chooses another: {some(others, 8)}."
    )
    facts = {"measure": chosen, "measures": list(offered)}
    return [Notice(CHOSEN, sentence, facts, clause=f"took the measure {chosen}")]
