"""A fit, its test and the pairs that passed, in a saved analysis."""

from dataclasses import asdict, fields

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.saved import to_notes
from thp_core.hgsl.problem import Coefficients
from thp_core.inference.fit import PENALTY_RULES, FitRecord, restore
from thp_core.inference.inputs import Method
from thp_core.inference.pairs import ScoredPairs, Selection
from thp_core.inference.settings import METHODS
from thp_core.inference.stacked_fit import keep_stacked, stacked_coefficients
from thp_core.support.sections import Section, require, require_positions


def of_fit(fit: FitRecord) -> Section:
    saved = {
        "method": fit.method,
        "penalty": fit.penalty,
        "penalty_rule": fit.penalty_rule,
        "hidden_factors": fit.hidden_factors,
        "factors": fit.factors,
        "notices": [asdict(note) for note in fit.notes],
        **_of_coefficients(fit.residuals.coefficients),
    }
    if stacked := stacked_coefficients(fit):
        saved["stacked"] = _of_coefficients(stacked)
    return saved


def to_fit(saved: Section, data: DataRecord) -> FitRecord:
    k, p = len(data.groups), len(data.genes)
    coefficients = _to_coefficients(saved, k, p)
    require(saved["method"] in METHODS, "the method is unknown")
    require(saved["penalty_rule"] in (*PENALTY_RULES, "given"), "the method is unknown")
    hidden = saved.get("hidden_factors", 0)
    require(
        hidden == "auto" or (type(hidden) is int and hidden >= 0), "the hidden factors are unknown"
    )
    counts = tuple(map(int, saved.get("factors", ())))
    method = Method(saved["method"], hidden, counts)
    notes = to_notes(saved["notices"])
    fit = restore(data, method, float(saved["penalty"]), saved["penalty_rule"], notes, coefficients)
    require(fit.factors == saved.get("factors", [0] * k), "the hidden factors do not fit the data")
    if "stacked" in saved:
        keep_stacked(fit, _to_coefficients(saved["stacked"], 1, p))
    return fit


def _of_coefficients(coefficients: Coefficients) -> Section:
    return {name: getattr(coefficients, name) for name in ("response", "predictor", "values")}


def _to_coefficients(saved: Section, k: int, p: int) -> Coefficients:
    response, predictor, values = saved["response"], saved["predictor"], saved["values"]
    require(
        values.shape == (k, len(response)) and predictor.shape == response.shape, "sizes disagree"
    )
    require_positions(p, response, predictor)
    require(
        bool((np.diff(response * p + predictor) > 0).all()), "the coefficients are out of order"
    )
    return Coefficients(p, response, predictor, values)


def of_selection(selection: Selection) -> Section:
    return vars(selection.edges) | {
        "q_value": selection.q_value,
        "exact_q": selection.exact_q,
        "passed": selection.passed,
        "caveat": selection.caveat,
        "columns": [{"name": name, "values": x} for name, x in selection.columns.items()],
    }


def to_selection(saved: Section, data: DataRecord) -> Selection:
    columns = {column.name: saved[column.name] for column in fields(ScoredPairs)}
    (links,) = saved["q_value"].shape
    for name, values in columns.items():
        require(
            values.shape == ((len(data.groups), links) if name in ("r", "z") else (links,)),
            "sizes disagree",
        )
    require_positions(len(data.genes), saved["a"], saved["b"])
    as_saved = {str(column["name"]): column["values"] for column in saved.get("columns", [])}
    require(all(values.shape == (links,) for values in as_saved.values()), "sizes disagree")
    return Selection(
        ScoredPairs(**columns),
        saved["q_value"],
        bool(saved["exact_q"]),
        int(saved.get("passed", 0)),
        str(saved.get("caveat", "")),
        as_saved,
    )
