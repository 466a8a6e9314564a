"""Asks about subjects where a column or the sample names repeat as patients would.

It asks only if the user named none, and it changes nothing.
"""

import re
import shlex
from collections import Counter
from typing import NamedTuple

from thp_core.data.notice import Notice
from thp_core.data.recipe import BARCODE, SAME_NAME, Recipe
from thp_core.preparing import subjects
from thp_core.preparing.grouping import ASSIGNED, FROM_NAMES, GROUP, SUBJECT, labels_in
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import vocabulary
from thp_core.reading.sample_ids import tcga_patient
from thp_core.support.wording import count, some

SUBJECT_TITLE = vocabulary.whole(
    r"(.*[\W_])?(patient|subject|subj|donor|individual|participant|person|volunteer|case"
    r"|litter|dam|family|twin|pair|animal|mouse|rat)s?"
    r"( (submitter )?(id|identifier|no|nr|num|number|code|name|barcode))?[\W_]*(ch1)?"
)
# Words for what samples share without being one subject.
OTHER_WORDS = re.compile(
    r"(?<![a-z])(age|sex|gender|stage|grade|tnm|batch|plate|run|lane|site|cent(er|re)|chip|slide"
    r"|array|pool|plex|channel|well|row|col|column|position|index|order|rep|replicate|date|time"
    r"|timepoint|visit|dose|score|cluster|(hour|day|week|month|year)s?)(?![a-z])"
)
TREATMENT = re.compile(r"treatment|drug|compound|pert|condition", re.IGNORECASE)
NUMBERED = re.compile(r"(\D*)\d+")  # such as P07, or 7

# These are judgements. They keep out categories, and numbers that are equal by chance.
FEWEST_TITLED = 4  # "case" with two or three values is a diagnosis
FEWEST_UNTITLED = 10
MOST_SAMPLES_EACH = 4  # on average; a chip or a batch holds more
REGULAR_SHARE = 0.8  # of the samples, in sets of one size
REPEATED_SHARE = 0.3  # of the samples, where the sets differ in size


class _Clue(NamedTuple):
    subject: str  # the value to give the option
    cells: list[str]
    finding: str


def ask(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Adds a warning for the surest clue, if there is one."""
    if recipe.subject is not None or not (clues := _clues(matrix, recipe)):
        return matrix
    subject, cells, finding = clues[0]
    repeated = {name: n for name, n in Counter(filter(None, cells)).items() if n > 1}
    evidence = (
        f"{finding}: {count(sum(repeated.values()), 'sample')} share "
        f"{count(len(repeated), 'value')} ({some(repeated, 3)})."
    )
    sentence = (
        f"{evidence} Samples of one subject give false links if they are taken as independent. If "
        f"these are subjects, say so on the Data page, or with subject={subject!r} (--subject "
        f"{shlex.quote(subject)}). If not, subject='none' ends this warning."
    )
    facts = {"subject": subject, "evidence": evidence}
    return matrix.noting(Notice("possible_subjects", sentence, facts, warning=True))


def numeric_columns(matrix: Matrix) -> list[str]:
    """Columns of numbers that were read as genes, but have the title of a subject."""
    return [gene for gene in matrix.genes if SUBJECT_TITLE.match(gene)]


def _clues(matrix: Matrix, recipe: Recipe) -> list[_Clue]:
    """The surest first."""
    if numeric := numeric_columns(matrix):
        matrix = matrix.as_sample_info(numeric)
    groups = matrix.sample_info[GROUP]
    taken = (GROUP, SUBJECT, ASSIGNED, FROM_NAMES, recipe.group)
    # Replicates of many treatments repeat in the same way, as do the treatments' other names.
    treatments = [
        _sets(cells) for title, cells in matrix.sample_info.items() if TREATMENT.search(title)
    ]
    titled, untitled = [], []
    for column in matrix.sample_info:
        if column in taken:
            continue
        cells = labels_in(matrix, column)
        finding = f"the column {column} repeats as a patient, donor or litter would"
        if _names_something_else(column):
            continue
        if SUBJECT_TITLE.match(column):
            if _can_be_subjects(cells, groups):
                titled.append(_Clue(column, cells, finding))
        elif _repeats_like_subjects(cells) and _sets(matrix.sample_info[column]) not in treatments:
            untitled.append(_Clue(column, cells, finding))

    from_names = []
    if any(map(tcga_patient, matrix.samples)):
        patients = subjects.named_by(matrix, BARCODE)
        if _has_repeats(patients):
            from_names.append(_Clue(BARCODE, patients, "some TCGA barcodes have the same patient"))
    if len(set(matrix.samples)) < len(set(zip(matrix.samples, groups, strict=True))):
        finding = "the same sample names occur in different groups"
        from_names.append(_Clue(SAME_NAME, matrix.samples, finding))
    return [*titled, *from_names, *untitled]


def _names_something_else(title: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()
    return bool(OTHER_WORDS.search(words))


def _sets(cells: list[str]) -> list[int]:
    """The same for columns that divide the samples in the same way."""
    first: dict[str, int] = {}
    return [first.setdefault(cell, i) for i, cell in enumerate(cells)]


def _has_repeats(cells: list[str]) -> bool:
    known = list(filter(None, cells))
    return len(set(known)) < len(known)


def _can_be_subjects(cells: list[str], groups: list[str]) -> bool:
    values = set(filter(None, cells))
    are_the_groups = len(set(zip(cells, groups, strict=True))) == len(set(groups))
    return _has_repeats(cells) and len(values) >= FEWEST_TITLED and not are_the_groups


def _repeats_like_subjects(cells: list[str]) -> bool:
    """Many small sets: of one size, as a design makes them, or with names such as P07."""
    sizes = Counter(filter(None, cells))
    known = sum(sizes.values())
    if len(sizes) < FEWEST_UNTITLED or 2 * known < len(cells):
        return False
    if known > MOST_SAMPLES_EACH * len(sizes):
        return False
    if any(re.fullmatch(r"-?\d*[.,]\d+|\d+([-/.])\w+\1\d+.*", value) for value in sizes):
        return False  # measurements, or dates
    samples_by_size = Counter(sizes[cell] for cell in cells if cell and sizes[cell] > 1)
    if max(samples_by_size.values(), default=0) >= REGULAR_SHARE * known:
        return True
    matches = [NUMBERED.fullmatch(value) for value in sizes]
    stems = {match[1] if match else "" for match in matches}
    are_ids = len(stems) == 1 and any(map(str.isalpha, min(stems)))
    return are_ids and samples_by_size.total() >= REPEATED_SHARE * known
