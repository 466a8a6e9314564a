"""Decides which group each sample is in."""

from collections import Counter
from dataclasses import replace

import numpy as np

from thp_core.data.lost_samples import with_losses
from thp_core.data.notice import Notice, factor_levels
from thp_core.data.quality import SMALLEST_GROUP, require_enough_samples
from thp_core.data.recipe import Recipe
from thp_core.preparing import assay_controls, made_groups
from thp_core.reading.cells.annotation_cells import (
    EMPTY,
    as_seen,
    case_changes,
    in_one_case,
    label_changes,
    read_labels,
    read_numbers,
)
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.formats.geo import PLATFORM
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.name_groups import suggested_groups
from thp_core.reading.notices import cells_read, change
from thp_core.reading.roles import vocabulary
from thp_core.reading.roles.orientation import is_label_like
from thp_core.support.arrays import Ints
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import count, some

# The column of `sample_info` that holds the final groups. No file can have this title.
GROUP = "\0group"
SUBJECT = "\0subject"  # likewise, if subjects were given
CONTROLS_LEFT_OUT = "assay_controls_left_out"
ALL, REST = "all samples", "rest"
FROM_NAMES, ASSIGNED = "sample names", "assigned by hand"  # columns that come from no file


def has_column(matrix: Matrix, column: str) -> bool:
    """In any letter case."""
    info = matrix.sample_info
    return bool(made_groups.sources(made_groups.as_spelt(column, info), info))


def _cells(matrix: Matrix, column: str) -> list[str]:
    if not made_groups.sources(column, matrix.sample_info):
        if not matrix.sample_info:
            raise DataError(
                f"There is no column {column!r}, nor any other column of labels. Add a label file."
            )
        raise Question(f"There is no column {column!r}.", "group", list(matrix.sample_info))
    return made_groups.cells_of(column, matrix.sample_info)


def labels_in(matrix: Matrix, column: str, keep: tuple[str, ...] = ()) -> list[str]:
    """Empty where the label is unknown. `keep` names words for unknown that are groups."""
    cells = _cells(matrix, column)
    if _is_literal(matrix, column):
        keep = tuple(set(cells).difference(EMPTY))
    return read_labels(cells, keep)


def _is_literal(matrix: Matrix, column: str) -> bool:
    as_written = column.endswith(made_groups.AS_WRITTEN) and column not in matrix.sample_info
    return as_written or column == ASSIGNED


def study_labels(
    matrix: Matrix, column: str, keep: tuple[str, ...] = ()
) -> tuple[list[str], list[Notice]]:
    """The labels without those of the assay's controls, and notices on how they were read."""
    cells, labels = _cells(matrix, column), labels_in(matrix, column, keep)
    notices = _respelling_notices(cells, labels)
    way_back = f"To keep them as groups, choose '{column}{made_groups.AS_WRITTEN}' (group)."
    for told in case_changes(cells, labels):
        notices.append(change("labels_merged", f"{told} in the column {column}", advice=way_back))
    for source in made_groups.sources(column, matrix.sample_info):
        if made_groups.CROSSED in column and source != column:
            written = matrix.sample_info[source]
            notices += cells_read(source, case_changes(written, read_labels(written)))
    for told in label_changes(cells, labels):
        notices.append(change("labels_unknown", f"{told} in the column {column}", advice=way_back))
    if _is_literal(matrix, column):
        return labels, notices
    marks = assay_controls.marks(labels, matrix.sample_info)
    rows = [i for i, mark in enumerate(marks) if mark and labels[i] and labels[i] not in keep]
    if rows:
        listed = with_sizes(sizes(pick(marks, rows)), 6)
        clause = f"left out {count(len(rows), 'sample')} taken for controls of the assay: {listed}"
        sentence = f"{clause}. Pools, blanks and calibrators are no group of the study. {way_back}"
        facts = {"samples": pick(matrix.samples, rows)}
        notices.append(Notice(CONTROLS_LEFT_OUT, sentence, facts, warning=True, clause=clause))
    for i in rows:
        labels[i] = ""
    return labels, notices


def named_groups(recipe: Recipe) -> tuple[str, ...]:
    """A label that an option names is a group, whatever it says."""
    merged = [old for _, olds in recipe.merge for old in olds]
    return (*recipe.leave_out, *merged, *filter(None, [recipe.versus_rest, recipe.reference]))


def sizes(labels: list[str]) -> dict[str, int]:
    counts = Counter(filter(None, labels))
    return {group: counts[group] for group in sorted(counts, key=vocabulary.natural_key)}


def candidates(matrix: Matrix, taken: tuple[str, ...] = ()) -> list[str]:
    """The columns that can be the groups, but for those `taken` for something else.

    Those of the label files come before those of the matrix.
    """

    def can_be(column: str, least: int) -> bool:
        labels = labels_in(matrix, column)
        controls = assay_controls.among(labels)
        labels = [label for label in labels if label not in controls]
        are_ids = vocabulary.SAMPLE_NAME_COLUMN.match(column)
        are_numbers = all(looks_numeric(label) for label in labels if label)
        # A judgement: a few numbers can be codes for groups, but many are ages or patients.
        too_many = len(set(labels)) > 12 and (are_ids or are_numbers)
        return (
            column not in (*taken, SUBJECT, PLATFORM)
            and is_label_like(labels, least)
            and not too_many
        )

    for least in (2, 1):
        for columns in (matrix.group_columns, matrix.sample_info):
            if found := [column for column in dict.fromkeys(columns) if can_be(column, least)]:
                return made_groups.with_indicators_joined(found, matrix.sample_info)
    return []


def choices(matrix: Matrix, taken: tuple[str, ...] = ()) -> list[str]:
    """The candidates, and then the pairs of them that are crossed."""
    found = candidates(matrix, taken)
    return found + made_groups.crosses(found, matrix.sample_info)


def cuts(matrix: Matrix, column: str) -> list[str]:
    """The ways to cut the column, if it holds a measurement."""
    cells = matrix.sample_info.get(column)
    return made_groups.cuts(column, cells) if cells and column != ASSIGNED else []


def _offer_to_cut(column: str) -> str:
    return (
        f"The column {column} holds numbers on a scale, and each value would be a group. It can be "
        f"cut, also at a value of your own ('{column}{made_groups.AT}' and the number)."
    )


def group_column(matrix: Matrix, recipe: Recipe) -> str:
    if recipe.assign and ASSIGNED in matrix.sample_info:
        return ASSIGNED
    if recipe.group is not None:
        ways = [] if recipe.merge or recipe.versus_rest else cuts(matrix, recipe.group)
        if ways and made_groups.is_scattered(matrix.sample_info[recipe.group]):
            raise Question(f"{_offer_to_cut(recipe.group)} Where is it to be cut?", "group", ways)
        return recipe.group
    found = candidates(matrix, recipe.not_groups)
    if found == [FROM_NAMES]:  # names may as well tell of runs or plates
        raise Question(
            f"No group column was found. {suggestion(matrix)} Are these the groups?", "group", found
        )
    if len(found) > 1:
        offered = choices(matrix, recipe.not_groups)
        cause = "More than one column could be the groups. Which one is it?"
        if offered != found:
            cause += f" Two can also be combined, as in {offered[len(found)]!r}."
        raise Question(cause, "group", offered)
    if not found:
        raise DataError(
            "No group column was found. Add a label file (labels), name the column (group), give "
            "each sample its group (assign), or analyse all samples as one group (one_group)."
        )
    return found[0]


def with_further_labels(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Adds the columns that come from no file: groups from the names, or assigned by hand."""
    undecided = not (recipe.group or recipe.one_group or recipe.assign)
    if recipe.group == FROM_NAMES or (undecided and not candidates(matrix, recipe.not_groups)):
        matrix = with_suggestion(matrix)
    if recipe.group == FROM_NAMES and FROM_NAMES not in matrix.sample_info:
        raise DataError(
            f"The sample names suggest no groups: {some(matrix.samples, 3)}. Add a label file "
            "(labels), or give each sample its group (assign)."
        )
    return _with_assigned(matrix, recipe) if recipe.assign else matrix


def with_suggestion(matrix: Matrix) -> Matrix:
    """Returns the matrix with the column FROM_NAMES, if the names suggest groups."""
    if FROM_NAMES in matrix.sample_info or not (labels := suggested_groups(matrix.samples)):
        return matrix
    return matrix.with_sample_column(FROM_NAMES, labels)


def suggestion(matrix: Matrix) -> str:
    listed = with_sizes(sizes(labels_in(matrix, FROM_NAMES)), 12)
    return f"The sample names suggest the groups {listed}."


def with_sizes(groups: dict[str, int], most: int) -> str:
    """Lists the groups as in "treated (3), control (4)"."""
    return some((f"{group} ({size})" for group, size in groups.items()), most)


def _with_assigned(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Samples that `assign` does not name keep the label that they have in the group column."""
    if recipe.one_group:
        raise DataError("Give either groups for the samples (assign) or one_group, not both.")
    given, known = {sample: group.strip() for sample, group in recipe.assign}, set(matrix.samples)
    if unknown := [sample for sample in given if sample not in known]:
        raise DataError(
            f"There is no sample {some(unknown)} to give a group. The samples are called "
            f"{some(matrix.samples)}. Correct the names (assign)."
        )
    clause = f"assigned the groups of {count(len(given), 'sample')} by hand"
    labels = [""] * len(matrix.samples)
    partly_given = len(given) < len(known)
    if recipe.group is not None or (partly_given and candidates(matrix, recipe.not_groups)):
        column = group_column(matrix, replace(recipe, assign=()))
        labels, notices = study_labels(matrix, column, named_groups(recipe))
        matrix = matrix.noting(*notices)
        clause += f", over the labels in the column {column}"
    written = [
        given.get(sample, label) for sample, label in zip(matrix.samples, labels, strict=True)
    ]
    labels = in_one_case(written, keep={*labels, *named_groups(recipe)})
    matrix = matrix.noting(*cells_read(ASSIGNED, case_changes(written, labels)))
    examples = some(f"{sample} to {group or 'no group'}" for sample, group in given.items())
    matrix = replace(
        matrix, sample_info=matrix.sample_info | {ASSIGNED: labels}, group_columns=(ASSIGNED,)
    )
    return matrix.noting(change("groups_assigned", clause, examples, samples=list(given)))


def assign_groups(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Keeps the labelled samples of the wanted groups."""
    if recipe.one_group:
        column, labels = ALL, [ALL] * len(matrix.samples)
        notices = [Notice("one_group", "All samples are analysed as one group.")]
    else:
        column = group_column(matrix, recipe)
        labels, notices = study_labels(matrix, column, named_groups(recipe))
        notices = [*_origin_notices(matrix, column), *notices]
    if not any(labels):
        refusal = (
            "No sample has a group label. "
            "Choose another group column, or check the label file's ids."
        )
        raise DataError(with_losses(refusal, [*matrix.notices, *notices]))
    notices += _unlabelled_notices(matrix.samples, labels, [*matrix.notices, *notices])

    renamed = _regroup(sizes(labels), recipe, notices)
    matrix = replace(matrix, all_groups=_all_groups(matrix, column, labels, recipe))
    labels = [renamed.get(label, "") for label in labels]

    matrix = matrix.with_sample_column(GROUP, labels).noting(*notices)
    return matrix.with_samples(np.flatnonzero([bool(label) for label in labels]))


def _respelling_notices(cells: list[str], labels: list[str]) -> list[Notice]:
    pairs = set(zip(cells, labels, strict=True))
    joined = sorted(
        {new for old, new in pairs if new not in ("", old) and as_seen(new) == as_seen(old)}
    )
    if not joined:
        return []
    clause = "merged labels that differ only in spaces or unseen characters"
    return [change("labels_merged", clause, some(joined), groups=joined)]


def _unlabelled_notices(samples: list[str], labels: list[str], told: list[Notice]) -> list[Notice]:
    controls = {s for note in told if note.kind == CONTROLS_LEFT_OUT for s in note.facts["samples"]}
    pairs = zip(samples, labels, strict=True)
    unlabelled = [sample for sample, label in pairs if not label and sample not in controls]
    if not unlabelled:
        return []
    reason = "with no label"
    clause = f"left out {count(len(unlabelled), 'sample')} {reason}"
    return [change("samples_left_out", clause, some(unlabelled), samples=unlabelled, reason=reason)]


def _origin_notices(matrix: Matrix, column: str) -> list[Notice]:
    info = matrix.sample_info
    if column == FROM_NAMES:
        return [change("group_column", "took the groups from the sample names", column=column)]
    first, *others = made_groups.sources(column, info)
    if how := made_groups.described(column, info):
        notices = [change("group_column", f"made the groups {how}", column=column)]
        if not others and (numbers := read_numbers(info[first], first)):
            notices += cells_read(first, numbers.changes)
        return notices
    notices = [
        Notice("group_column", f"The groups come from the column {first}.", {"column": first})
    ]
    if ways := cuts(matrix, column):
        sentence = f"{_offer_to_cut(column)} To cut it, set the group column to {ways[0]!r}."
        notices.append(Notice("groups_on_a_scale", sentence))
    return notices


def _regroup(known: dict[str, int], recipe: Recipe, notices: list[Notice]) -> dict[str, str]:
    """Maps each label that stays to its final group, and adds to `notices`.

    Groups are first left out, then merged, and then one is set against the rest.
    """
    merged = [old for _, olds in recipe.merge for old in olds]
    if unknown := [group for group in (*recipe.leave_out, *merged) if group not in known]:
        raise DataError(f"There is no group {some(unknown)}. The groups are {some(known, 20)}.")
    if twice := [group for group, times in Counter(merged).items() if times > 1]:
        raise DataError(f"{some(twice)} cannot be merged into two groups. Name each group once.")
    renamed = {group: group for group in known if group not in recipe.leave_out}
    if not renamed:
        raise DataError("Every group is left out. Keep at least one.")
    if recipe.leave_out:
        left_out = {group: known[group] for group in recipe.leave_out}
        listed = with_sizes(left_out, 20)
        sentence = f"Left out the groups {listed}, as chosen."
        clause = f"left out the groups {listed}"
        notices.append(Notice("groups_left_out", sentence, {"sizes": left_out}, clause=clause))
    for new, olds in recipe.merge:
        renamed |= {old: new for old in olds if old in renamed}
        clause = f"merged {some(olds, 20)} into {new}"
        notices.append(change("groups_merged", clause, groups=list(olds), into=new))
    if (one := recipe.versus_rest) is not None:
        groups = list(dict.fromkeys(renamed.values()))
        if one not in groups or len(groups) < 2:
            raise DataError(
                f"{one} cannot be set against the rest. The groups are {some(groups, 20)}."
            )
        rest = REST if one != REST else "others"
        renamed = {old: new if new == one else rest for old, new in renamed.items()}
        others = [group for group in groups if group != one]
        clause = f"set {one} against the {rest}"
        notices.append(change("versus_rest", clause, some(others, 20), group=one, rest=others))
    return renamed


def _all_groups(matrix: Matrix, column: str, labels: list[str], recipe: Recipe) -> tuple[str, ...]:
    """The groups that there would be if none were left out, in the order that signs follow.

    That is the order of their names, or of the categories in an object. A file's factor does not
    count, since `--signs` is given before the groups are seen.
    """
    renamed = _regroup(sizes(labels), replace(recipe, leave_out=()), notices=[])
    groups = sorted(set(renamed.values()), key=vocabulary.natural_key)
    factors = factor_levels(matrix.notices) if recipe.is_from_memory else {}
    for source in reversed(made_groups.sources(column, matrix.sample_info)):
        place_of = {category: i for i, category in enumerate(factors.get(source, []))}
        places = {}
        for label, cell in zip(labels, matrix.sample_info[source], strict=True):
            places[renamed.get(label)] = place_of.get(cell, 0)
        groups.sort(key=places.__getitem__)
    return tuple(groups)


def group_rows(matrix: Matrix) -> dict[str, Ints]:
    labels = np.array(matrix.sample_info[GROUP], dtype=object)
    place_of = {group: i for i, group in enumerate(matrix.all_groups)}
    groups = sorted(sizes(matrix.sample_info[GROUP]), key=lambda group: place_of.get(group, 0))
    return {group: np.flatnonzero(labels == group) for group in groups}


def drop_small_groups(matrix: Matrix) -> Matrix:
    """A group of one sample is left out, if a comparison remains without it."""
    known, least = sizes(matrix.sample_info[GROUP]), SMALLEST_GROUP
    small = {group: n for group, n in known.items() if n < least}
    if known and not small:
        require_enough_samples(len(matrix.samples), matrix.notices)
        return matrix
    listed = with_sizes(small, 10)
    if any(notice.kind == "subjects_averaged" for notice in matrix.notices):
        listed += ", counting each subject once"
    if len(known) - len(small) < 2:
        refusal = (
            f"Each group needs at least {least} samples, and these have fewer: {listed or 'all'}. "
            "With so few, nothing can be told from noise. Merge groups (merge), leave the small "
            "ones out (leave_out), or add samples."
        )
        raise DataError(with_losses(refusal, matrix.notices))
    in_large_group = [label not in small for label in matrix.sample_info[GROUP]]
    kept = matrix.with_samples(np.flatnonzero(in_large_group))
    clause = f"left out groups with fewer than {least} samples"
    sentence = f"{clause}: {listed}. To keep their samples, merge them with another group."
    return kept.noting(
        Notice("small_groups_left_out", sentence, {"sizes": small}, warning=True, clause=clause)
    )


def require_reference(matrix: Matrix, reference: str | None) -> None:
    groups = sizes(matrix.sample_info[GROUP])
    if reference is not None and reference not in groups:
        raise DataError(
            f"There is no group {reference} to measure changes from. The groups are "
            f"{some(groups, 20)}. Name one of them (reference)."
        )
