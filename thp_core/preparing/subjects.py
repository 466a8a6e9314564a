"""Which samples come from one individual, litter or donor. Each counts once in a group."""

from collections import Counter
from dataclasses import replace

import numpy as np

from thp_core.data.notice import SUBJECTS, Notice, found_subjects
from thp_core.data.recipe import BARCODE, INDEPENDENT, SAME_NAME, Recipe
from thp_core.preparing import annotations, cleaning, covariates, made_groups, subject_names
from thp_core.preparing.grouping import GROUP, SUBJECT, group_rows, has_column, labels_in
from thp_core.reading.cells.annotation_cells import label_changes, read_labels
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.notices import cells_read, change
from thp_core.reading.sample_ids import tcga_patient
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

ORIGINS = {BARCODE: "the patients in the TCGA barcodes", SAME_NAME: "the sample names"}
TAKEN, MERGED = SUBJECTS, "subjects_averaged"  # kinds of notice


def assign(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Adds the column SUBJECT, if the recipe tells of subjects. It is empty where none is known."""
    recipe = _without_none(recipe)
    if recipe.subject is None and not recipe.same_subject:
        return matrix
    if SUBJECT in matrix.sample_info:  # as summed cells have
        subjects = matrix.sample_info[SUBJECT]
    elif isinstance(recipe.subject, str):
        subjects = named_by(matrix, recipe.subject)
        if cells := matrix.sample_info.get(recipe.subject):
            matrix = matrix.noting(*cells_read(recipe.subject, label_changes(cells, subjects)))
        if recipe.subject != SAME_NAME:  # which takes the groups to read
            matrix = _warned_if_unique(matrix, subjects, recipe.subject)
    else:
        given = dict(recipe.subject or ())
        cleaning.require_samples(matrix, given, "to give a subject", "subject")
        subjects = [given.get(sample, "").strip() for sample in matrix.samples]
    for samples in recipe.same_subject:
        cleaning.require_samples(matrix, samples, "to give a subject", "same_subject")
    return _with_subjects(matrix, subjects, recipe)


def take_from_names(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Sets SUBJECT to the part of the names that repeats. The samples must have their groups."""
    subjects = subject_names.subjects_in(matrix.samples, matrix.sample_info[GROUP])
    return _with_subjects(_warned_if_unique(matrix, subjects, SAME_NAME), subjects, recipe)


def take_found(matrix: Matrix, recipe: Recipe, subjects: list[str], reason: str) -> Matrix:
    """Sets SUBJECT to what was found in `recipe.subject`, and tells why, and how to undo it."""
    notices = [note for note in matrix.notices if note.kind != "samples_in_several_groups"]
    matrix = _with_subjects(replace(matrix, notices=notices), subjects, recipe)
    notice = _origin_notice(matrix, recipe)
    evidence = f"{notice.sentence} {reason}"
    sentence = (
        f"{evidence} If the samples are independent, undo this on the Data page, or with "
        "subject='none' (--subject none)."
    )
    facts = {**notice.facts, "found": recipe.subject, "evidence": evidence}
    return matrix.noting(replace(notice, sentence=sentence, facts=facts))


def origin(matrix: Matrix, subject: str) -> str:
    """A value of the option, in words."""
    is_column = subject in matrix.sample_info and subject != SAME_NAME
    return ORIGINS[subject] if subject in ORIGINS and not is_column else f"the column {subject}"


def _with_subjects(matrix: Matrix, subjects: list[str], recipe: Recipe) -> Matrix:
    for samples in recipe.same_subject:
        subjects = _joined(matrix.samples, subjects, samples)
    return matrix.with_sample_column(SUBJECT, subjects)


def _warned_if_unique(matrix: Matrix, subjects: list[str], subject: str) -> Matrix:
    if subject_names.has_repeats(subjects):
        return matrix
    sentence = (
        f"no subject occurs twice in {origin(matrix, subject)}, so it pairs and merges no samples. "
        "If some samples share a patient, donor or litter, name the column that says so (subject)."
    )
    return matrix.noting(Notice("subjects_unique", sentence, {"subject": subject}, warning=True))


def _without_none(recipe: Recipe) -> Recipe:
    """The word "none" only answers the question about subjects."""
    return replace(recipe, subject=None) if recipe.subject == INDEPENDENT else recipe


def named_by(matrix: Matrix, column: str) -> list[str]:
    """Each sample's subject.

    A file's own column wins over a word such as "barcode", unless it holds whole barcodes.
    """
    if column in matrix.sample_info and column != SAME_NAME:
        cells = labels_in(matrix, column)
        if column == BARCODE:
            return [_patient(cell) or cell for cell in cells]
        return cells
    if column == SAME_NAME:
        return matrix.samples
    if column == BARCODE:
        patients = [_patient(sample) for sample in matrix.samples]
        if not any(patients):
            raise DataError(
                "No sample is named by a TCGA barcode, such as TCGA-A1-A0SB-01A. The samples are "
                f"called {some(matrix.samples, 3)}. Name the column of subjects instead (subject)."
            )
        return patients
    raise DataError(
        f"There is no column {column!r} to take the subjects from. The samples' columns are: "
        f"{some(matrix.sample_info, 20) or 'none'}. Name one of them, or add a label file (labels)."
    )


def _patient(barcode: str) -> str:
    """In one spelling, as R turns the hyphens into points."""
    return tcga_patient(barcode).upper().replace(".", "-")


def _joined(samples: list[str], subjects: list[str], same: tuple[str, ...]) -> list[str]:
    """Makes one subject of the samples in `same`, and of all that share a subject with them."""
    rows = {i for i, sample in enumerate(samples) if sample in same}
    known = {subjects[i] for i in rows if subjects[i]}
    name = min(known) if known else _unused(same[0], set(subjects))
    return [name if i in rows or old in known else old for i, old in enumerate(subjects)]


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    return name


def merge(matrix: Matrix, recipe: Recipe, *, summed: bool) -> Matrix:
    """Leaves one sample for each subject and group, under the name of the first.

    Counts are `summed`: the mean of their logs would turn a difference in depth into one of genes.
    """
    if SUBJECT not in matrix.sample_info:
        return matrix
    recipe = _without_none(recipe)
    if found := found_subjects(matrix.notices):
        recipe = replace(recipe, subject=found)
    elif recipe.subject or recipe.same_subject:
        matrix = matrix.noting(_origin_notice(matrix, recipe))
    matrix = _with_own_subjects(matrix, recipe)
    info = matrix.sample_info
    repeats = cleaning.repeats_in(zip(info[GROUP], info[SUBJECT], strict=True))
    if not repeats:
        return matrix
    values = cleaning.averaged(matrix.values, repeats)
    if summed:
        for rows in repeats:
            values[rows[0]] *= len(rows)
    merged = replace(matrix, values=values).noting(_merge_notice(matrix, repeats, summed=summed))
    merged = covariates.averaged(merged, repeats, recipe.covariates)
    later = cleaning.all_but_first(len(matrix.samples), repeats)
    return merged.with_samples(np.flatnonzero(~later))


def _with_own_subjects(matrix: Matrix, recipe: Recipe) -> Matrix:
    subjects = list(matrix.sample_info[SUBJECT])
    unknown = [i for i, subject in enumerate(subjects) if not subject]
    taken = set(subjects)
    for i in unknown:
        subjects[i] = _unused(matrix.samples[i], taken)
        taken.add(subjects[i])
    if unknown and isinstance(recipe.subject, str):
        samples = pick(matrix.samples, unknown)
        clause = f"took {count(len(samples), 'sample')} with no subject as independent"
        matrix = matrix.noting(change("subjects_unknown", clause, some(samples), samples=samples))
    return matrix.with_sample_column(SUBJECT, subjects)


def _origin_notice(matrix: Matrix, recipe: Recipe) -> Notice:
    ways = []
    if isinstance(recipe.subject, str):
        ways.append(f"took the subjects from {origin(matrix, recipe.subject)}")
    elif recipe.subject:
        ways.append(f"assigned the subjects of {count(len(recipe.subject), 'sample')} by hand")
    if recipe.same_subject:
        listed = some(" with ".join(samples) for samples in recipe.same_subject)
        ways.append(f"treated samples as one subject ({listed})")
    subjects = matrix.sample_info[SUBJECT]
    present = set(zip(subjects, matrix.sample_info[GROUP], strict=True))
    groups_of = Counter(subject for subject, _ in present if subject)
    total = len(groups_of) + subjects.count("")
    shared = sum(groups > 1 for groups in groups_of.values())
    clause = f"{' and '.join(ways)} ({count(total, 'subject')}"
    clause += f", {shared:,} of them in more than one group)" if shared else ")"
    return change(TAKEN, clause, subjects=total, in_several_groups=shared)


def _merge_notice(matrix: Matrix, repeats: list[list[int]], *, summed: bool) -> Notice:
    sets = [pick(matrix.samples, rows) for rows in repeats]
    done, result = ("summed the counts of", "sum") if summed else ("averaged", "mean")
    clause = (
        f"{done} each subject's samples within a group ({sum(map(len, sets)):,} samples became "
        f"{len(sets):,})"
    )
    sentence = (
        f"{clause.capitalize()}: {some((' + '.join(samples) for samples in sets), 3)}. Each "
        f"{result} goes by the name of its first sample, and counts as one sample."
    )
    blended = _blended_columns(matrix, repeats)
    for name, groups in blended.items():
        if groups:
            sentence += f" This blends {name}; the groups {groups!r} keep it apart (group)."
    return Notice(MERGED, sentence, {"samples": sets, "blended": blended}, clause=clause)


def _blended_columns(matrix: Matrix, repeats: list[list[int]]) -> dict[str, str]:
    """The columns that differ among merged samples, each with the groups that keep it apart.

    Those are empty if they would leave a sample alone, as a measurement or an id does.
    """
    info, blended = matrix.sample_info, {}
    column = annotations.group_column(matrix.notices)
    for name, cells in info.items():
        if name in annotations.OWN_COLUMNS:
            continue
        labels = read_labels(cells)
        if all(len(set(pick(labels, rows)) - {""}) < 2 for rows in repeats):
            continue
        groups = made_groups.CROSSED.join(filter(None, [column, name]))
        sizes = Counter(pair for pair in zip(info[GROUP], labels, strict=True) if pair[1])
        can_be_groups = min(sizes.values()) > 1 and has_column(matrix, groups)
        blended[name] = groups if can_be_groups and name != column else ""
    return blended


def blended_columns(notices: list[Notice]) -> dict[str, str]:
    """Each column that merging blended, with the groups that keep it apart, if any do."""
    return next((note.facts.get("blended", {}) for note in notices if note.kind == MERGED), {})


def by_group(matrix: Matrix) -> dict[str, list[str]]:
    if SUBJECT not in matrix.sample_info:
        return {}
    subjects = matrix.sample_info[SUBJECT]
    return {group: pick(subjects, rows) for group, rows in group_rows(matrix).items()}
