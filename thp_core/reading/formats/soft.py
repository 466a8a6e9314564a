"""GEO's SOFT files: a series' family file, a curated DataSet (GDS), and a platform's table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.reading.cells.annotation_cells import NO_GENE_NAME
from thp_core.reading.cells.rows import Headed, Row, Sheet, under_header
from thp_core.reading.cells.table import numeric_columns, read_table
from thp_core.reading.combine import combine
from thp_core.reading.formats import geo
from thp_core.reading.formats.delimited import lines
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.notices import table_read
from thp_core.reading.roles import measures, vocabulary
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError, Question
from thp_core.support.monitor import checkpoint
from thp_core.support.wording import count

_START = re.compile(
    rb"(\xef\xbb\xbf)?\s*\^((DATABASE|SERIES|DATASET|PLATFORM|SAMPLE) *=|Annotation\s)",
    re.IGNORECASE,
)
_GENE_NAMES = re.compile(r"identifier|(gene|ilmn)?(symbol|gene|name)|(entrez)?geneid")
ASSIGNED_SYMBOL = "symbol in gene_assignment"


@dataclass
class _Entity:
    kind: str
    name: str
    fields: list[tuple[str, str]] = field(default_factory=list)

    def get(self, wanted: str) -> str:
        return ",".join(value for key, value in self.fields if key == wanted)


def is_soft(source: Source) -> bool:
    return bool(_START.match(source.start(100)))


def sheets(source: Source, encoding: str | None) -> dict[str, Sheet]:
    """What the file says about its samples, for use as a label file; or else about its probes."""
    entities: list[_Entity] = []
    for _ in _tables(source, encoding, entities):
        pass
    has_samples = any(entity.kind in ("sample", "subset") for entity in entities)
    if not has_samples and (names := probe_names(source, encoding)):
        probes = list(next(iter(names.values())))
        named = {title: list(by_id.values()) for title, by_id in names.items()}
        return _as_sheet(source.name, {"ID": probes} | named)
    subsets = (entity.get("sample_id") for entity in entities if entity.kind == "subset")
    listed = [entity.name for entity in entities if entity.kind == "sample"] or ",".join(
        subsets
    ).split(",")
    samples = list(dict.fromkeys(name.strip() for name in listed))
    columns = {geo.ACCESSION: samples} | _sample_info(source.name, entities, samples)
    return _as_sheet(source.name, columns)


def _as_sheet(name: str, columns: Columns) -> dict[str, Sheet]:
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    return {name: Sheet(name, lambda: (Row(i + 1, cells) for i, cells in enumerate(rows)))}


def probe_names(source: Source, encoding: str | None = None) -> dict[str, dict[str, str]]:
    """For each column of a platform's table that names genes, the name of each probe.

    A probe of several genes has none.
    """
    for entity, headed in _tables(source, encoding, []):
        if entity.kind in ("platform", "annotation"):
            return {
                title: {probe: only_gene(cell) for probe, cell in by_id.items()}
                for title, by_id in _gene_names(headed).items()
            }
    return {}


def only_gene(cell: str) -> str:
    """The gene in a cell of a platform's table. Empty if it lists several."""
    genes = {gene.strip() for gene in cell.split("///")}
    return genes.pop() if len(genes) == 1 else ""


def is_assignment(title: str) -> bool:
    return measures.key(title) == "geneassignment"


def assigned_symbols(cell: str) -> str:
    """The symbols in a cell of Affymetrix's gene_assignment, which has an entry a transcript.

    >>> assigned_symbols("NM_000546 // TP53 // tumor protein p53 /// AK297462 // TP53 // p53")
    'TP53'
    """
    symbols = []
    for entry in cell.split("///"):
        parts = [part.strip() for part in entry.split("//")]
        if len(parts) > 1 and parts[1] not in NO_GENE_NAME:
            symbols.append(parts[1])
    return " /// ".join(dict.fromkeys(symbols))


def of_probes(names: dict[str, dict[str, str]], probes: list[str]) -> Columns:
    """A platform's columns in the order of `probes`, whose letter case may be another."""
    columns = {}
    for title, by_id in names.items():
        in_any_case = {probe.casefold(): name for probe, name in by_id.items()}
        columns[title] = [
            by_id.get(probe, in_any_case.get(probe.casefold(), "")) for probe in probes
        ]
    return columns


def read_soft(source: Source, recipe: Recipe) -> Matrix:
    entities: list[_Entity] = []
    platforms: dict[str, dict[str, dict[str, str]]] = {}
    by_platform: dict[str, list[Matrix]] = {}
    cells = 0
    for entity, headed in _tables(source, recipe.encoding, entities):
        if entity.kind == "platform":
            platforms[entity.name] = _gene_names(headed)
        elif entity.kind in ("sample", "dataset") and headed.head:
            matrix = _values(entity, headed, recipe)
            earlier = by_platform.setdefault(entity.get("platform_id"), [])
            earlier.append(
                replace(matrix, genes=earlier[0].genes)
                if earlier and earlier[0].genes == matrix.genes
                else matrix
            )
            cells += matrix.values.size
            limits.require_within(source.name, cells, limits.MAX_CELLS, "values")
    if not by_platform:
        raise NotAMatrix(
            f"{source.name} is a GEO SOFT file that holds no values, as is usual for sequencing or "
            "for a platform. The values are in the series' supplementary files: download those, "
            "and give this file as the label file."
        )
    platform = next(iter(by_platform)) if len(by_platform) == 1 else recipe.sheet
    if platform not in by_platform:
        cause = f"{source.name} holds samples from several platforms. Which is to be read?"
        raise Question(cause, "sheet", list(by_platform))
    parts = by_platform[platform]
    matrix = combine(tuple(Source(part.samples[0]) for part in parts), parts)
    named = of_probes(platforms.get(platform, {}), matrix.genes)
    notices = [table_read(source.name, matrix.values.shape, "as in every GEO SOFT file")]
    notices += [notice for notice in matrix.notices if notice.kind != "files_joined"]
    if (others := sum(entity.kind == "sample" for entity in entities) - len(matrix.samples)) > 0:
        sentence = f"Left out {count(others, 'sample')} with no values on the platform {platform}."
        notices.append(Notice("samples_without_values", sentence, {"count": others}))
    if any(entity.name == geo.TOTHILL_SERIES for entity in entities):
        notices.append(geo.NOT_THE_SUBTYPES)
    info = _sample_info(source.name, entities, matrix.samples)
    return replace(matrix, sample_info=info, gene_info=matrix.gene_info | named, notices=notices)


def _tables(
    source: Source, encoding: str | None, entities: list[_Entity]
) -> Iterator[tuple[_Entity, Headed]]:
    """Yields each table with its owner, and adds all that the file describes to `entities`."""
    text = enumerate(lines(source, encoding, rows=limits.MAX_CELLS), 1)

    def table_rows() -> Iterator[Row]:
        for number, line in text:
            if line.startswith("!") and line.strip().lower().endswith("_table_end"):
                return
            if line.strip():
                yield Row(number, line.rstrip("\r\n").split("\t"))
        raise DataError(
            f"{source.name} ends inside a table, so it was cut short. Download it again."
        )

    fields = 0
    for _, line in text:
        key, _, value = (part.strip() for part in line.partition("="))
        if key.startswith("^"):
            entities.append(_Entity(key[1:].lower(), value))
            limits.require_within(source.name, len(entities), limits.MAX_FILES, "entries")
            checkpoint()
        elif key.startswith("!") and entities and key.lower().endswith("_table_begin"):
            rows = table_rows()
            if header := next(rows, None):
                yield entities[-1], under_header(source.name, header.cells, rows)
            for _ in rows:  # those that the reader left
                pass
        elif key.startswith("!") and entities:
            fields += 1
            limits.require_within(source.name, fields, limits.MAX_ROWS, "lines of description")
            entities[-1].fields.append((key.partition("_")[2].lower(), value))


def _naming_columns(headed: Headed) -> list[int]:
    return [
        j
        for j, title in enumerate(headed.header)
        if j and (_GENE_NAMES.fullmatch(measures.key(title)) or is_assignment(title))
    ]


def _gene_names(platform: Headed) -> dict[str, dict[str, str]]:
    columns = _naming_columns(platform)
    assignments = [j for j in columns if is_assignment(platform.header[j])]
    titles = {j: ASSIGNED_SYMBOL if j in assignments else platform.header[j] for j in columns}
    found: dict[str, dict[str, str]] = {title: {} for title in titles.values()}
    for rows, (_, cells) in enumerate(platform.body, 1):
        limits.require_within(platform.name, rows, limits.MAX_ROWS, "rows")
        words = rows * len(columns)
        limits.require_within(platform.name, words, limits.MAX_TEXT_CELLS, "cells of text")
        for j in columns:
            cell = cells[j].strip() if j < len(cells) else ""
            name = assigned_symbols(cell) if j in assignments else cell
            found[titles[j]][cells[0].strip()] = name
    return found


def _padded(headed: Headed) -> Iterator[Row]:
    left_off = 0
    for line, cells in headed.body:
        lacking = max(len(headed.header) - len(cells), 0)
        left_off += lacking
        limits.require_few_left_off(headed.name, left_off)
        yield Row(line, cells + [""] * lacking)


def _values(entity: _Entity, headed: Headed, recipe: Recipe) -> Matrix:
    header, notices = headed.header, []
    if entity.kind == "dataset":
        columns = [j for j, title in enumerate(header) if j and title.startswith("GSM")]
        samples = [header[j] for j in columns]
    elif offered := [header[j] for j in numeric_columns(headed, recipe.missing) if j]:
        measure = measures.choose(
            headed.name, offered, recipe.measure or ("VALUE" if "VALUE" in offered else None)
        )
        columns, samples, notices = (
            [header.index(measure, 1)],
            [entity.name],
            measures.notices(measure, offered),
        )
    else:
        columns, samples = [], []
    if not columns:
        raise DataError(
            f"The table of {entity.name} in {headed.name} has no column of values. Download it "
            "again."
        )
    table = read_table(
        replace(headed, body=_padded(headed)), columns, ".", ("null", *recipe.missing)
    )
    table.refuse_text(table.strays)
    info = {header[j]: table.text[j] for j in _naming_columns(headed) if j in table.text}
    return Matrix(
        table.numbers.T, samples, table.text[0], gene_info=info, notices=[*table.notices, *notices]
    )


def _sample_info(name: str, entities: list[_Entity], samples: list[str]) -> Columns:
    """A DataSet lists each subset's samples; a family lists each sample's characteristics."""
    found: dict[str, dict[str, str]] = {}
    for entity in entities:
        if entity.kind == "subset":
            for sample in entity.get("sample_id").split(","):
                found.setdefault(entity.get("type"), {})[sample.strip()] = entity.get("description")
        if entity.kind == "sample":
            for title, label in geo.labels_of(entity.fields).items():
                found.setdefault(title, {}).setdefault(entity.name, label)
    found.pop(geo.ACCESSION, None)
    limits.require_within(name, len(found) * len(samples), limits.MAX_TEXT_CELLS, "cells of text")
    titles = vocabulary.made_distinct([title or "subset" for title in found])
    columns = ([cells.get(sample, "") for sample in samples] for cells in found.values())
    return geo.without_idle_descriptions(dict(zip(titles, columns, strict=True)))
