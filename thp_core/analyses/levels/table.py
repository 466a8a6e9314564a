"""From the fits of the genes to the table of levels."""

from typing import Any

import numpy as np
import pandas as pd

from thp_core.analyses.levels.absent import absences
from thp_core.analyses.levels.fitting import Fitted, fit_levels
from thp_core.analyses.levels.model import Model
from thp_core.analyses.levels.question import LevelQuestion, crossed_factors, sides_of
from thp_core.analyses.levels.values import LevelValues
from thp_core.data.dataset import DataRecord
from thp_core.inference.group_tests import q_values_of
from thp_core.inference.moderation import moderated_test
from thp_core.knowledge.gene_names import names_of
from thp_core.support.arrays import Floats

COLUMNS = ["gene", "symbol", "log2_change", "higher_in", "p_value", "q_value"]
COLUMNS += ["mean", "statistic", "low", "high", "absent_in"]


def level_table(data: DataRecord, question: LevelQuestion, model: Model) -> pd.DataFrame:
    """`COLUMNS` for every gene, smallest p-value first. The index is the gene's column."""
    values = LevelValues.of(data, model.rows)
    fitted = fit_levels(values, model, against_rest=question.versus_rest is not None)
    test = moderated_test(fitted.fits)
    sides = sides_of(data, question)
    if sides:
        changes = fitted.fits.effect
        higher_in = np.array(sides, dtype=object)[(changes < 0).astype(int)]
    else:
        changes, higher_in = _ranges(data, question, model, fitted)
    higher_in[np.isnan(changes)] = np.nan
    columns = {
        "log2_change": changes,
        "higher_in": higher_in,
        "p_value": test.p_value,
        "mean": fitted.mean,
        "statistic": test.statistic,
        "low": changes - test.margin,
        "high": changes + test.margin,
        "absent_in": np.full(len(changes), np.nan, dtype=object),
    }
    if question.trait is None and not question.interaction:
        _add_absences(columns, values, model, fitted, sides or _compared(question, model))
    columns["q_value"] = q_values_of(columns["p_value"])

    table = pd.DataFrame(columns, fitted.genes).reindex(range(len(values.whole.genes)))
    table["gene"] = values.whole.genes
    table["symbol"] = [symbol or np.nan for symbol in names_of(values.whole).table_symbols]
    return table[COLUMNS].sort_values("p_value", kind="stable")


def _compared(question: LevelQuestion, model: Model) -> tuple[str, ...]:
    return question.groups or tuple(model.groups)


def _ranges(
    data: DataRecord, question: LevelQuestion, model: Model, fitted: Fitted
) -> tuple[Floats, np.ndarray]:
    """For an F test: each gene's highest less its lowest group, and the name of the highest.

    For an interaction these are of the groups' departures from adding the two effects.
    """
    groups = _compared(question, model)
    means = fitted.fits.slopes[:, [model.groups.index(group) for group in groups]]
    if question.interaction:
        effects = []
        for factor in crossed_factors(data):
            for level in factor.levels:
                effects.append([factor.of_group[group] == level for group in groups])
        additive = np.array(effects, float)
        means = means - means @ np.linalg.pinv(additive) @ additive
    is_known = fitted.fits.df_tested == len(model.design.contrasts)
    ranges = np.where(is_known, np.ptp(means, axis=1), np.nan)
    return ranges, np.array(groups, dtype=object)[means.argmax(axis=1)]


def _add_absences(
    columns: dict[str, Any],
    values: LevelValues,
    model: Model,
    fitted: Fitted,
    sides: tuple[str, ...],
) -> None:
    """Puts the proteins that are absent from a side into the `columns`."""
    if len(sides) == 2:
        contrast = model.design.contrasts[0, : len(model.groups)]
        members = np.column_stack([contrast > 0, contrast < 0])
    else:
        members = np.array([[group == side for side in sides] for group in model.groups])
    found = absences(values, model, fitted, members.astype(float))
    p_value = found.p_value
    if len(sides) > 2:  # the better of two tests, each of which gets half of the error rate
        p_value = np.minimum(1, 2 * np.fmin(columns["p_value"][found.rows], len(sides) * p_value))
    names = np.array(sides, dtype=object)
    columns["p_value"][found.rows] = p_value
    columns["higher_in"][found.rows] = names[found.highest]
    columns["absent_in"][found.rows] = [", ".join(names[absent]) for absent in found.absent]


def shown_names(table: pd.DataFrame) -> pd.Series:
    """For each row of a table of levels, its symbol, or else the gene's own name."""
    return table.symbol.astype(object).where(table.symbol.notna(), table.gene)
