"""Spectronaut's long report, which repeats a protein's quantity in the row of each precursor."""

from collections.abc import Iterator
from dataclasses import replace

from thp_core.reading.cells.rows import Row, Sheet, find_header
from thp_core.reading.formats import long_table
from thp_core.reading.formats.protein_tables import SPECTRONAUT_FAMILIES, SPECTRONAUT_NAMES
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import measures
from thp_core.reading.roles.orientation import Hints

RUN, CONDITION = "R.FileName", "R.Condition"
LOGGED = "PG.Log2Quantity"


def is_long_report(header: list[str]) -> bool:
    return RUN in header and bool(_present(SPECTRONAUT_NAMES, header) and _quantities(header))


def read_long_report(sheet: Sheet, hints: Hints) -> Matrix:
    header = find_header(sheet).header
    offered, names = _quantities(header), _present(SPECTRONAUT_NAMES, header)
    measure = measures.choose(sheet.name, offered, hints.recipe.measure or offered[0])
    about_runs = [title for title in header if title.startswith("R.")]
    places = [header.index(title) for title in (*about_runs, *names, measure)]

    def distinct_rows() -> Iterator[Row]:
        yield Row(1, [header[j] for j in places])
        seen = set()
        for line, cells in find_header(sheet).body:
            kept = [cells[j] if j < len(cells) else "" for j in places]
            if (key := hash(tuple(kept))) not in seen:  # a hash, as there are millions of rows
                seen.add(key)
                yield Row(line, kept)

    proteins = replace(sheet, rows=distinct_rows)
    matrix = long_table.read_named(proteins, hints, genes=names[0], samples=RUN, measure=measure)
    return replace(
        matrix,
        units=None if measure == LOGGED else "intensities",
        group_columns=(CONDITION,) if CONDITION in matrix.sample_info else (),
    ).noting(*measures.notices(measure, offered))


def _quantities(header: list[str]) -> list[str]:
    return _present(tuple(measure for measure, _ in SPECTRONAUT_FAMILIES), header)


def _present(titles: tuple[str, ...], header: list[str]) -> list[str]:
    return [title for title in titles if title in header]
