"""The roles of a table's rows and columns, with its corner, for the user to see and to correct."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from thp_core.support.errors import DataError

MEASUREMENT, STATISTIC, SUMMARY, IGNORED = "measurement", "statistic", "summary", "ignored"
GENE_NAME, GENE_ANNOTATION = "gene name", "gene annotation"
SAMPLE_NAME, SAMPLE_ANNOTATION = "sample name", "sample annotation"

# What a line of the table can be, by whether the lines beside it are samples or genes.
AMONG_SAMPLES = (MEASUREMENT, GENE_NAME, GENE_ANNOTATION, STATISTIC, SUMMARY, IGNORED)
AMONG_GENES = (MEASUREMENT, SAMPLE_NAME, SAMPLE_ANNOTATION, SUMMARY, IGNORED)


class Line(NamedTuple):
    title: str
    role: str
    why: str


class RoleGroup(NamedTuple):
    """The rows or columns that have one role for one reason."""

    side: str  # "row" or "column"
    role: str
    why: str
    titles: list[str]


@dataclass(frozen=True)
class TableLayout:
    """With the defaults, it is a corner to look at, whose roles the user cannot change."""

    file: str
    findings: list[RoleGroup]  # every line but the plain measurements
    # Of the corner: the first measurements, and the lines that are something else.
    columns: list[Line]
    rows: list[Line]
    cells: list[list[str]]  # (rows, columns)
    genes_in: str = "rows"
    column_titles: list[str] = field(default_factory=list)
    row_titles: list[str] = field(default_factory=list)
    measures: list[str] = field(default_factory=list)
    measure: str | None = None
    by_format: bool = True  # a named format said where the samples are
    changeable: bool = False  # its reader takes the user's roles
    # Of the samples, where their titles also name the measure.
    short_names: list[str] = field(default_factory=list)
    is_long: bool = False  # its header names neither genes nor samples

    def has(self, title: str) -> bool:
        return title in self.column_titles or title in self.row_titles

    def set_aside(self, side: str) -> set[str]:
        titles = set()
        for finding in self.findings:
            if finding.side == side and finding.role != MEASUREMENT:
                titles.update(finding.titles)
        return titles

    def role_of(self, title: str) -> str:
        for finding in self.findings:
            if title in finding.titles:
                return finding.role
        return MEASUREMENT

    def possible_roles(self, title: str) -> tuple[str, ...]:
        is_column = title in self.column_titles
        samples_are_columns = self.genes_in == "rows"
        return AMONG_SAMPLES if is_column == samples_are_columns else AMONG_GENES


def joined_layout(layouts: Sequence[TableLayout | None]) -> TableLayout | None:
    """For several files: the corner of the first, with the titles and findings of all."""
    tables = [layout for layout in layouts if layout]
    if not tables:
        return None
    column_titles, row_titles, short_names = [], [], []
    found: dict[tuple[str, str, str], list[str]] = {}
    for layout in tables:
        column_titles += layout.column_titles
        row_titles += layout.row_titles
        short_names += layout.short_names
        for side, role, why, titles in layout.findings:
            found.setdefault((side, role, why), []).extend(titles)
    return replace(
        tables[0],
        column_titles=list(dict.fromkeys(column_titles)),
        row_titles=list(dict.fromkeys(row_titles)),
        short_names=short_names,
        findings=[RoleGroup(*kind, list(dict.fromkeys(titles))) for kind, titles in found.items()],
    )


def attach(error: DataError, layout: TableLayout | None) -> None:
    if layout:
        vars(error).setdefault("layout", layout)


@contextmanager
def shown_on_refusal(layout: TableLayout | None) -> Iterator[None]:
    """A refusal may come from a wrong role, so it takes the layout along."""
    try:
        yield
    except DataError as error:
        attach(error, layout)
        raise


def layout_in(error: DataError) -> TableLayout | None:
    layout: TableLayout | None = vars(error).get("layout")
    return layout
