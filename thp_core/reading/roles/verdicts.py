"""The record of which row and column has which role, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from thp_core.reading.table_layout import MEASUREMENT
from thp_core.support.errors import Question

CHOSEN, BY_TITLE = "as chosen", "by the title"


class Verdict(NamedTuple):
    role: str
    why: str = ""
    doubted: bool = False  # some evidence speaks against it, though too little to ask


Verdicts = dict[int, Verdict]  # by position; a line that is left out is a measurement
MEASURED = Verdict(MEASUREMENT)


@dataclass
class TableRoles:
    """Filled in step by step, so that a refusal can show how far the reading got."""

    id_column: int | None
    column_titles: list[str]
    row_titles: list[str]
    genes_in: str = "rows"
    columns: Verdicts = field(default_factory=dict)
    rows: Verdicts = field(default_factory=dict)
    measures: list[str] = field(default_factory=list)  # where each sample has several
    measure: str | None = None
    sample_names: dict[int, str] = field(default_factory=dict)  # the titles without their measure
    # The rows of a block above the header, with a cell for each column.
    above: dict[str, list[str]] = field(default_factory=dict)
    ignored_above: list[str] = field(default_factory=list)
    named_by: str = ""  # the row of that block that gave the header

    def sides(self) -> list[tuple[str, list[str], Verdicts]]:
        return [("column", self.column_titles, self.columns), ("row", self.row_titles, self.rows)]


class RoleQuestion(Question):
    """Giving the row or column `title` one of the roles in `choices` settles it."""

    def __init__(self, cause: str, title: str, choices: Sequence[str]) -> None:
        super().__init__(cause, "roles", choices)
        flags = " or ".join(f'--role "{title}={role}"' for role in choices)
        self.title = title
        self.args = (f"{cause} Say so with the roles option: {flags}.",)


def with_role(verdicts: Verdicts, *roles: str) -> list[int]:
    return sorted(place for place, verdict in verdicts.items() if verdict.role in roles)


def set_aside(verdicts: Verdicts) -> set[int]:
    return {place for place, verdict in verdicts.items() if verdict.role != MEASUREMENT}
