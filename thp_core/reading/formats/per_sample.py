"""One file for each sample, as Salmon, kallisto, RSEM, STAR, HTSeq and the GDC write them.

Such a file has a row for each gene, and its columns are measures and not samples. Its path names
the sample.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.cells.rows import Headed, Row, find_header
from thp_core.reading.cells.table import numeric_columns, read_table
from thp_core.reading.combine import combine
from thp_core.reading.files.other_kinds import refuse_other_kinds
from thp_core.reading.formats import counts, excel, long_table
from thp_core.reading.formats.detect import only_sheet
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import measures, vocabulary
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError
from thp_core.support.monitor import advance
from thp_core.support.titles import title_in
from thp_core.support.wording import count, some

STRANDS = UNSTRANDED, FIRST, SECOND = ("unstranded", "stranded_first", "stranded_second")
UNTITLED = "value"
# Judgements: a wider file is a matrix, unless its titles are evidently measures. RSEM writes up to
# 19.
MOST_COLUMNS, MOST_EVIDENT_COLUMNS = 16, 40
STRANDED_SHARE = 0.8  # of the reads, on one strand; an unstranded library has half on each
_ABOUT_THE_GENE = re.compile(
    r"(eff|effective)?(length|len)|start|end|chr|reference|entrez(gene)?(id)?|(gene)?id|"
)
_PROGRAM_ENDING = re.compile(
    r"[._-]?(ReadsPerGene\.out|(genes|isoforms)\.results|rna_seq\.augmented_star_gene_counts"
    r"|abundance|quant(\.genes)?)$"
)


class SampleFileShape(NamedTuple):
    header: tuple[str, ...]
    measures: tuple[str, ...]
    headerless: bool
    gene_column: int

    @property
    def is_evident(self) -> bool:
        """Whether one file alone shows that its columns are not samples."""
        known = [title for title in self.measures if measures.is_measure(title) or title in STRANDS]
        if len(known) > 1:  # TPM_ci_lower_bound, beside TPM and FPKM, is no sample either
            stems = {_words(title)[-1] for title in known}
            known = [title for title in self.measures if title in known or stems & {*_words(title)}]
        return 2 * len(known) > len(self.measures)


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", title.casefold())


def shape_of(source: Source, recipe: Recipe) -> SampleFileShape | None:
    """None if the file cannot be one sample's."""
    sheet = only_sheet(source, recipe, glance=True)
    if sheet is None:
        return None
    found = find_header(sheet)
    headed = _with_header(found)
    if not 2 <= len(headed.header) <= MOST_EVIDENT_COLUMNS or not headed.head:
        return None
    genes = _gene_column(headed)
    numeric = measures.with_spoilt(headed, numeric_columns(headed, recipe.missing))
    titles = [headed.header[j] for j in numeric if j != genes and _has_numbers(headed, j)]
    offered = [title for title in titles if not _ABOUT_THE_GENE.fullmatch(measures.key(title))]
    if genes is None or not offered or _names_samples(headed):
        return None
    shape = SampleFileShape(tuple(headed.header), tuple(offered), headed is not found, genes)
    return shape if len(shape.header) <= MOST_COLUMNS or shape.is_evident else None


def shared_shape(sources: Sequence[Source], recipe: Recipe) -> SampleFileShape | None:
    """The shape of these files, if each is one sample.

    Files of one group each can share a header too.
    """
    refuse_other_kinds(sources[0])
    # Too slow to open twice, and one sample is no use.
    if len(sources) == 1 and excel.is_workbook(sources[0]):
        return None
    shape = shape_of(sources[0], recipe)
    if shape is None or (len(sources) == 1 and not shape.is_evident):
        return None
    if _is_long(sources[0], recipe):
        return None
    if shape.is_evident:
        return shape
    if any(shape_of(source, recipe) != shape for source in sources[1:]):
        return None
    wanted = recipe.measure and title_in(recipe.measure, shape.measures)
    if len(shape.measures) == 1 or wanted in shape.measures:
        return shape
    if any(map(measures.is_measure, shape.measures)):
        return shape
    # Replicates and genes have numbers or letters as titles, and measures do not.
    numbered = any(re.search(r"\d|^\w$", title) for title in shape.measures)
    only_values = len(shape.header) == len(shape.measures) + 1
    if only_values and not numbered and len(sources) > len(shape.measures):
        return shape
    return None


def read_samples(sources: Sequence[Source], shape: SampleFileShape, recipe: Recipe) -> Matrix:
    samples = sample_names(sources)
    measure = measures.choose(sources[0].name, shape.measures, recipe.measure)
    why, notices = "", list[Notice]()
    if recipe.measure is None and set(STRANDS) <= set(shape.measures):
        measure, why, notices = _by_strand(sources, samples, shape, recipe)
    matrices: list[Matrix] = []
    for done, (source, sample) in enumerate(zip(sources, samples, strict=True)):
        advance("Reading files", done, len(sources))
        one = _read(source, sample, shape, [measure], recipe)
        # Hold the names once, not once for each file.
        if matrices and one.genes == matrices[0].genes:
            one = replace(one, genes=matrices[0].genes, gene_info=matrices[0].gene_info)
        matrices.append(one)
        cells = len(matrices) * len(one.genes)
        limits.require_within("These files' data", cells, limits.MAX_CELLS, "values")
    matrix = combine(tuple(sources), matrices)

    counted = measures.is_counts(measure) or measure in STRANDS
    if shape.headerless and measure == UNTITLED:
        values = matrix.values[np.isfinite(matrix.values)]
        counted = not ((values < 0).any() or (values % 1 > 0).any())
        if not counted and (len(sources) == 1 or sources[0].name.lower().endswith(".rnk")):
            raise _ranked_list(sources[0].name, matrix.genes)
    sentence = (
        f"Read {count(len(samples), 'sample')} and {count(len(matrix.genes), 'gene')} from one file"
        f" for each sample, with genes in rows. The paths name the samples: {some(samples, 3)}."
    )
    facts = {"file": sources[0].name, "genes_in": "rows", "reason": "each file holds one sample"}
    notices = [
        Notice("table_read", sentence, facts),
        *measures.notices(measure, shape.measures, why),
        *notices,
    ]
    files = [source.name for source in sources]
    shortened = len(set(files)) == len(files) > 1 and samples != [source.stem for source in sources]
    info = {"file name": files} if shortened else {}  # a sample sheet may list the files
    return replace(matrix, units="counts" if counted else None, sample_info=info).noting(*notices)


def sample_names(sources: Sequence[Source]) -> list[str]:
    """The files' names; or, where those do not tell the samples apart, their folders' names."""
    stems = [_PROGRAM_ENDING.sub("", source.stem) for source in sources]
    if len(sources) == 1:
        return [stems[0] or [sources[0].stem, *sources[0].parts[:-1]][-1]]
    if all(stems) and len(set(stems)) == len(stems):
        return stems
    folders = [source.parts[:-1] for source in sources]
    while all(folders) and len({parts[-1] for parts in folders}) == 1:
        folders = [parts[:-1] for parts in folders]
    own = stems if len(set(stems)) > 1 else [""] * len(stems)
    for depth in range(1, max(map(len, folders)) + 1):
        found = [
            "/".join(filter(None, [*parts[-depth:], stem]))
            for parts, stem in zip(folders, own, strict=True)
        ]
        if all(found) and len(set(found)) == len(found):
            return found
    name, times = Counter(source.name for source in sources).most_common(1)[0]
    if times > 1:
        raise DataError(
            f"{times} of the files are called {name}, and no folder tells whose each is. Give the "
            "folder that holds the samples' folders, or a zip of it, or name each file after its "
            "sample."
        )
    names = some((source.name for source in sources), 4)
    raise DataError(
        f"The files' names do not tell the samples apart ({names}). "
        "Give one file for each sample, named after it."
    )


def _with_header(headed: Headed) -> Headed:
    """STAR and HTSeq write no header."""
    first = headed.header
    if len(first) == 4 and first[0] == "N_unmapped":
        header = ["gene", *STRANDS]
    elif len(first) == 2 and looks_numeric(first[1]):
        header = ["gene", UNTITLED]
    else:
        return headed
    row = Row(1, first)
    return replace(headed, header=header, head=[row, *headed.head], body=chain([row], headed.body))


def _has_numbers(headed: Headed, j: int) -> bool:
    return any(looks_numeric(cells[j]) for _, cells in headed.head if len(cells) > j)


def _gene_column(headed: Headed) -> int | None:
    """The first column of distinct names. Row numbers would pair the files' genes by order."""
    for j, title in enumerate(headed.header):
        cells = headed.first_cells(j)
        counting = cells[:4] in (list("0123"), list("1234")) and len(headed.header) > 2
        may_name = j == 0 or vocabulary.GENE_NAME_COLUMN.match(title)
        ids = may_name and not measures.is_measure(title)
        words = not any(map(looks_numeric, cells[:5]))
        if 2 * len(set(cells)) > len(cells) and not counting and (ids or words):
            return j
    return None


def _names_samples(headed: Headed) -> bool:
    """As a sample sheet does."""
    for j, title in enumerate(headed.header):
        if vocabulary.SAMPLE_NAME_COLUMN.match(title) and len(set(headed.first_cells(j))) > 1:
            return True
    return False


def _is_long(source: Source, recipe: Recipe) -> bool:
    """The top of a long table can be all of one sample."""
    sheet = only_sheet(source, recipe)
    try:
        return sheet is not None and long_table.read_long(sheet, Hints(recipe=recipe)) is not None
    except DataError:  # reading it as a table will tell
        return True


def _read(
    source: Source, sample: str, shape: SampleFileShape, wanted: Sequence[str], recipe: Recipe
) -> Matrix:
    """Returns a row for each wanted measure."""
    name = source.name if sample in source.name else f"{source.name} of {sample}"
    sheet = only_sheet(source, recipe)
    headed = _with_header(find_header(replace(sheet, name=name))) if sheet else None
    naming = shape.header[shape.gene_column]
    needed = [*wanted, naming] if shape.gene_column else wanted
    if headed is None or not set(needed) <= set(headed.header):
        raise DataError(
            f"{name} lacks a column, so it is not laid out as the first sample's file is "
            f"({some(shape.header, 6)}). Give files from one program; a sample sheet goes in as "
            "the label file."
        )
    columns = sorted(headed.header.index(title) for title in wanted)
    own = headed.header.index(naming) if shape.gene_column else 0
    kept = [
        j
        for j, title in enumerate(headed.header)
        if j == own or vocabulary.GENE_NAME_COLUMN.match(title)
    ]
    table = read_table(headed, columns, recipe.decimal, recipe.missing, kept)
    table.refuse_text(table.strays)
    if own not in table.text:
        raise DataError(
            f"{name} has its values where the other files name the genes. Give files from one "
            "program."
        )
    genes = [gene or f"row {line}" for gene, line in zip(table.text[own], table.lines, strict=True)]
    info = {headed.header[j]: table.text[j] for j in table.text if j != own}
    matrix = Matrix(
        table.numbers.T, [sample] * len(columns), genes, gene_info=info, notices=table.notices
    )
    return counts.without_summary_rows(matrix, totals=True)


class _Strand(NamedTuple):
    measure: str
    why: str
    notices: list[Notice]


def _by_strand(
    sources: Sequence[Source], samples: list[str], shape: SampleFileShape, recipe: Recipe
) -> _Strand:
    """A stranded column counts only if it suits every sample.

    The unstranded one suits any library.
    """
    in_order = [title for title in shape.measures if title in (FIRST, SECOND)]
    suited: dict[str, str] = {}
    for done, (source, sample) in enumerate(zip(sources, samples, strict=True)):
        advance("Finding the strand", done, len(sources))
        reads = np.nansum(_read(source, sample, shape, in_order, recipe).values, axis=1)
        if reads.sum() > 0:
            stranded = reads.max() > STRANDED_SHARE * reads.sum()
            strand = in_order[reads.argmax()] if stranded else UNSTRANDED
            suited.setdefault(strand, sample)
        if len(suited) > 1:
            examples = " and ".join(f"{sample} looks {strand}" for strand, sample in suited.items())
            sentence = (
                f"the libraries differ in strandedness ({examples}), which can act as a batch "
                "effect."
            )
            notice = Notice("strands_differ", sentence, warning=True)
            return _Strand(UNSTRANDED, ", which suits any library", [notice])
    strand = next(iter(suited), UNSTRANDED)
    if strand == UNSTRANDED:
        return _Strand(strand, ", as the reads lie on both strands", [])
    return _Strand(
        strand, f", as that strand has over {STRANDED_SHARE:.0%} of the reads in every sample", []
    )


def _ranked_list(name: str, genes: list[str]) -> NotAMatrix:
    message = (
        f"{name} is a ranked gene list, with one score for each of {len(genes):,} genes, not an "
        "expression matrix. Give a table with one value for each gene in each sample."
    )
    if dates := vocabulary.date_like(genes):
        listed = some(dates, 20)
        message += f" Also, a spreadsheet has turned some of its symbols into dates: {listed}."
    return NotAMatrix(message)
