"""Which genes differ in level, or follow a trait. Levels choose their own genes and samples."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from thp_core.analyses.levels import words
from thp_core.analyses.levels.model import model_of
from thp_core.analyses.levels.question import LevelQuestion, checked_question, sides_of
from thp_core.analyses.levels.table import level_table
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.notice import Notice
from thp_core.support.errors import DataError
from thp_core.support.wording import readable

# Warnings about the data that have no bearing on its levels.
ABOUT_THE_NETWORK = {
    "added_genes_absent",
    "added_genes_set_aside",
    "duplicated_genes",
    "few_genes_for_cpm",
    "listed_genes_absent",
    "probes_unknown",
    "ranked_z_scores",
    "shared_genes",
}


@dataclass(frozen=True, eq=False, repr=False)
class LevelsRecord:
    """A finished comparison: made by `find_levels`, or read from a saved analysis.

    Attributes:
        data: The whole study.
        table: The columns of `Dataset.levels`, for every gene. The smallest p-value comes first,
            ties keep the file's order, and untested genes come last. The index is the gene's
            column in `every_gene(data)`.
        sides: What a positive change is higher in, then a negative one. Empty for an F test.
        summary: The answer in one sentence.
        notices: What qualifies it, such as how many genes were too low to test.
        method: How the genes were tested, for the methods paragraph.
    """

    data: DataRecord
    question: LevelQuestion
    table: pd.DataFrame
    sides: tuple[str, ...]
    summary: str
    notices: list[str]
    method: str
    memo: dict[str, Any] = field(default_factory=dict, init=False)  # what is derived from it

    @property
    def alpha(self) -> float:
        return self.question.alpha

    @property
    def differs(self) -> pd.Series:
        """For each row of the table, whether the gene passes."""
        return self.table.q_value <= self.alpha

    @property
    def warnings(self) -> list[Notice]:
        """Those about the data that bear on this answer."""
        warnings = [note for note in self.data.notes if note.warning]
        return [note for note in warnings if note.kind not in ABOUT_THE_NETWORK]

    @property
    def change_title(self) -> str:
        return words.change_title(self.data, self.question, self.sides)

    def direction(self, higher_in: str) -> str:
        """A value of that column in words, such as "higher in T" or "rising with age"."""
        return words.direction(self.question, self.sides, higher_in)

    def verdict(self, gene: str) -> str:
        """For one gene, to follow "Level:"."""
        whole = every_gene(self.data)
        column = whole.index(gene)
        row = self.table.loc[column]
        if np.isnan(row.p_value):
            if any(np.isnan(x[:, column]).any() for x in whole.groups.values()):
                return "not tested, as its gaps leave too few values."
            if self.data.reads:
                return "not tested, as it has too few reads."
            return "not tested, as it is undetected or constant."

        verdict = "no clear difference"
        if row.q_value <= self.alpha:
            verdict = "differs"
            if pd.notna(row.higher_in):
                verdict += f", {self.direction(row.higher_in)}"
        facts = [f"q-value {readable(row.q_value)}"]
        if pd.notna(row.absent_in):
            facts.insert(0, f"absent in {row.absent_in}")
        elif pd.notna(row.log2_change):
            digits = ".2f" if self.question.trait is None else ".3g"
            facts.insert(0, f"log2 change {row.log2_change:{digits}}")
        return f"{verdict} ({', '.join(facts)})."


def find_levels(data: DataRecord, *arguments: Any, **keywords: Any) -> LevelsRecord:
    """Checks a question, given as to `checked_question`, and answers it."""
    return answer(data, checked_question(data, *arguments, **keywords))


def answer(data: DataRecord, question: LevelQuestion) -> LevelsRecord:
    """Answers a question from `checked_question`, on the whole study that `data` belongs to."""
    study = data.study
    model = model_of(study, question)
    table = level_table(study, question, model)
    if not table.p_value.count():
        why = "too few reads" if study.reads else "too many gaps, or no variation"
        raise DataError(
            f"No gene can be tested for its level: all have {why}. Check what the values were "
            "taken for (values)."
        )
    return LevelsRecord(
        study,
        question,
        table,
        sides_of(study, question),
        words.summary(study, question, table),
        words.notices(study, question, model, table),
        words.method(study, question, model, table),
    )
