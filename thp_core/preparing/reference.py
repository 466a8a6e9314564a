"""Which group, or which level of a factor, the changes are measured from."""

import re
from collections.abc import Sequence

from thp_core.data.dataset import DataRecord
from thp_core.data.notice import factor_levels
from thp_core.preparing.annotations import group_column
from thp_core.reading.roles.vocabulary import natural_key

# Words that make a group the control wherever they stand in its name.
CONTROL_WORDS = frozenset(
    """control controls ctrl ctl cntrl cntl ctr untreated untrt unstimulated unstim uninfected
    uninduced unexposed wildtype wt vehicle veh dmso pbs saline placebo mock sham normal healthy
    baseline naive parental scramble scrambled scr normoxia reference""".split()  # noqa: SIM905
)
# Words that do so only if nothing else tells the group from the others.
WEAK_WORDS = frozenset("0 zero no non not none without minus pre before rest con nc nt ev".split())  # noqa: SIM905
_WORD = re.compile(r"\d+(?:\.\d+)?|[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")


def reference_of(data: DataRecord) -> str | None:
    """The group that the user named, or else the one that the names or a factor tell."""
    if data.recipe and data.recipe.reference is not None:
        return data.recipe.reference
    order = factor_levels(data.notes).get(group_column(data.notes), [])
    return reference_among(list(data.groups), order)


def reference_among(names: Sequence[str], order: Sequence[str] = ()) -> str | None:
    """The only name that says "control" or the like, or else the first of a factor's levels.

    `order` is that of the factor's levels. It tells nothing if it is the alphabet's.

    >>> reference_among(["dex", "untreated"]), reference_among(["day 0", "day 10"])
    ('untreated', 'day 0')
    >>> reference_among(["KO_mock", "WT_mock", "WT_virus"]), reference_among(["B", "T"])
    ('WT_mock', None)
    """
    words = {name: _words(name) for name in names}
    shared = set.intersection(*words.values())
    any_control = CONTROL_WORDS | WEAK_WORDS
    wholly = [name for name in names if words[name] and words[name] <= any_control]
    plainly = [name for name in wholly if words[name] <= CONTROL_WORDS]
    own = {name: words[name] - shared for name in names}
    by_own_words = [name for name in names if own[name] and own[name] <= any_control]
    by_one_word = [name for name in names if own[name] & CONTROL_WORDS]
    for found in (plainly, wholly, by_own_words, by_one_word):
        if len(found) == 1:
            return found[0]

    alphabets = [sorted(order), sorted(order, key=str.casefold), sorted(order, key=natural_key)]
    if list(order) in alphabets:
        return None
    return next((level for level in order if level in names), None)


def _words(name: str) -> set[str]:
    """In lower case. "siCtrl" and "t0" are two words each."""
    words = set()
    for word in _WORD.findall(re.sub(r"(?i)wild.?type", " wildtype ", name)):
        is_zero = not word.strip("0.")
        words.add("0" if is_zero else word.casefold())
    return words
