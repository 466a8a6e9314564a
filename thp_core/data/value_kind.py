"""The kinds of number that a table can hold."""

from collections.abc import Iterable
from enum import StrEnum

from thp_core.data.notice import Notice

VERDICT = "values_judged"  # the notice that holds the kind, and so saves it with an analysis


class ValueKind(StrEnum):
    """Each member's text is a choice of the option `values`."""

    COUNTS = "counts"
    ESTIMATED_COUNTS = "estimated-counts"
    RATES = "rates"
    INTENSITIES = "intensities"
    LINEAR = "linear"
    LOGS = "logs"
    LOG_RATIOS = "log-ratios"
    Z_SCORES = "z-scores"
    CALLS = "calls"
    TAXA = "taxa"

    @property
    def words(self) -> str:
        return _WORDS[self]

    @property
    def is_counted(self) -> bool:
        return self in (ValueKind.COUNTS, ValueKind.ESTIMATED_COUNTS)

    @property
    def is_amount(self) -> bool:
        """Whether twice the value means twice as much, so that logs can be taken."""
        return self.has_depth and self not in (ValueKind.LOGS, ValueKind.LOG_RATIOS)

    @property
    def has_depth(self) -> bool:
        """Whether a sample's depth or loading can be measured from such values."""
        return self not in (ValueKind.Z_SCORES, ValueKind.CALLS)


_WORDS = {
    ValueKind.COUNTS: "raw counts",
    ValueKind.ESTIMATED_COUNTS: "estimated counts, with fractions",
    ValueKind.RATES: "rates or shares, such as TPM",
    ValueKind.INTENSITIES: "intensities or peak areas",
    ValueKind.LINEAR: "signals on a linear scale",
    ValueKind.LOGS: "logs",
    ValueKind.LOG_RATIOS: "centred log ratios",
    ValueKind.Z_SCORES: "z-scores",
    ValueKind.CALLS: "calls, such as 0 and 1",
    ValueKind.TAXA: "shares of nested taxa",
}


def kind_in(notes: Iterable[Notice]) -> ValueKind | None:
    """What the file's values were taken for. Arrays and older saved analyses have no verdict."""
    for note in notes:
        if note.kind == VERDICT and note.facts.get("values") in tuple(ValueKind):
            return ValueKind(note.facts["values"])
    return None
