"""What the charts of levels share: the leading genes, their labels, and the samples in order."""

import numpy as np
import pandas as pd

from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.analyses.levels.question import Factor, crossed_factors, trait_values
from thp_core.analyses.levels.values import LevelValues
from thp_core.data.dataset import every_gene
from thp_core.knowledge.gene_names import names_of
from thp_core.plotting import style
from thp_core.reading.roles.vocabulary import natural_key
from thp_core.support.arrays import Floats

LEADING_GENES = 20


def leading_genes(levels: LevelsRecord, most: int = LEADING_GENES) -> pd.DataFrame:
    """The rows with the smallest p-values, whether or not they pass."""
    return levels.table.head(most).dropna(subset=["p_value"])


def gene_labels(levels: LevelsRecord, rows: pd.DataFrame) -> pd.Series:
    """For rows of the table: the symbol, or else what the gene goes by."""
    labels = rows.gene.map(names_of(every_gene(levels.data)).label_of)
    return rows.symbol.astype(object).where(rows.symbol.notna(), labels)


def compared_samples(levels: LevelsRecord) -> pd.DataFrame:
    """The samples that the question is about, in the order that shows its answer.

    The index is the place in `all_samples`. `series` is what a sample is coloured by: its group,
    or the first factor of an interaction. An interaction adds its second factor as `step`, and a
    trait its values as `trait`.
    """
    data, question = levels.data, levels.question
    samples = pd.DataFrame({"sample": data.all_samples, "group": data.sample_groups})
    samples = samples[samples.group.isin(question.groups or list(data.groups))]
    if question.interaction:
        first, second = crossed_factors(data)
        samples = samples.assign(
            series=samples.group.map(first.of_group), step=samples.group.map(second.of_group)
        )
        samples = _in_order(samples, "step", _steps(second))
        return _in_order(samples, "series", first.levels)
    samples = samples.assign(series=samples.group)
    if question.trait is None:
        return samples
    samples = samples.assign(trait=trait_values(data, question.trait)[samples.index])
    samples = samples.dropna(subset=["trait"]).sort_values("trait", kind="stable")
    return _in_order(samples, "series", list(data.groups))


def _steps(factor: Factor) -> list[str]:
    """Times and doses in rising order. Other levels keep theirs, with the reference first."""
    if not all(any(map(str.isdigit, level)) for level in factor.levels):
        return factor.levels
    try:
        return sorted(factor.levels, key=float)
    except ValueError:  # such as "day 10"
        return sorted(factor.levels, key=natural_key)


def _in_order(samples: pd.DataFrame, column: str, order: list[str]) -> pd.DataFrame:
    return samples.sort_values(column, key=lambda cells: cells.map(order.index), kind="stable")


def series_colours(levels: LevelsRecord) -> dict[str, str]:
    """For each `series` of `compared_samples`."""
    if levels.question.interaction:
        return style.category_colours(crossed_factors(levels.data)[0].levels)
    return style.group_colours(levels.data)


def values_as_tested(levels: LevelsRecord, genes: list[str]) -> Floats:
    """All samples × these genes, with NaN for gaps. Covariates are not taken out."""
    whole = every_gene(levels.data)
    return LevelValues.of(levels.data).logs(np.array([whole.index(gene) for gene in genes]))
