"""Samples that check the assay and are no group of the study: pools, blanks and calibrators."""

from collections.abc import Iterable

from thp_core.reading.matrix import Columns
from thp_core.reading.roles.vocabulary import whole

_NUMBERED = r"( samples?)?s?( \d+)?"
_CONTROL = whole(
    r"((pool(ed)?|study|batch|plate|[ptbs]) )?(qc|quality control)( pool(ed)?)?" + _NUMBERED + "|"
    r"(calibrator|calibrant|calibration( standard)?|ntc water|no template control|plate control"
    r"|pool(ed)? (control|reference|standard)|reference pool|(global )?internal standard"
    r"|(solvent|extraction|process|procedural|method|reagent) blank|qc blank)" + _NUMBERED
)
# These also name the untreated, so they count only where two groups remain or beside the above.
_PERHAPS_CONTROL = whole(r"(blank|blk|pool|pooled)" + _NUMBERED)
_ONLY_BESIDE_CONTROLS = whole(r"(buffer|solvent|std)" + _NUMBERED)
_KIND_OF_SAMPLE = whole(r"(sample|injection|well) (type|role|kind)")


def among(labels: Iterable[str]) -> set[str]:
    """The labels of such samples. At least one other label remains.

    >>> sorted(among(["control", "case", "Pooled QC", "Blank_2"])), among(["blank", "treated"])
    (['Blank_2', 'Pooled QC'], set())
    """
    distinct = set(labels) - {""}
    found = set(filter(_CONTROL.match, distinct))
    doubtful = set(filter(_PERHAPS_CONTROL.match, distinct))
    if found:
        found |= doubtful | set(filter(_ONLY_BESIDE_CONTROLS.match, distinct))
    elif len(distinct - doubtful) >= 2:
        found = doubtful
    return found if found < distinct else set()


def marks(labels: list[str], info: Columns) -> list[str]:
    """For each such sample, what its label or its sample type calls it. Empty for the others."""
    found = [""] * len(labels)
    types = [cells for title, cells in info.items() if _KIND_OF_SAMPLE.match(title)]
    for cells in (*types, labels):
        controls = among(cells)
        found = [cell if cell in controls else old for cell, old in zip(cells, found, strict=True)]
    return found
