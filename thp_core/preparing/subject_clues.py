"""Finds the subjects where the user named none, in the sheet or the sample names.

It takes them where the evidence decides, and asks where it does not. It never stops a load.
"""

import re
import shlex
from collections import Counter
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from thp_core.data.notice import Notice
from thp_core.data.recipe import BARCODE, SAME_NAME, Recipe
from thp_core.preparing import annotations, made_groups, subject_names, subjects
from thp_core.preparing.agreement import values_agree
from thp_core.preparing.grouping import GROUP, SUBJECT, labels_in
from thp_core.preparing.subject_names import are_matched, groups_of_values, has_repeats
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import vocabulary
from thp_core.reading.sample_ids import tcga_patient
from thp_core.support.wording import count, some

QUESTION, BLOCK = "possible_subjects", "possible_block"

_ID = "( (submitter )?(id|identifier|no|nr|num|number|code|name|barcode))"
_INDIVIDUAL = f"({subject_names.INDIVIDUAL}|twin|pair)s?{_ID}?|case{_ID}"
_LITTER = f"(litter|cage|dam|family)s?{_ID}?"
INDIVIDUAL_TITLE = vocabulary.whole(rf"(.*[\W_])?({_INDIVIDUAL})[\W_]*(ch1)?")
LITTER_TITLE = vocabulary.whole(rf"(.*[\W_])?({_LITTER})[\W_]*(ch1)?")
# Among the genes nothing may come before the word: ALBU_MOUSE is a protein, and dam a gene.
TITLE_AMONG_GENES = vocabulary.whole(rf"(?!dam\Z)({_INDIVIDUAL}|{_LITTER})")
# Words for what samples share without being one subject, as in "age of patient".
OTHER_WORDS = re.compile(
    r"(?<![a-z])(of|per|age|sex|gender|stage|grade|tnm|batch|plate|run|lane|site|cent(er|re)|chip"
    r"|slide|array|pool|plex|channel|well|row|col|column|position|index|order|rep|replicate|date"
    r"|time|timepoint|visit|dose|score|cluster|weight|treatment|drug|compound|pert|condition"
    r"|(hour|day|week|month|year)s?)(?![a-z])"
)

FEWEST_IN_A_GROUP = 3  # subjects that each group must keep
FEWEST_MATCHED = 4  # values; fewer have too few other assignments
# These are judgements. They keep categories and batches out of the question.
FEWEST_UNTITLED, MOST_SAMPLES_EACH = 10, 4


class _Names(Enum):
    """What a clue's title or form says that its values name."""

    INDIVIDUALS = auto()
    LITTERS = auto()
    SOMETHING_ELSE = auto()
    UNKNOWN = auto()


class _Clue(NamedTuple):
    subject: str  # the value to give the option
    cells: list[str]
    names: _Names


def ask(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Sets the column SUBJECT if subjects are found, or adds a question if there may be some."""
    groups = matrix.sample_info[GROUP]
    if recipe.subject == SAME_NAME:
        return subjects.take_from_names(matrix, recipe)
    are_settled = SUBJECT in matrix.sample_info and not recipe.same_subject
    if recipe.subject is not None or are_settled:
        return matrix

    clues = _clues(matrix, recipe)
    blocks = [clue for clue in clues if _is_block(clue, groups)]
    clues = [clue for clue in clues if clue not in blocks]
    named = [clue for clue in clues if clue.names in (_Names.INDIVIDUALS, _Names.LITTERS)]
    sure = [clue for clue in named if _leaves_enough(clue.cells, groups)]
    # The largest unit holds the others, as a litter holds its animals.
    found = min(sure, key=lambda clue: len(set(_sets(clue.cells))), default=None)
    found = found or next((clue for clue in clues if _pairs_agree(clue, matrix)), None)
    if found:
        matrix = _taken(found, matrix, recipe)
    elif doubt := next((clue for clue in named + clues if _is_doubt(clue, matrix)), None):
        matrix = matrix.noting(_question(doubt, matrix))
    if blocks and not (found and _spans_groups(found.cells, groups)):
        matrix = matrix.noting(_block_offer(blocks[0]))
    return matrix


def numeric_columns(matrix: Matrix) -> list[str]:
    """Columns of numbers that were read as genes, but have the title of a subject."""
    return list(filter(TITLE_AMONG_GENES.match, matrix.genes))


def _clues(matrix: Matrix, recipe: Recipe) -> list[_Clue]:
    """Whatever repeats among the samples, and has no other use."""
    groups = matrix.sample_info[GROUP]
    if numeric := numeric_columns(matrix):
        matrix = matrix.as_sample_info(numeric)
    behind_groups = made_groups.sources(
        annotations.group_column(matrix.notices), matrix.sample_info
    )
    clues = []
    for column in matrix.sample_info:
        if column not in (*annotations.OWN_COLUMNS, *behind_groups, recipe.group):
            clues.append(_Clue(column, labels_in(matrix, column), _named_by_title(column)))
    if any(map(tcga_patient, matrix.samples)):
        clues.append(_Clue(BARCODE, subjects.named_by(matrix, BARCODE), _Names.INDIVIDUALS))
    else:
        cells = subject_names.subjects_in(matrix.samples, groups)
        # Mouse1 of one genotype is not Mouse1 of the other, so pairs have to agree.
        is_sure = subject_names.are_spelled_out(cells) and not are_matched(cells, groups)
        clues.append(_Clue(SAME_NAME, cells, _Names.INDIVIDUALS if is_sure else _Names.UNKNOWN))

    # Whatever divides the samples as a covariate or a treatment does is another name for it.
    adjusted = [_sets(labels_in(matrix, name)) for name in recipe.covariates]
    others = [_sets(clue.cells) for clue in clues if clue.names is _Names.SOMETHING_ELSE]
    kept = []
    for clue in clues:
        if not has_repeats(clue.cells) or _sets(clue.cells) in adjusted:
            continue
        is_alias = clue.names is _Names.UNKNOWN and _sets(clue.cells) in others
        kept.append(clue._replace(names=_Names.SOMETHING_ELSE) if is_alias else clue)
    return kept


def _named_by_title(title: str) -> _Names:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()
    if OTHER_WORDS.search(words):
        return _Names.SOMETHING_ELSE
    if INDIVIDUAL_TITLE.match(title):
        return _Names.INDIVIDUALS
    return _Names.LITTERS if LITTER_TITLE.match(title) else _Names.UNKNOWN


def _sets(cells: list[str]) -> list[int]:
    """The same for columns that divide the samples in the same way. An empty cell stands alone."""
    first: dict[str, int] = {}
    return [first.setdefault(cell, i) if cell else i for i, cell in enumerate(cells)]


def _spans_groups(cells: list[str], groups: list[str]) -> bool:
    return any(len(set(place)) > 1 for place in groups_of_values(cells, groups))


def _is_block(clue: _Clue, groups: list[str]) -> bool:
    is_litter = clue.names is _Names.LITTERS and len(set(filter(None, clue.cells))) > 1
    return is_litter and _spans_groups(clue.cells, groups)


def _leaves_enough(cells: list[str], groups: list[str]) -> bool:
    kept = Counter(group for _, group in set(zip(_sets(cells), groups, strict=True)))
    return min(kept.values()) >= FEWEST_IN_A_GROUP


def _pairs_agree(clue: _Clue, matrix: Matrix) -> bool:
    groups = matrix.sample_info[GROUP]
    if len(set(filter(None, clue.cells))) < FEWEST_MATCHED or not are_matched(clue.cells, groups):
        return False
    return values_agree(matrix.values, clue.cells, groups)


def _is_doubt(clue: _Clue, matrix: Matrix) -> bool:
    """Whether a clue that was not taken is worth a question."""
    groups, sizes = matrix.sample_info[GROUP], Counter(filter(None, clue.cells))
    if clue.names is _Names.SOMETHING_ELSE:
        return False
    are_ids = subject_names.look_like_ids(clue.cells)
    if clue.names is not _Names.UNKNOWN:  # two values may be a yes and a no
        return len(sizes) > 2 or (len(sizes) == 2 and are_ids)
    if are_matched(clue.cells, groups):
        return are_ids
    are_many_small_sets = FEWEST_UNTITLED <= len(sizes) >= sizes.total() / MOST_SAMPLES_EACH
    if not are_many_small_sets or 2 * sizes.total() < len(groups):
        return False
    return are_ids or values_agree(matrix.values, clue.cells, groups)


def _taken(clue: _Clue, matrix: Matrix, recipe: Recipe) -> Matrix:
    if clue.subject in matrix.genes:
        matrix = matrix.as_sample_info([clue.subject])
    is_titled = clue.names in (_Names.INDIVIDUALS, _Names.LITTERS)
    reason = "They repeat" if is_titled else "Samples that share one are alike"
    reason += f": {some(_repeated(clue.cells), 3)}."
    return subjects.take_found(matrix, replace(recipe, subject=clue.subject), clue.cells, reason)


def _repeated(cells: list[str]) -> dict[str, int]:
    return {name: n for name, n in Counter(filter(None, cells)).items() if n > 1}


def _question(clue: _Clue, matrix: Matrix) -> Notice:
    repeated = _repeated(clue.cells)
    evidence = (
        f"{subjects.origin(matrix, clue.subject)} may tell of patients, donors or litters: "
        f"{count(sum(repeated.values()), 'sample')} share {count(len(repeated), 'value')} "
        f"({some(repeated, 3)})."
    )
    if not _leaves_enough(clue.cells, matrix.sample_info[GROUP]):
        evidence += f" A group would keep fewer than {FEWEST_IN_A_GROUP} of them."
    sentence = (
        f"{evidence} Samples of one subject give false links if they are taken as independent. If "
        f"these are subjects, say so on the Data page, or with subject={clue.subject!r} (--subject "
        f"{shlex.quote(clue.subject)}). If not, subject='none' ends this warning."
    )
    return Notice(QUESTION, sentence, {"subject": clue.subject, "evidence": evidence}, warning=True)


def _block_offer(clue: _Clue) -> Notice:
    evidence = f"The values of {clue.subject} span the groups, so it is a block and not a subject."
    sentence = (
        f"{evidence} To adjust for it, use the Data page, or covariates=[{clue.subject!r}] "
        f"(--covariate {shlex.quote(clue.subject)})."
    )
    return Notice(BLOCK, sentence, {"covariate": clue.subject, "evidence": evidence})
