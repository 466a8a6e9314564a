"""Names the genes, and chooses which of them to analyse."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from thp_core.data.network_part import MIN_GENES
from thp_core.data.notice import Notice
from thp_core.data.quality import are_low
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.data.value_kind import ValueKind, kind_in
from thp_core.knowledge.gene_names import GeneNames
from thp_core.knowledge.identify import identify
from thp_core.reading.cells.annotation_cells import NO_GENE_NAME, placeholders
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.formats import soft
from thp_core.reading.formats.detect import open_sheets
from thp_core.reading.formats.gmt import read_gmt
from thp_core.reading.labels.tables import read_text_table
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import change
from thp_core.reading.roles import vocabulary
from thp_core.support.arrays import Ints, Mask
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import count, some

FILE_ID = "id in the file"
# Columns of `gene_info` that no file can have: the genes that the user asked for, and those of them
# that would not have been chosen otherwise.
ASKED_FOR, ADDED = "\0asked for", "\0added"
LOOK_UP, SPECIES = "\0look up", "\0species"  # likewise: what to recognise each gene by, and as
NO_SYMBOL = NO_GENE_NAME | {"NA"}
OF_ANOTHER_SPECIES = re.compile(r"ortholog|homolog", re.IGNORECASE)  # in the title of a column
# A judgement: a name that is no known gene, on so many rows and so many times the usual number.
CROWDED_ROWS, CROWDED_TIMES = 100, 20
_SYMBOL_COLUMN = re.compile(r"symbol|gene[\W_]*name|hugo", re.IGNORECASE)


def split_gene_list(text: str) -> list[str]:
    """Names as they are pasted: one on each line, or separated by commas, semicolons or spaces."""
    # A name may hold a space, so spaces separate only where nothing else does.
    if len(text.strip().splitlines()) > 1 or re.search(r"[,;\t]", text):
        parts = re.split(r"[,;\t\r\n]+", text)
    else:
        parts = text.split()
    return [part.strip() for part in parts if part.strip()]


def rename_genes(matrix: Matrix, recipe: Recipe) -> Matrix:
    if recipe.symbols:
        symbols, origin = _look_up(matrix.genes, recipe.symbols), recipe.symbols.name
    elif recipe.name_column:
        if recipe.name_column not in matrix.gene_info:
            raise DataError(
                f"No column {recipe.name_column!r} describes the genes. There are: "
                f"{some(matrix.gene_info, 20) or 'none'}."
            )
        symbols = _symbols_in(recipe.name_column, matrix.gene_info[recipe.name_column])
        origin = f"the column {recipe.name_column}"
    else:
        return _with_ids_for_placeholders(matrix)
    marks = NO_SYMBOL | _placeholders(symbols)
    genes, unnamed = [], []
    for gene, symbol in zip(matrix.genes, symbols, strict=True):
        if symbol in marks:
            genes.append(gene)
            unnamed.append(gene)
        else:
            genes.append(symbol)
    named = f"{count(len(genes) - len(unnamed), 'gene')} from {origin}"
    sentence = f"Named {named}."
    if unnamed:
        sentence += (
            f" {len(unnamed):,} have no single symbol there and keep their id: {some(unnamed)}."
        )
    notice = Notice("genes_named", sentence, {"unnamed": len(unnamed)}, clause=f"named {named}")
    gene_info = matrix.gene_info | {FILE_ID: matrix.genes}
    return replace(matrix, genes=genes, gene_info=gene_info).noting(notice)


def _symbols_in(title: str, cells: list[str]) -> list[str]:
    if not soft.is_assignment(title):
        return cells
    return [soft.only_gene(soft.assigned_symbols(cell)) for cell in cells]


def _placeholders(symbols: list[str]) -> set[str]:
    """The names that stand for no gene: the usual marks, a repeated 0, and a crowded name.

    >>> sorted(_placeholders(["TP53", "TP53", "0", "0", "MYC", "---"]))
    ['---', '0']
    """
    rows = Counter(symbols)
    repeated = [name for name in rows if rows[name] > 1]
    marks = placeholders(symbols)
    if not repeated:
        return marks
    if "0" in repeated:
        marks.add("0")
    least = max(CROWDED_ROWS, CROWDED_TIMES * np.median(list(rows.values())))
    if any(rows[name] >= least for name in repeated if name not in marks):
        for name, known in zip(rows, identify(list(rows)).facts["symbol"], strict=True):
            if rows[name] >= least and not known:
                marks.add(name)
    return marks


def _with_ids_for_placeholders(matrix: Matrix) -> Matrix:
    """Rows that share a placeholder are not one gene, so they go by their ids if there are any."""
    marks = _placeholders(matrix.genes)
    column = _column_of_ids(matrix) if marks else None
    if column is None:
        return matrix
    pairs = zip(matrix.genes, matrix.gene_info[column], strict=True)
    genes = [own_id if gene in marks else gene for gene, own_id in pairs]
    unnamed = count(sum(gene in marks for gene in matrix.genes), "row")
    clause = f"named {unnamed} with a placeholder for a symbol by the column {column}"
    notice = change("named_by_id", clause, some(sorted(marks)), column=column)
    return replace(matrix, genes=genes).noting(notice)


def _column_of_ids(matrix: Matrix) -> str | None:
    """The first column that has a word of its own for every row."""
    for title, cells in matrix.gene_info.items():
        are_words = all(len(cell.split()) == 1 for cell in cells)
        if are_words and len(set(cells)) == len(cells) and _may_hold_ids(title, cells):
            return title
    return None


def _may_hold_ids(title: str, cells: list[str]) -> bool:
    """Distinct numbers may as well be lengths or positions, unless their title tells."""
    if vocabulary.GENE_NAME_COLUMN.match(title) or vocabulary.PLAIN_ID_COLUMN.match(title):
        return True
    return title.lower().endswith("id") or not any(map(looks_numeric, cells))


def _look_up(genes: list[str], source: Source) -> list[str]:
    table = read_text_table(next(iter(open_sheets(source, None, None, "sheet").values())))
    rows = [tuple(table.header), *table.rows]  # harmless if it is a header, and needed if it is not
    wanted = [_without_version(gene) for gene in genes]
    in_any_case = {gene.casefold() for gene in wanted}
    hits = [
        len({_without_version(row[j]).casefold() for row in rows} & in_any_case)
        for j in range(len(table.header))
    ]
    key = hits.index(max(hits))
    others = [j for j in range(len(hits)) if j != key and (table.header[j] or len(hits) == 2)]
    named = [j for j in others if _SYMBOL_COLUMN.search(table.header[j])]
    named += [j for j in others if soft.is_assignment(table.header[j])]
    if len(others) == 1:  # then it needs no title
        named = others
    if not max(hits) or not named:
        raise DataError(
            f"{source.name} does not map these genes ({some(genes, 3)}) to symbols. "
            "Give a table with one column of these ids and one headed 'symbol'."
        )
    column = min(named, key=lambda j: "symbol" not in table.header[j].lower())
    symbols = _symbols_in(table.header[column], [row[column] for row in rows])
    found: dict[str, set[str]] = {}
    for row, symbol in zip(rows, symbols, strict=True):
        of_id = found.setdefault(_without_version(row[key]), set())
        if symbol not in NO_SYMBOL:
            of_id.add(symbol)
    only = {name: of_id.pop() if len(of_id) == 1 else "" for name, of_id in found.items()}
    return soft.of_probes({"symbol": only}, wanted)["symbol"]


def _without_version(gene: str) -> str:
    return gene.split(".")[0] if gene.startswith("ENS") and vocabulary.GENE_ID.match(gene) else gene


def told_species(matrix: Matrix) -> str | None:
    return next(iter(matrix.gene_info.get(SPECIES, [])), None)


def own_symbols(matrix: Matrix) -> list[str]:
    """The file's column of gene symbols. Empty if it has none, or if the genes go by theirs."""
    titles = [title for title in matrix.gene_info if _SYMBOL_COLUMN.search(title)]
    titles = [title for title in titles if not OF_ANOTHER_SPECIES.search(title)]
    if not titles or FILE_ID in matrix.gene_info:
        return []
    cells = matrix.gene_info[min(titles, key=lambda title: "symbol" not in title.lower())]
    marks = NO_SYMBOL | _placeholders(cells)
    return ["" if cell in marks else cell for cell in cells]


def names_in(matrix: Matrix) -> GeneNames:
    known = identify(matrix.gene_info.get(LOOK_UP, matrix.genes), told_species(matrix))
    return GeneNames(matrix.genes, matrix.gene_info.get(FILE_ID, []), known)


def keep_listed(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Keeps the genes of the user's list and gene set, by any of their names."""
    wanted = list(recipe.genes)
    if recipe.gmt and recipe.gene_set:
        sets = read_gmt(recipe.gmt)
        if recipe.gene_set not in sets:
            raise Question(
                f"{recipe.gmt.name} has no set {recipe.gene_set!r}.", "gene_set", list(sets)
            )
        wanted = list(dict.fromkeys(wanted + sets[recipe.gene_set]))
    elif not wanted:
        return matrix
    names = names_in(matrix)
    places = {name: names.look_up(name) for name in wanted}
    absent = [name for name in wanted if not places[name]]
    origin = f"the set {recipe.gene_set}" if recipe.gene_set else "the list"
    # Two names of one gene count once.
    found = len({frozenset(rows) for rows in places.values() if rows})
    if found < MIN_GENES:
        raise DataError(
            f"Only {found} of the {len(wanted):,} genes of {origin} are in the "
            f"data, and at least {MIN_GENES} are needed. Not found: {some(absent) or 'none'}. The "
            f"data has names such as {some(matrix.genes, 3)}; if those are probes or ids, add a "
            "table of symbols."
        )
    clause = f"kept the {found:,} genes of {origin} that are in the data"
    notices = [change("listed_genes_kept", clause, kept=found)]
    if absent:
        sentence = (
            f"{count(len(absent), 'gene')} of {origin} not found in the data: {some(absent, 200)}."
        )
        notices.append(Notice("listed_genes_absent", sentence, {"genes": absent}, warning=True))
    if human := [name for name in wanted if names.by_orthologue(name)]:
        clause = (
            f"matched {count(len(human), 'human gene')} of {origin} to {names.known.species} "
            f"orthologues: {some(human)}"
        )
        notices.append(change("listed_by_orthologue", clause, genes=human))
    listed = np.zeros(len(matrix.genes), bool)
    listed[[j for rows in places.values() for j in rows]] = True
    return _keep(matrix, listed).noting(*notices)


def _keep(matrix: Matrix, chosen: Mask) -> Matrix:
    """Keeps the chosen genes, and those that were asked for besides."""
    added = marked(matrix, ASKED_FOR) & ~chosen
    if added.any():
        marks = ["yes" if is_added else "" for is_added in added]
        matrix = matrix.with_gene_column(ADDED, marks)
    return matrix.with_genes(np.flatnonzero(chosen | added))


def marked(matrix: Matrix, column: str) -> Mask:
    """The genes that have a mark in this column of `gene_info`."""
    return np.array(matrix.gene_info.get(column, [""] * len(matrix.genes))) != ""


def keep_most_variable(matrix: Matrix, groups: dict[str, Ints], top: int | None) -> Matrix:
    """Ranks by the pooled variance within the network's `groups`, which are given by their rows.

    Genes that only differ between groups say nothing about links. Genes with low counts
    come last, as their logs vary most by chance.
    """
    among = np.flatnonzero(~marked(matrix, ADDED))
    if top is None or top >= len(among):
        return matrix
    by_group = [matrix.values[rows].var(axis=0) * len(rows) for rows in groups.values()]
    spread = np.sum(by_group, axis=0)[among]
    chosen = np.zeros(len(matrix.genes), bool)
    chosen[among[np.lexsort((-spread, have_low_counts(matrix, groups)[among]))[:top]]] = True
    clause = f"kept the {top:,} genes that vary most within groups, of {len(among):,}"
    notice = change("most_variable_kept", clause, kept=int(top), among=len(among))
    if len(by_group) > 1:
        notice = replace(
            notice,
            sentence=f"{notice.sentence} A difference between groups does not count, so genes that "
            "tell them apart may be missing. They can be added by name (also).",
            clause=f"{clause} (by pooled variance, to which differences between the groups' means "
            "do not contribute)",
        )
    matrix = _keep(matrix, chosen).noting(notice)
    if kind_in(matrix.notices) is not ValueKind.Z_SCORES:
        return matrix
    sentence = (
        "z-scores give every gene the same variance, so this ranking says nothing about the "
        "genes, except that it favours those that differ least between groups. Choose genes "
        "by a list or a gene set, or load the values from before they were scaled."
    )
    return matrix.noting(Notice("ranked_z_scores", sentence, warning=True))


def have_low_counts(matrix: Matrix, groups: dict[str, Ints]) -> Mask:
    """For each gene, whether its counts are low in any of these groups. No other values are."""
    low = np.zeros(len(matrix.genes), bool)
    if matrix.reads:
        for rows in groups.values():
            reads = matrix.reads.of(rows)
            for genes, slab in matrix.in_slabs(rows):
                low[genes] |= are_low(reads.counts(slab))
    return low
