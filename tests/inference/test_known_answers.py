"""Values from outside this code: the authors' R package, an independent implementation, and real
cohorts.
"""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import ROOT
from tests.hgsl.reference import solve_gene
from tests.plain_maths import dense
from thp_core.hgsl.penalty import closed_form_penalty, quantile_penalty
from thp_core.hgsl.problem import Problem
from thp_core.hgsl.solver import solve

REFERENCE = ROOT / "tests/data/reference"


@pytest.mark.parametrize(
    ("sizes", "p", "penalty"),
    [
        ((78, 113), 76, 0.3301),
        ((100,) * 5, 50, 0.3634),
        ((100,) * 10, 200, 0.4978),
        ((42, 37, 33), 150, 0.5910),
        ((95, 33), 12_625, 0.7198),
    ],
)
def test_penalty(sizes, p, penalty):
    assert quantile_penalty(sizes, p) == pytest.approx(penalty, abs=1e-4)


def test_closed_form_penalty():
    # By hand: log 50 = 3.91202, tau = 0.66462, numerator = 5 + 7.82405 + 8.84536.
    assert closed_form_penalty([100] * 5, 50) == pytest.approx((21.66941 / 33.538) ** 0.5, abs=1e-4)
    with pytest.raises(thp.DataError, match="does not exist.*smallest has 33"):
        thp.fit(thp.example("leukaemia"), penalty="closed-form")


def test_both_solvers_give_the_r_package_coefficients(reference):
    expected = np.zeros((3, 16, 16))
    for group, response, predictor, value in pd.read_csv(REFERENCE / "coefficients.csv").to_numpy():
        expected[
            "ABC".index(group), reference.genes.index(response), reference.genes.index(predictor)
        ] = value
    problem = Problem.build([(x - x.mean(axis=0)).T for x in reference.groups.values()], 0.42)
    np.testing.assert_allclose(dense(solve(problem).coefficients), expected, atol=1e-5, rtol=0)
    by_the_paper = np.stack([solve_gene(problem, j)[0] for j in range(16)], axis=1)
    np.testing.assert_allclose(by_the_paper, expected, atol=1e-5, rtol=0)


@pytest.mark.parametrize("method", ["published", "calibrated"])
def test_z_scores(reference, method):
    expected = pd.read_csv(REFERENCE / "z_scores.csv")
    z = thp.fit(reference, method, 0.42).z_scores()
    found = z[
        expected.group.map("ABC".index),
        expected.gene_a.map(reference.genes.index),
        expected.gene_b.map(reference.genes.index),
    ]
    np.testing.assert_allclose(found, expected[method], atol=1e-4, rtol=0)


def test_leukaemia_edges(leukaemia):
    edges = leukaemia.test().edges
    assert len(edges) == 144
    leading = ["IGKC–IGL@", "C1orf29–MTAP44", "DBY–RPS4Y", "SCYA3–SCYA4", "S100A8–S100A9"]
    assert (edges.gene_a + "–" + edges.gene_b)[:5].tolist() == leading


def test_ovarian_edges_and_hubs(online):
    data = thp.example("ovarian")
    fit, paper = thp.fit(data, "published", 0.33), {"alpha": 0.001, "correction": "none"}
    chi = fit.test("chi", **paper)
    assert len(chi.edges) == 61
    assert [len(fit.test("linear", signs=signs, **paper).edges) for signs in ((1, 1), (1, -1))] == [
        71,
        8,
    ]
    assert (
        chi.hubs(None)
        .set_index("gene")["rank"][["NFKB1", "BIRC3", "NFKBIA", "CAPN1", "CSF2RB"]]
        .max()
        <= 6
    )
    assert len(thp.fit(data, penalty=0.33).test().edges) == 75
