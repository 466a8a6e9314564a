"""The levels as format 3 showed them. That format holds only which groups were compared.

This is that release's model, kept apart from today's: each gene on the groups, the subjects and
the covariates, with no weights, and the first group less the second.
"""

from itertools import zip_longest

import numpy as np
import pandas as pd
from scipy import linalg, optimize, special

from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.value_kind import ValueKind, kind_in
from thp_core.inference.group_tests import q_values_of, subject_terms
from thp_core.knowledge.gene_names import names_of
from thp_core.preparing.units import look_unlogged
from thp_core.support.arrays import Floats
from thp_core.support.saved_tables import of_table
from thp_core.support.sections import Section
from thp_core.support.wording import count, some

ROUNDING = 1e-9  # the design's columns have a spread of about 1


def answer_levels(saved: Section, data: DataRecord) -> None:
    """Adds the table and its sentences to the section of the levels."""
    groups = list(data.groups)
    design, contrasts = _design(data, groups, saved)
    if saved["groups"] and not _is_testable(design, contrasts):
        groups = [group for group in groups if group in saved["groups"]]
        design, contrasts = _design(data, groups, saved)
    terms, notices = ["the groups"], []
    if design.shape[1] > len(groups):
        terms.append(f"the {count(design.shape[1] - len(groups), 'subject')} in several groups")
    for name, columns in data.pooled_covariates.items():
        x = columns[np.isin(data.sample_groups, groups)]
        x = x[:, np.ptp(x, axis=0) > 0]
        wider = np.hstack([design, (x - x.mean(axis=0)) / x.std(axis=0)])
        if _is_testable(wider, contrasts):
            design = wider
            terms.append(name)
        else:
            notices.append(
                f"Levels are not adjusted for {name}, which cannot be told apart from the groups. "
                "Any difference may be due to that."
            )

    whole, took_logs = every_gene(data), _took_logs(data)
    values = np.vstack([whole.groups[group] for group in groups], dtype=float)
    if took_logs:
        values = np.log2(np.maximum(values, 0) + 1)
    effects, p_values = _moderated_test(design, contrasts, values)
    sides = _sides(list(data.groups), saved)
    if sides:
        changes = effects[:, 0]
        higher_in = np.array(sides, dtype=object)[(changes < 0).astype(int)]
    else:
        means = np.pad(-effects, ((0, 0), (1, 0)))
        changes = np.ptp(means, axis=1)
        higher_in = np.array(groups, dtype=object)[means.argmax(axis=1)]
    higher_in[np.isnan(changes)] = None
    symbols = [symbol or None for symbol in names_of(whole).known.facts["symbol"]]
    table = pd.DataFrame({"gene": whole.genes, "symbol": symbols, "log2_change": changes})
    table = table.assign(higher_in=higher_in, p_value=p_values, q_value=q_values_of(p_values))

    saved["table"] = of_table(table.sort_values("p_value", kind="stable"))
    saved["sides"], saved["took_logs"] = sides, took_logs
    saved["summary"] = _summary(table, sides, len(groups), saved["alpha"])
    saved["notices"] = notices + _notices(data, table, took_logs=took_logs)
    saved["method"] = (
        f"Levels were compared by the moderated {'t' if sides else 'F'} test (Smyth, 2004), in a "
        f"linear model of each gene on {some(terms, len(terms))}, with the Benjamini–Hochberg "
        "correction."
    )


def _design(data: DataRecord, groups: list[str], saved: Section) -> tuple[Floats, Floats]:
    """Samples × terms, the groups first and then the subjects; and contrasts × groups."""
    design = np.repeat(np.eye(len(groups)), [data.sizes[group] for group in groups], axis=0)
    if data.subjects:
        subjects = [subject for group in groups for subject in data.subjects[group]]
        design = np.hstack([design, subject_terms(np.array(subjects, dtype=object))])
    unit = dict(zip(groups, np.eye(len(groups)), strict=True))
    if saved["groups"]:
        first, second = saved["groups"]
        return design, np.array([unit[first] - unit[second]])
    if saved["versus_rest"] is not None:
        one = unit.pop(saved["versus_rest"])
        return design, np.array([one - np.mean(list(unit.values()), axis=0)])
    return design, np.array([unit[groups[0]] - unit[group] for group in groups[1:]])


def _is_testable(design: Floats, contrasts: Floats) -> bool:
    unknown = linalg.null_space(design.T @ design, rcond=ROUNDING)[: contrasts.shape[1]]
    return bool(np.square(contrasts @ unknown).sum() < ROUNDING)


def _moderated_test(design: Floats, contrasts: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Returns the effects, as genes × contrasts, and the p-values. `values` is samples × genes."""
    effects = np.full((values.shape[1], len(contrasts)), np.nan)
    explained, residual, df = np.zeros((3, values.shape[1]))
    patterns, pattern_of = np.unique(~np.isnan(values.T), axis=0, return_inverse=True)
    for pattern, present in enumerate(patterns):  # genes with the same gaps share a design
        x, genes = design[present], np.flatnonzero(pattern_of == pattern)
        if not _is_testable(x, contrasts):
            continue
        y, groups = values[np.ix_(present, genes)], contrasts.shape[1]
        inverse, rank = linalg.pinvh(x.T @ x, rtol=ROUNDING, return_rank=True)
        slopes = inverse @ (x.T @ y)
        found = contrasts @ slopes[:groups]
        covariance = contrasts @ inverse[:groups, :groups] @ contrasts.T
        effects[genes], df[genes] = found.T, len(x) - rank
        explained[genes] = (found * np.linalg.solve(covariance, found)).sum(axis=0)
        residual[genes] = np.square(y - x @ slopes).sum(axis=0)

    p_values, tested, k = np.full(len(df), np.nan), df > 0, len(contrasts)
    explained, residual, df = explained[tested], residual[tested], df[tested]
    prior_df, prior = _prior(residual / df, df)
    if np.isinf(prior_df):
        p_values[tested] = special.chdtrc(k, explained / prior)
    else:
        variances = (prior_df * prior + residual) / (prior_df + df)
        p_values[tested] = special.fdtrc(k, prior_df + df, explained / k / variances)
    return effects, p_values


def _prior(variances: Floats, df: Floats) -> tuple[float, float]:
    """The degrees of freedom and the variance that the genes share (Smyth, 2004)."""
    variances = np.maximum(variances, 1e-5 * (np.median(variances) or 1))
    if len(variances) == 1:
        return 0, variances[0]
    logs = np.log(variances) - special.digamma(df / 2) + np.log(df / 2)
    excess = logs.var(ddof=1) - special.polygamma(1, df / 2).mean()
    if excess <= 1e-8:
        return np.inf, np.exp(logs.mean())
    half = optimize.brentq(lambda x: special.polygamma(1, x) - excess, 1e-8, 2e8)
    return 2 * half, np.exp(logs.mean() + special.digamma(half) - np.log(half))


def _took_logs(data: DataRecord) -> bool:
    for note in data.notes:
        if note.kind == "transformed":
            return bool(note.facts["transform"] == "none")
    kind = kind_in(data.notes)
    if kind:
        return kind.is_amount
    if any(note.kind == "not_logged" for note in data.notes):
        return True
    return all(look_unlogged(x) for x in every_gene(data).groups.values())


def _sides(groups: list[str], saved: Section) -> list[str]:
    if saved["versus_rest"] is None:
        return list(saved["groups"] or (groups if len(groups) == 2 else []))
    others = [group for group in groups if group != saved["versus_rest"]]
    return [saved["versus_rest"], others[0] if len(others) == 1 else "the rest"]


def _summary(table: pd.DataFrame, sides: list[str], groups: int, alpha: float) -> str:
    changes = table.log2_change[table.q_value <= alpha]
    compared = " and ".join(sides) or f"the {groups} groups"
    tested = count(int(table.p_value.count()), "gene")
    found, where = len(changes), f"in level between {compared} (FDR {alpha:g})"
    if not found:
        return f"None of {tested} differs clearly {where}."
    if sides:
        rising = int((changes > 0).sum())
        where += f": {rising:,} higher in {sides[0]}, and {found - rising:,} in {sides[1]}"
    return f"{found:,} of {tested} {'differs' if found == 1 else 'differ'} {where}."


def _notices(data: DataRecord, table: pd.DataFrame, *, took_logs: bool) -> list[str]:
    notices = []
    if took_logs:
        notices.append(
            "The values do not look like logs, so levels are of log2(x + 1), with any negative x "
            "taken as 0."
        )
    kind = kind_in(data.notes)
    if kind in (ValueKind.Z_SCORES, ValueKind.CALLS):
        notices.append(f"The values are {kind.words}, so the log2 change is no fold change.")
    untested = int(table.p_value.isna().sum())
    if untested:
        notices.append(f"Gaps leave too few values to test {count(untested, 'gene')}.")
    by_group = [note.facts.get("switched", []) for note in data.notes]
    switched = [gene for turn in zip_longest(*by_group) for gene in turn if gene]
    if switched:
        notices.append(f"These genes are flat in one group, and not tested: {some(switched, 8)}.")
    return notices
