"""Does something unrecorded, such as a batch, move many genes together and so make links?"""

import numpy as np
from scipy import stats

from thp_core.analyses.checks.check import CheckRecord
from thp_core.data.dataset import DataRecord
from thp_core.inference.factors import count_factors, in_each_group, spectrum
from thp_core.inference.fit import fit_by
from thp_core.inference.group_tests import added_terms_test
from thp_core.inference.inputs import Method
from thp_core.inference.transform import model_values
from thp_core.network.network import NetworkRecord
from thp_core.preparing.annotations import informative
from thp_core.preparing.covariates import encode
from thp_core.support.arrays import Floats
from thp_core.support.wording import count, some

SHOWN_EIGENVALUES = 12
TOLERATED_SHARE = 0.2  # of the links; a judgement, four times the usual false share
# An annotation resembles a factor if it explains this much of it, at this family-wise level.
LEAST_EXPLAINED, LEVEL = 0.2, 0.01
LOOK_ALIKE = "A strong biological programme, such as immune infiltration, looks just the same."


def hidden_factors(net: NetworkRecord) -> CheckRecord:
    data = net.data
    factors, eigenvalues = {}, []
    for group in data.groups:
        scores = model_values(data, "calibrated", group)
        found = spectrum(scores)
        factors[group] = found.components[:, : count_factors(found.eigenvalues, scores.shape)]
        eigenvalues.append(
            np.pad(found.eigenvalues, (0, SHOWN_EIGENVALUES))[:SHOWN_EIGENVALUES] / len(scores)
        )
    counts = np.array([components.shape[1] for components in factors.values()])
    has_all = bool((net.fit.factors >= counts).all())
    # "auto" takes out all that a small group can spare, which may be fewer than stand out.
    removed = net.fit.hidden_factors == "auto" or has_all
    lost = np.zeros(len(net.linked.a), bool) if removed else _lost_links(net)
    share = float(lost.sum() / max(len(lost), 1))

    stand_out = f"Factors that stand out: {in_each_group(data.groups, counts)}."
    if not counts.any():
        verdict = "No factor stands out in any group."
        advice = "Weak or small batches can still go unseen."
    elif removed:
        taken = "them out" if has_all else "out as many as each group's size allows"
        verdict = f"{stand_out} This fit has taken {taken}. {_resemblances(data, factors)}"
        advice = LOOK_ALIKE
    else:
        verdict = (
            f"{stand_out} Without them, {int(lost.sum()):,} of {count(len(lost), 'link')} "
            f"({share:.0%}) would no longer be found. {_resemblances(data, factors)}"
        )
        advice = "Most links do not depend on them."
        if share > TOLERATED_SHARE:
            advice = "If they are technical, adjust for the annotation or fit without them."
        advice += f" {LOOK_ALIKE}"
    values = {
        "factors": counts,
        "edges": lost.astype(int),
        "eigenvalues": np.concatenate(eigenvalues),
    }
    return CheckRecord("hidden_factors", share <= TOLERATED_SHARE, verdict, advice, values)


def _lost_links(net: NetworkRecord) -> np.ndarray:
    fit, p = net.fit, len(net.degrees)
    without = fit_by(fit.data, Method(fit.method, "auto"), fit.penalty_argument)
    kept = net.kind.find(without, net.settings)
    return ~net.linked.among(kept, p)


def _resemblances(data: DataRecord, factors: dict[str, Floats]) -> str:
    if not data.annotations:
        return "No sample annotations were loaded to compare them with."
    comparable = _comparable(data)
    if not comparable:
        return "No sample annotations that vary within a group were loaded to compare them with."
    tests = len(comparable) * sum(components.shape[1] for components in factors.values())
    best: dict[str, tuple[float, str]] = {}
    for name, cells in comparable.items():
        columns = np.split(encode(name, cells)[0], np.cumsum(list(data.sizes.values()))[:-1])
        for (group, components), design in zip(factors.items(), columns, strict=True):
            for factor in components.T:
                explained, p_value = _explained(factor, design)
                if explained >= LEAST_EXPLAINED and p_value * tests <= LEVEL:
                    best[name] = max(best.get(name, (0.0, "")), (explained, group))
    ranked = sorted(best.items(), key=lambda item: -item[1][0])
    alike = [f"{name} ({explained:.0%} of one in {group})" for name, (explained, group) in ranked]
    if not alike:
        return "They resemble none of the recorded sample annotations."
    return f"They resemble: {some(alike, 4)}."


def _comparable(data: DataRecord) -> dict[str, list[str]]:
    """Factors are found within groups, so only what varies within one can resemble them."""
    groups = np.array(data.sample_groups)
    kept = {}
    for name, column in informative(data).items():
        if column.values.groupby(groups).nunique().max() > 1:
            kept[name] = data.annotations[name]
    return kept


def _explained(factor: Floats, design: Floats) -> tuple[float, float]:
    """R² and its F test, on ranks, among the samples whose annotation is known."""
    known = ~np.isnan(design[:, 0])
    if known.sum() < 5:
        return 0.0, 1.0
    y, x = stats.rankdata(factor[known]), stats.rankdata(design[known], axis=0)
    explained, p_value = added_terms_test(y[:, None], np.ones((len(y), 1)), x)
    return float(explained[0]), float(p_value[0])
