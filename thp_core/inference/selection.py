"""Applies a correction: which pairs are edges, with exact p-values and q-values."""

import numpy as np

from thp_core.inference.hypotheses import Hypothesis
from thp_core.inference.pairs import ScoredPairs, Selection, q_values, score_pairs
from thp_core.inference.scores import Residuals
from thp_core.inference.settings import Settings, pair_count
from thp_core.inference.tiles import survey
from thp_core.support.errors import DataError

MAX_PAIRS = 1_500_000  # tested exactly at once, and so the most edges that a network can have
GUESSED_EDGES_PER_GENE = 10  # a second walk is needed only for denser networks


def passing_pairs(residuals: Residuals, hypothesis: Hypothesis, settings: Settings) -> ScoredPairs:
    """The pairs that pass, strongest first."""
    if settings.correction == "fdr":
        found = _discoveries(residuals, hypothesis, settings.alpha)
    else:
        found = _below(residuals, hypothesis, settings.cutoff(residuals.p))
    if found is None:
        raise DataError(
            f"These settings would give over a million links among {residuals.p:,} genes. "
            "Lower alpha, choose a stricter error control, or analyse fewer genes."
        )
    return found


def with_q_values(residuals: Residuals, hypothesis: Hypothesis, settings: Settings) -> Selection:
    """The edges with their q-values, which are Benjamini–Hochberg's under every correction."""
    found = passing_pairs(residuals, hypothesis, settings)
    pairs = pair_count(residuals.p)
    q_value = q_values(found.p_value, pairs)
    if settings.correction == "fdr" or not q_value.size:
        return Selection(found, q_value)
    # A weaker pair can lower an edge's q-value, but only if it is a discovery at the last edge's
    # own q-value.
    wider = _discoveries(residuals, hypothesis, float(q_value[-1]))
    if wider is not None and wider.p_value.size > q_value.size:
        q_value = q_values(wider.p_value, pairs)[: q_value.size]
    return Selection(found, q_value, exact_q=wider is not None)


def _below(residuals: Residuals, hypothesis: Hypothesis, cutoff: float) -> ScoredPairs | None:
    """All pairs whose p-value is at most `cutoff`; None if there are too many."""
    if cutoff * pair_count(residuals.p) > MAX_PAIRS:
        return None
    critical = hypothesis.critical(cutoff)
    seen = survey(residuals, hypothesis, critical, critical, MAX_PAIRS)
    return _ranked(score_pairs(residuals, hypothesis, *seen.pairs), cutoff) if seen else None


def _discoveries(residuals: Residuals, hypothesis: Hypothesis, level: float) -> ScoredPairs | None:
    """All pairs that Benjamini–Hochberg rejects at `level`; None if there are too many."""
    pairs = pair_count(residuals.p)
    guess = min(GUESSED_EDGES_PER_GENE * residuals.p, pairs, MAX_PAIRS)
    guessed_cutoff = level * guess / pairs
    seen = survey(
        residuals,
        hypothesis,
        hypothesis.critical(level),
        hypothesis.critical(guessed_cutoff),
        MAX_PAIRS,
    )
    if seen is None:
        return None
    # With R rejections, R pairs have p ≤ level·R/pairs. Iterating from above therefore bounds R.
    most = pairs
    while most > guess and (fewer := seen.count(hypothesis.critical(level * most / pairs))) < most:
        most = fewer
    if most <= guess:
        found: ScoredPairs | None = _ranked(
            score_pairs(residuals, hypothesis, *seen.pairs), guessed_cutoff
        )
    else:
        found = _below(residuals, hypothesis, level * most / pairs) if most <= MAX_PAIRS else None
    if found is None:
        return None
    rejected = np.count_nonzero(q_values(found.p_value, pairs) <= level)
    return found.take(slice(rejected))


def _ranked(scored: ScoredPairs, cutoff: float) -> ScoredPairs:
    passed = np.flatnonzero(scored.p_value <= cutoff)
    return scored.take(passed[np.argsort(-scored.strength[passed], kind="stable")])
