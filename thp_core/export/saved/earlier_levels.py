"""The levels as format 3 showed them. That format holds only which groups were compared.

They came from today's linear model, but with no choice of genes, no weights and no test of absence,
and the change was the first group less the second.
"""

from itertools import zip_longest

import numpy as np
import pandas as pd

from thp_core.analyses.levels import words
from thp_core.analyses.levels.model import model_of
from thp_core.analyses.levels.question import checked_question, sides_of
from thp_core.analyses.levels.table import COLUMNS
from thp_core.analyses.levels.values import LevelValues
from thp_core.data.dataset import DataRecord
from thp_core.inference.group_tests import q_values_of
from thp_core.inference.linear_model import fit_genes
from thp_core.inference.moderation import moderated_test
from thp_core.knowledge.gene_names import names_of
from thp_core.support.saved_tables import of_table
from thp_core.support.sections import Section
from thp_core.support.wording import some


def answer_levels(saved: Section, data: DataRecord) -> None:
    """Adds the table and its sentences to the section of the levels."""
    if len(data.groups) == 2 and not (saved["groups"] or saved["versus_rest"]):
        saved["groups"] = list(data.groups)
    question = checked_question(data, saved["groups"], saved["versus_rest"], alpha=saved["alpha"])
    model, sides = model_of(data, question), sides_of(data, question)
    values = LevelValues.of(data, model.rows)
    logs = values.logs(slice(None))
    fits = fit_genes(model.design, logs)
    known = fits.df_tested == len(model.design.contrasts)
    fits = fits._replace(df=np.where(known, fits.df, 0))
    p_values = moderated_test(fits, by_moments=True).p_value

    if sides:
        changes, higher_in = fits.effect, np.array(sides)[(fits.effect < 0).astype(int)]
    else:
        means = fits.slopes[:, : len(model.groups)]
        changes, higher_in = np.ptp(means, axis=1), np.array(model.groups)[means.argmax(axis=1)]
    symbols = [symbol or None for symbol in names_of(values.whole).known.facts["symbol"]]
    table = pd.DataFrame({"gene": values.whole.genes, "symbol": symbols})
    table = table.assign(log2_change=changes, higher_in=higher_in)
    table.loc[~known, ["log2_change", "higher_in"]] = np.nan
    table = table.assign(p_value=p_values, q_value=q_values_of(p_values), mean=np.nanmean(logs, 0))
    table = table.reindex(columns=COLUMNS).sort_values("p_value", kind="stable")

    saved |= question.arguments() | {"table": of_table(table), "sides": list(sides)}
    saved["summary"] = words.summary(data, question, table)
    saved["method"] = words.method(data, question, model, table)
    saved["notices"] = words.notices(data, question, model, table)
    by_group = [note.facts.get("switched", []) for note in data.notes]
    switched = [gene for turn in zip_longest(*by_group) for gene in turn if gene]
    if switched:
        flat = f"These genes are flat in one group, and not tested: {some(switched, 8)}."
        saved["notices"].append(flat)
