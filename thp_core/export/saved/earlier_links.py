"""What fits of the first two revisions gave, where the file does not hold it."""

from dataclasses import asdict

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference.fit import FitRecord, fit_alike, values_of
from thp_core.inference.inputs import effective_sizes
from thp_core.inference.link_kinds.direct import TESTS, to_settings
from thp_core.inference.saved import of_fit, of_selection, to_fit
from thp_core.inference.scores import Residuals, fisher_interval
from thp_core.inference.selection import with_q_values
from thp_core.inference.transform import LARGE_GROUP, normal_scores, regress_out
from thp_core.modules.record import PLAIN
from thp_core.network.modules import link_clusters
from thp_core.network.network import NetworkRecord
from thp_core.support.sections import Section

CAVEAT = (
    "these links are as an earlier THP Explorer saved them. Its test has since been corrected, and "
    "gave more false findings in small groups. Any new test uses today's."
)


def answer_format_1(saved: Section, data: DataRecord) -> None:
    """Adds the links and the modules, of which format 1 kept only the settings."""
    fit = to_fit(saved["fit"], data)
    settings, residuals = to_settings(saved["test"], fit), _first_residuals(fit)
    hypothesis = TESTS[settings.test].hypothesis(settings, residuals.n)
    selection = with_q_values(residuals, hypothesis, settings)
    membership = link_clusters(NetworkRecord(fit, settings, selection), PLAIN).membership
    saved["links"] = of_selection(selection)
    saved["modules"] = {"rule": asdict(PLAIN), "membership": membership}


def _first_residuals(fit: FitRecord) -> Residuals:
    """Revision 1 adjusted before it ranked, and had no factor for small groups."""
    if fit.method != "calibrated":
        return fit.residuals
    values = list(values_of(fit))
    for t, (group, x) in enumerate(fit.data.groups.items()):
        if group in fit.data.covariates:
            adjusted = regress_out(np.ascontiguousarray(x.T), fit.data.covariates[group])
            values[t] = normal_scores(adjusted)
    own = fit.residuals
    return Residuals.build(values, own.coefficients, own.n, np.ones(len(values)), calibrated=True)


def settle_fit(saved: Section, tests: list[Section], data: DataRecord) -> None:
    """Makes `saved["fit"]` one of today's, and marks the links that its `tests` had found."""
    fit = saved["fit"]
    revision = fit.pop("revision")
    if revision >= 3 or fit["method"] != "calibrated":
        return
    sizes = effective_sizes(data) - np.array(fit.get("factors", 0))
    other_scores = revision == 1 and (data.covariates or sizes.min() < LARGE_GROUP)
    for test in tests:
        name = test["test"]["test"]
        if other_scores or name != "chi":  # the others have since been given a confirming fit
            test["links"]["caveat"] = CAVEAT
        if name == "difference":
            test["links"]["columns"] = _intervals_around_r(test["links"]["r"], sizes, data)
    if revision == 1 and data.covariates:  # its coefficients belong to other values than today's
        saved["fit"] = of_fit(fit_alike(to_fit(fit, data), data))


def _intervals_around_r(r: np.ndarray, sizes: np.ndarray, data: DataRecord) -> list[Section]:
    low, high = fisher_interval(r, sizes[:, None])
    columns = []
    for name, values in {"low": low, "high": high, "estimate": r}.items():
        for group, row in zip(data.groups, values, strict=True):
            columns.append({"name": f"{name}_{group}", "values": row})
    return columns
