"""Files to a data set: `read` finds what the files hold, and `prepare` makes it ready."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from thp_core.data import quality
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import MIN_GENES, network_groups, why_no_network
from thp_core.data.notice import Notice, sentences
from thp_core.data.recipe import INDEPENDENT, Recipe
from thp_core.data.source import Source
from thp_core.downloads.catalogue import EXAMPLES, read_example
from thp_core.preparing import (
    added_genes,
    annotations,
    cleaning,
    covariates,
    gaps,
    gene_choice,
    gene_ids,
    grouping,
    made_groups,
    named_columns,
    network_genes,
    scale,
    single_cells,
    subject_clues,
    subjects,
    units,
)
from thp_core.preparing.sample_checks import with_sample_warnings
from thp_core.preparing.title_groups import with_title_groups
from thp_core.reading.corner import corner_of
from thp_core.reading.files.containers import can_be_data
from thp_core.reading.gathering import Gathered, gather, not_read
from thp_core.reading.labels import among_data, other_sheets
from thp_core.reading.labels.joining import join_labels
from thp_core.reading.labels.tables import UnusableSheet, read_label_file
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.user_choices import require_known
from thp_core.reading.table_layout import shown_on_refusal
from thp_core.support.arrays import Ints
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import count, some

MOST_ENCLOSED_TABLES = 10


def load_recipe(recipe: Recipe) -> DataRecord:
    return prepare(read(recipe), recipe, keep_matrix=False)


def read(recipe: Recipe) -> Matrix:
    """Returns what the files hold. A sample sheet among the data files serves as a label file."""
    try:
        matrix = _read_as_given(recipe)
    except DataError:
        labelled = _read_with_sheets_apart(recipe)
        if labelled is None:
            raise
        return labelled
    if any(notice.kind == "parts_joined" for notice in matrix.notices):  # one may be a sheet
        return _read_with_sheets_apart(recipe) or matrix
    return matrix


def _read_with_sheets_apart(recipe: Recipe) -> Matrix | None:
    """None unless some of the data files are sheets that name the samples of the others."""
    if any(source.accession for source in recipe.files):  # a guess is not worth a download
        return None
    sheets = among_data.sheets_among(recipe.files, recipe.encoding)
    if not sheets:
        return None
    apart = among_data.as_labels(recipe, sheets)
    try:
        matrix = _read_as_given(apart)
    except UnusableSheet as error:
        if any(file.name == error.file for file in recipe.labels):
            raise
        return None
    # A table about the genes would have turned the matrix round, to name its "samples".
    unguided = _gather(apart, Hints.of(recipe, ())).matrix
    if unguided.genes_in != matrix.genes_in:
        return None
    return matrix.noting(*map(among_data.notice, sheets))


def _read_as_given(recipe: Recipe) -> Matrix:
    if not recipe.files and recipe.example is None:
        raise DataError("No data file was given. Give a file of expression values.")
    label_files = [
        read_label_file(source, recipe.encoding, recipe.label_sheet) for source in recipe.labels
    ]
    if recipe.example is not None:
        matrix = read_example(recipe.example)
        return join_labels(matrix, label_files)
    hints = Hints.of(recipe, set().union(*(file.keys() for file in label_files)))
    matrix, spare = _gather(recipe, hints)
    with shown_on_refusal(matrix.layout):
        require_known(recipe, matrix)
        matrix = replace(matrix, layout=matrix.layout or corner_of(matrix))
        if label_files:
            label_names = {source.name for source in recipe.labels}
            spare = [source for source in spare if source.name not in label_names]
            matrix = join_labels(matrix.noting(*not_read(spare)), label_files)
        else:
            matrix = _with_enclosed_labels(matrix, spare, recipe)
            matrix = _with_labels_of_workbook(matrix, recipe)
    return cleaning.note_dates(with_title_groups(matrix))


def _gather(recipe: Recipe, hints: Hints) -> Gathered:
    accessions = [source.accession for source in recipe.files if source.accession]
    if not accessions:
        return gather(recipe, hints)
    if len(recipe.files) > 1:
        raise DataError(
            f"{accessions[0]} is a GEO accession, and cannot be joined with other data. Give it "
            "by itself."
        )
    from thp_core.downloads.geo_series import read_series  # files need no HTTP library

    return Gathered(read_series(accessions[0], recipe, hints), [])


def prepare(matrix: Matrix, recipe: Recipe, *, keep_matrix: bool = True) -> DataRecord:
    """Cleans the matrix, and splits it into groups.

    Without `keep_matrix`, the result takes over the matrix's memory: do not use the matrix again.
    """
    _require_several_samples(matrix)
    recipe = among_data.as_labels(recipe, among_data.taken(recipe, matrix))
    recipe = named_columns.as_spelt(recipe, matrix)
    matrix = _with_named_columns(matrix, recipe)
    matrix = grouping.with_further_labels(matrix, recipe)
    standardised = units.are_standardised(matrix.values)  # which shows only in all the samples
    if single_cells.are_cells(matrix):
        matrix = single_cells.as_samples(matrix, recipe)
        settled = replace(recipe, subject=INDEPENDENT)  # so no further subjects are looked for
    else:
        matrix, settled = _chosen_samples(matrix.dense(), recipe), recipe
    _require_enough_genes(matrix)

    matrix = gene_ids.drop_marked_controls(cleaning.drop_flagged(matrix))
    matrix = gene_ids.drop_controls(matrix) if recipe.drop_controls else matrix
    matrix = cleaning.infinite_as_missing(matrix)
    matrix = grouping.drop_small_groups(matrix)
    matrix = cleaning.resolve_repeated_samples(matrix, recipe.repeated_samples)
    matrix = subject_clues.ask(matrix, settled)
    matrix = _merged_and_scaled(matrix, settled, standardised=standardised)
    matrix = grouping.drop_small_groups(matrix)  # again, as samples have gone since
    grouping.require_reference(matrix, recipe.reference)

    matrix = gene_choice.rename_genes(matrix, recipe)
    matrix = cleaning.drop_nameless(matrix)
    matrix = gene_ids.settle_identities(matrix, recipe.species)
    matrix, asked = added_genes.mark(matrix, recipe)
    rows = network_genes.network_rows(matrix, recipe)
    listed = gene_choice.keep_listed(matrix, recipe)
    if listed is matrix:
        del listed  # or its values would outlive the copies that cleaning makes
        whole = matrix = _distinct_genes(matrix, rows, recipe)
    else:  # apart, so that the notices speak of the listed genes alone
        whole, matrix = _distinct_genes(matrix, rows, recipe), _distinct_genes(listed, rows, recipe)
    _require_enough_genes(whole)
    matrix = network_genes.drop_sparse_genes(matrix, rows, recipe.max_missing)
    matrix = gaps.fill(matrix, rows, recipe.covariates)
    matrix = network_genes.drop_low_counts(matrix, rows)
    matrix = network_genes.drop_flat_genes(matrix, rows)
    if recipe.drop_controls is None:
        matrix = network_genes.drop_controls(matrix)
    matrix = gene_choice.keep_most_variable(matrix, rows, recipe.top)
    matrix = added_genes.note(matrix, asked)

    matrix = gene_ids.note_unknown_probes(matrix)
    matrix = gene_ids.note_shared_genes(matrix)
    matrix = covariates.note_adjustments(matrix, recipe.covariates)
    data = _as_dataset(matrix, whole, recipe, in_place=not keep_matrix)
    data = annotations.with_reading_notice(data)
    return with_sample_warnings(annotations.with_coincidence_warning(data))


def _chosen_samples(matrix: Matrix, recipe: Recipe) -> Matrix:
    """The samples that are analysed, with their groups and subjects."""
    grouped = grouping.assign_groups(subjects.assign(matrix, recipe), recipe)
    known = set[str]().union(*cleaning.ways_to_name(matrix), *cleaning.ways_to_name(grouped))
    others = [name for name in recipe.drop_samples if name not in known]
    cleaning.require_samples(matrix, others, "to leave out", "drop_samples")
    matrix = covariates.settle_types(grouped, recipe)
    matrix = cleaning.drop_chosen(matrix, recipe.drop_samples)
    return covariates.drop_unmeasured(matrix, recipe.covariates)


def _merged_and_scaled(matrix: Matrix, recipe: Recipe, *, standardised: bool) -> Matrix:
    """A subject's counts are summed before the logs, and other values averaged after them."""
    matrix, verdict = scale.judge_values(matrix, recipe, standardised=standardised)
    if scale.is_counted(verdict.kind, recipe):
        matrix = subjects.merge(cleaning.drop_empty_samples(matrix), recipe, summed=True)
        return scale.rescale(matrix, recipe, verdict)
    matrix = cleaning.drop_empty_samples(scale.rescale(matrix, recipe, verdict))
    return subjects.merge(matrix, recipe, summed=False)


def _distinct_genes(matrix: Matrix, rows: dict[str, Ints], recipe: Recipe) -> Matrix:
    unusable = partial(network_genes.are_unusable, rows=rows, max_missing=recipe.max_missing)
    return cleaning.resolve_repeated_genes(matrix, recipe.repeated_genes, unusable)


def _with_enclosed_labels(matrix: Matrix, spare: list[Source], recipe: Recipe) -> Matrix:
    """A small table beside the data is its label file, if it names and groups the samples."""
    copies = Counter(source.name for source in spare)
    tables = [source for source in spare if can_be_data(source.name) and copies[source.name] == 1]
    bare, used = matrix, []
    for source in sorted(tables, key=lambda source: len(source.parts))[:MOST_ENCLOSED_TABLES]:
        try:
            if len(source.start(among_data.LARGEST_SHEET)) == among_data.LARGEST_SHEET:
                continue
            table = read_label_file(source, recipe.encoding, None)
            joined = join_labels(matrix, [table])
        except DataError:
            continue
        if {recipe.group, *grouping.candidates(joined)} & (
            joined.sample_info.keys() - matrix.sample_info.keys()
        ):
            sentence = (
                f"{source.name} came with the data and names its samples, so it was used as the "
                "label file."
            )
            matrix = joined.noting(Notice("labels_enclosed", sentence, {"file": source.name}))
            spare = [other for other in spare if other is not source]
            used.append(table)
    if len(used) > 1:
        join_labels(bare, used)  # asks if they disagree
    return matrix.noting(*not_read(spare))


def _with_labels_of_workbook(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Another sheet serves as the label file, if it has the columns that the matrix lacks."""
    named = [name for name in (recipe.group, *recipe.not_groups) if name]

    def is_enough(labelled: Matrix) -> bool:
        has_groups = recipe.group or grouping.candidates(labelled)
        return bool(has_groups) and all(grouping.has_column(labelled, name) for name in named)

    if is_enough(matrix):
        return matrix
    return next(filter(is_enough, other_sheets.joined_to_each(matrix, recipe)), matrix)


def _as_dataset(matrix: Matrix, whole: Matrix, recipe: Recipe, *, in_place: bool) -> DataRecord:
    """`matrix` holds the network's genes, and `whole` every one."""
    every_gene = None
    if whole.values is not matrix.values:
        shared = np.may_share_memory(whole.values, matrix.values)
        every_gene = _record(whole, recipe, in_place=in_place and not shared)
    data = _record(matrix, recipe, in_place=in_place)
    notes = list(matrix.notices)
    if not why_no_network(data):
        linked = [data.groups[group] for group in network_groups(data.sizes, data.covariates)]
        notes += quality.duplicate_notices(linked, data.genes)
    return replace(data, notes=notes, whole=every_gene)


def _record(matrix: Matrix, recipe: Recipe, *, in_place: bool) -> DataRecord:
    rows = grouping.group_rows(matrix)
    groups = dict(zip(rows, matrix.split(list(rows.values()), in_place=in_place), strict=True))
    designs = covariates.designs(matrix, recipe.covariates)
    return DataRecord(
        matrix.genes,
        groups,
        samples={group: pick(matrix.samples, members) for group, members in rows.items()},
        covariates=designs,
        pooled_covariates=covariates.pooled(matrix, recipe.covariates),
        title=(
            EXAMPLES[recipe.example].title
            if recipe.example
            else some((file.name for file in recipe.files), 2)
        ),
        recipe=recipe.by_name(),
        all_groups=matrix.all_groups,
        annotations=annotations.kept_cells(matrix),
        subjects=subjects.by_group(matrix),
        file_ids=matrix.gene_info.get(gene_choice.FILE_ID, []),
        look_up_names=matrix.gene_info.get(gene_choice.LOOK_UP, []),
        symbols=gene_choice.own_symbols(matrix),
        reads=matrix.reads and matrix.reads.of(np.concatenate(list(rows.values()))),
        species=gene_choice.told_species(matrix),
    )


def inspect(recipe: Recipe) -> dict[str, Any]:
    """What the files hold, before any cleaning."""
    matrix = read(recipe)
    recipe = named_columns.as_spelt(recipe, matrix)
    matrix = _with_named_columns(matrix, recipe)
    matrix = grouping.with_further_labels(matrix, recipe)
    groups, notices = {}, sentences(matrix.notices)
    if recipe.group is not None or grouping.candidates(matrix):
        try:
            column = grouping.group_column(matrix, recipe)
        except Question as question:
            notices.append(str(question))
        else:
            labels, on_labels = grouping.study_labels(matrix, column, grouping.named_groups(recipe))
            notices += sentences(on_labels)
            groups = grouping.sizes(labels)
            unlabelled = len(matrix.samples) - sum(groups.values())
            notices.append(
                f"The groups come from the column {column}; {count(unlabelled, 'sample')} without a"
                " label."
            )
    if single_cells.are_cells(matrix):
        notices.append(
            "These are single cells. Those of one donor or sample are summed on loading, if a "
            "column names it (subject). If none does, the results speak of these cells alone."
        )
    if len(matrix.samples) == 1:
        notices.append(
            "This is a single sample. Give the files of all samples together, with a label file."
        )
    for flag, rows in Counter(filter(None, matrix.flags)).items():
        notices.append(
            f"{flag.program} marks {count(rows, 'row')} as unreliable; those will be set aside."
        )
    return {
        "samples": len(matrix.samples),
        "genes": len(matrix.genes),
        "groups": groups,
        "notices": notices,
    }


def _with_named_columns(matrix: Matrix, recipe: Recipe) -> Matrix:
    """A numeric column that is named as the group, the subject or a covariate is not a gene."""
    behind_groups = made_groups.sources(recipe.group or "", {*matrix.sample_info, *matrix.genes})
    named = [
        name
        for name in (*behind_groups, *recipe.not_groups)
        if name and name not in matrix.sample_info
    ]
    if moved := [name for name in named if name in matrix.genes]:
        sentence = f"These describe samples and are not genes: {some(moved)}."
        return matrix.as_sample_info(moved).noting(
            Notice("sample_annotations", sentence, {"columns": moved})
        )
    return matrix


def _require_several_samples(matrix: Matrix) -> None:
    if len(matrix.samples) == 1:
        raise DataError(
            f"The data holds a single sample ({matrix.samples[0]}), and an analysis needs several. "
            "If there is one file for each sample, give them all together, with a label file."
        )


def _require_enough_genes(matrix: Matrix) -> None:
    if len(matrix.genes) < MIN_GENES:
        why = " ".join(
            note.sentence
            for note in matrix.notices
            if note.kind in ("table_read", "genes_set_aside")
        )
        raise DataError(
            f"Only {count(len(matrix.genes), 'gene')} can be used, and an analysis needs at least "
            f"{MIN_GENES}. {why} Give more genes, or check which way round the table was "
            "read (genes_in)."
        )
