"""What was taken for what in a table, with its corner, for the user to see and to correct."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from thp_core.reading.roles.casting import (
    AMONG_GENES,
    AMONG_SAMPLES,
    MEASURED,
    MEASUREMENT,
    Casting,
    Verdicts,
)
from thp_core.support.errors import DataError

if TYPE_CHECKING:
    from thp_core.reading.orientation import Hints
    from thp_core.reading.table import Table

SHOWN_MEASUREMENTS, SHOWN_OTHERS = 5, 30


class Line(NamedTuple):
    title: str
    role: str
    why: str


class Finding(NamedTuple):
    """The rows or columns that have one role for one reason."""

    side: str  # "row" or "column"
    role: str
    why: str
    titles: list[str]


@dataclass(frozen=True)
class Layout:
    file: str
    genes_in: str
    column_titles: list[str]
    row_titles: list[str]
    findings: list[Finding]  # every line but the plain measurements
    # Of the corner: the first measurements, and the lines that are something else.
    columns: list[Line]
    rows: list[Line]
    cells: list[list[str]]  # (rows, columns)
    measures: list[str]
    measure: str | None
    by_format: bool  # a named format said where the samples are
    changeable: bool  # its reader takes the user's roles
    short_names: list[str]  # of the samples, where their titles also name the measure

    def has(self, title: str) -> bool:
        return title in self.column_titles or title in self.row_titles

    def set_aside(self, side: str) -> set[str]:
        others = (
            found for found in self.findings if found.side == side and found.role != MEASUREMENT
        )
        return {title for found in others for title in found.titles}

    def role_of(self, title: str) -> str:
        return next(
            (finding.role for finding in self.findings if title in finding.titles), MEASUREMENT
        )

    def possible_roles(self, title: str) -> tuple[str, ...]:
        return (
            AMONG_SAMPLES
            if (title in self.column_titles) == (self.genes_in == "rows")
            else AMONG_GENES
        )


def lay_out(table: "Table", casting: Casting, hints: "Hints") -> Layout:
    place = {j: i for i, j in enumerate(table.numeric)}

    def cell(row: int, j: int) -> str:
        if j not in place:
            return table.text[j][row]
        number = table.numbers[row, place[j]]
        return table.strays.get(j, {}).get(row, "" if number != number else f"{number:.10g}")

    columns = _shown(sorted([*table.text, *table.numeric]), casting.columns)
    rows = _shown(list(range(len(table.lines))), casting.rows)
    return Layout(
        table.name,
        casting.genes_in,
        casting.column_titles,
        casting.row_titles,
        _findings("column", casting.column_titles, casting.columns)
        + _findings("row", casting.row_titles, casting.rows),
        [Line(casting.column_titles[j], *casting.columns.get(j, MEASURED)[:2]) for j in columns],
        [Line(casting.row_titles[i], *casting.rows.get(i, MEASURED)[:2]) for i in rows],
        [[cell(i, j) for j in columns] for i in rows],
        casting.measures,
        casting.measure,
        hints.by_format,
        bool(hints.recipe.files),
        list(casting.sample_names.values()),
    )


def _shown(places: list[int], verdicts: Verdicts) -> list[int]:
    plain = islice((place for place in places if place not in verdicts), SHOWN_MEASUREMENTS)
    alike: dict[object, list[int]] = {}
    for place in sorted(verdicts.keys() & places):
        alike.setdefault(verdicts[place], []).append(place)
    # A longer run is one line for each sample, of which the first few will do.
    per_sample = SHOWN_OTHERS // 3
    others = [
        place
        for run in alike.values()
        for place in (run[:SHOWN_MEASUREMENTS] if len(run) > per_sample else run)
    ]
    return sorted([*plain, *others[:SHOWN_OTHERS]])


def _findings(side: str, titles: list[str], verdicts: Verdicts) -> list[Finding]:
    found: dict[tuple[str, str], list[str]] = {}
    for place, verdict in sorted(verdicts.items()):
        found.setdefault((verdict.role, verdict.why), []).append(titles[place])
    return [Finding(side, role, why, some) for (role, why), some in found.items()]


def joined_layout(layouts: Sequence[Layout | None]) -> Layout | None:
    """For several files: the corner of the first, with the titles and findings of all."""
    tables = [layout for layout in layouts if layout]
    if not tables:
        return None
    found: dict[tuple[str, str, str], dict[str, None]] = {}
    for side, role, why, titles in (finding for layout in tables for finding in layout.findings):
        found.setdefault((side, role, why), {}).update(dict.fromkeys(titles))
    return replace(
        tables[0],
        column_titles=list(
            dict.fromkeys(title for layout in tables for title in layout.column_titles)
        ),
        row_titles=list(dict.fromkeys(title for layout in tables for title in layout.row_titles)),
        short_names=[name for layout in tables for name in layout.short_names],
        findings=[Finding(*kind, list(titles)) for kind, titles in found.items()],
    )


def attach(error: DataError, layout: Layout | None) -> None:
    if layout:
        vars(error).setdefault("layout", layout)


@contextmanager
def shown_on_refusal(layout: Layout | None) -> Iterator[None]:
    """A refusal may come from a wrong role, so it takes the layout along."""
    try:
        yield
    except DataError as error:
        attach(error, layout)
        raise


def layout_in(error: DataError) -> Layout | None:
    layout: Layout | None = vars(error).get("layout")
    return layout
