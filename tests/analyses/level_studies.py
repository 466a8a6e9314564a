"""Simulated experiments for the tests of levels, and their answers by plain maths."""

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import thp_core as thp


def sheet_of(**columns):
    sheet = pd.DataFrame(columns)
    return sheet.set_axis(pd.Index([f"s{i:02}" for i in range(len(sheet))], name="sample"))


def as_table(sheet, values):
    """(samples, genes)."""
    return pd.DataFrame(values, sheet.index, [f"g{j}" for j in range(values.shape[1])])


def logs_for(sheet, genes=80, seed=0):
    random = np.random.default_rng(seed)
    noise = random.normal(size=(len(sheet), genes)) * random.uniform(0.15, 0.6, genes)
    return as_table(sheet, random.uniform(6, 12, genes) + noise)


def counts_for(sheet, genes=400, seed=0):
    random = np.random.default_rng(seed)
    means = np.outer(random.uniform(0.5, 2, len(sheet)), 2 ** random.uniform(0, 11, genes))
    return as_table(sheet, random.poisson(means * random.gamma(20, 1 / 20, means.shape)))


def write(folder, sheet, values):
    values.T.rename_axis("gene").to_csv(folder / "values.csv")
    sheet.to_csv(folder / "sheet.csv")
    return folder / "values.csv", folder / "sheet.csv"


def load(folder, sheet, values, **options):
    if "one_group" not in options:
        options.setdefault("group", "arm")
    return thp.load(*write(folder, sheet, values), **options)


def design_of(sheet, groups, *terms):
    """A column for each group, then those of the terms: text as categories, numbers as they are."""
    parts = [pd.get_dummies(groups)]
    if terms:
        parts.append(pd.get_dummies(sheet[list(terms)], drop_first=True))
    return pd.concat(parts, axis=1).astype(float)


def plain_test(logs, design, contrasts, weights=None):
    """limma's moderated test, one gene at a time. A contrast is {column of the design: weight}."""
    contrast = pd.DataFrame(contrasts, columns=design.columns).fillna(0).to_numpy(float)
    weights = np.ones(logs.shape) if weights is None else weights
    effects, spreads, variances = [], [], []
    df = len(design) - design.shape[1]
    for y, w in zip(logs.to_numpy().T, weights.T, strict=True):
        x = design.to_numpy()
        inverse = np.linalg.inv(x.T @ (w[:, None] * x))
        slopes = inverse @ x.T @ (w * y)
        effects.append(contrast @ slopes)
        spreads.append(contrast @ inverse @ contrast.T)
        variances.append(w @ (y - x @ slopes) ** 2 / df)

    e = np.log(variances) - special.digamma(df / 2) + np.log(df / 2)
    excess = e.var(ddof=1) - special.polygamma(1, df / 2)
    prior_df = 1e9
    if excess > 0:
        prior_df = 2 * optimize.brentq(lambda x: special.polygamma(1, x) - excess, 1e-6, 1e9)
    prior = np.exp(e.mean() + special.digamma(prior_df / 2) - np.log(prior_df / 2))
    moderated = (prior_df * prior + df * np.array(variances)) / (prior_df + df)

    squares = [b @ np.linalg.solve(v, b) for b, v in zip(effects, spreads, strict=True)]
    f = squares / moderated / len(contrast)
    answer = {"statistic": f, "p_value": stats.f.sf(f, len(contrast), df + prior_df)}
    answer["q_value"] = stats.false_discovery_control(answer["p_value"])
    answer["mean"] = logs.mean().to_numpy()
    if len(contrast) == 1:
        change, error = np.ravel(effects), np.sqrt(np.ravel(spreads) * moderated)
        margin = stats.t.ppf(0.975, df + prior_df) * error
        answer |= {"log2_change": change, "statistic": change / error}
        answer |= {"low": change - margin, "high": change + margin}
    return pd.DataFrame(answer, logs.columns)


def plain_count_test(counts, design, contrasts, smallest_group):
    """The filter, the precision weights and the test, as docs/method.md gives them."""
    totals = counts.sum(axis=1).to_numpy(float)
    usual = counts.loc[:, (counts > 0).mean() >= 0.9]
    ratios = np.log2(usual.where(usual > 0))
    offsets = (ratios - ratios.mean()).median(axis=1).to_numpy()
    depths = 2 ** (offsets - offsets.mean()) * stats.gmean(totals)

    scaled = counts.mul(np.median(totals) / totals, axis=0)
    kept = counts.loc[:, ((scaled >= 10).sum() >= smallest_group) & (counts.sum() >= 15)]
    shifts = np.log2((depths + 1) / 1e6)
    logs = np.log2(kept + 0.5).sub(shifts, axis=0)

    fitted = design.to_numpy() @ np.linalg.lstsq(design, logs)[0]
    roots = ((logs.to_numpy() - fitted) ** 2).sum(axis=0) / (len(design) - design.shape[1])
    roots **= 0.25
    levels = logs.mean().to_numpy() + shifts.mean()
    bins = np.array_split(np.argsort(levels), min(20, len(levels) // 50))
    knots, heights = [levels[b].mean() for b in bins], [roots[b].mean() for b in bins]
    weights = np.interp(fitted + shifts[:, None], knots, heights) ** -4
    return plain_test(logs, design, contrasts, weights)


def assert_agrees(table, expected):
    tested = table.dropna(subset="p_value").set_index("gene")
    assert set(tested.index) == set(expected.index)
    for column in expected:
        found = tested.loc[expected.index, column]
        np.testing.assert_allclose(found, expected[column], rtol=1e-4, atol=1e-7, err_msg=column)
