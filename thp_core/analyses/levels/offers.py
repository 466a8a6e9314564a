"""The questions about levels that a study can answer, for a user to choose from."""

from itertools import combinations

from thp_core.analyses.levels.model import model_of
from thp_core.analyses.levels.question import LevelQuestion, reference_last
from thp_core.data.dataset import DataRecord
from thp_core.preparing import annotations
from thp_core.preparing.reference import reference_of
from thp_core.support.caches import once
from thp_core.support.errors import DataError


def offered_questions(data: DataRecord) -> list[LevelQuestion]:
    """At the default alpha, the likeliest first. Empty for one group with no numbers beside it."""
    study = data.study
    return once(study.memo, "level questions", lambda: _of_groups(study) + _of_traits(study))


def _of_groups(data: DataRecord) -> list[LevelQuestion]:
    groups = list(data.groups)
    if len(groups) < 3:
        return [LevelQuestion()] if len(groups) == 2 else []
    of_all = [LevelQuestion(), LevelQuestion(interaction=True)]
    offers = [question for question in of_all if _can_answer(data, question)]
    reference = reference_of(data)
    pairs = sorted(combinations(reference_last(data, groups), 2), key=lambda p: reference not in p)
    against_rest = [LevelQuestion(versus_rest=group) for group in groups]
    if LevelQuestion() not in offers:
        against_rest = []
    return offers + [LevelQuestion(pair) for pair in pairs] + against_rest


def _of_traits(data: DataRecord) -> list[LevelQuestion]:
    offers = []
    for name in annotations.traits(data):
        question = LevelQuestion(trait=name)
        if _can_answer(data, question):
            offers.append(question)
        elif data.subjects:
            within = [LevelQuestion((group,), trait=name) for group in data.groups]
            offers += [question for question in within if _can_answer(data, question)]
    return offers


def _can_answer(data: DataRecord, question: LevelQuestion) -> bool:
    try:
        model_of(data, question)
    except DataError:
        return False
    return True
