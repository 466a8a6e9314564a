import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import thp_core as thp
from tests.helpers import noticed, simulated
from tests.hgsl.reference import solve_gene
from tests.plain_maths import dense
from thp_core.hgsl import newton, screening, solver, working_sets
from thp_core.hgsl.penalty import quantile_penalty
from thp_core.hgsl.problem import Problem

SIZES = st.lists(st.integers(10, 60), min_size=1, max_size=4)


def centred(data, seed=0):
    """With a different unit for every gene in every group."""
    random = np.random.default_rng(seed)
    return [
        ((x - x.mean(axis=0)) * random.uniform(0.5, 2, x.shape[1])).T for x in data.groups.values()
    ]


def worst_violation(values, coefficients, penalty):
    """The optimality conditions, written out from the definition."""
    n0, g, beta = min(x.shape[1] for x in values), [], []
    for x, c in zip(values, coefficients, strict=True):
        r = x - c @ x
        norm = np.maximum(np.linalg.norm(r, axis=1), 0.01 * np.linalg.norm(x, axis=1))
        g.append(r @ (x.T / x.std(axis=1)) / (np.sqrt(n0) * norm[:, None]) * (1 - np.eye(len(x))))
        beta.append(c * x.std(axis=1))
    g, beta = np.array(g), np.array(beta)
    size = np.linalg.norm(beta, axis=0)
    used = size > 0
    inside = np.linalg.norm(g[:, used] - penalty * beta[:, used] / size[used], axis=0)
    return max(inside.max(initial=0), np.linalg.norm(g[:, ~used], axis=0).max() - penalty)


@given(SIZES, st.integers(3, 90), st.floats(0.6, 1.2), st.integers(0, 99))
def test_solution_is_optimal(sizes, p, factor, seed):
    values, penalty = centred(simulated(sizes, p, seed), seed), factor * quantile_penalty(sizes, p)
    solution = solver.solve(Problem.build(values, penalty))
    assert solution.violation.max() <= 1e-7
    assert worst_violation(values, dense(solution.coefficients), penalty) <= 1.1e-7


@pytest.mark.parametrize(("p", "quick_rounds"), [(2100, solver.QUICK_ROUNDS), (300, 1)])
def test_solution_is_optimal_for_many_strongly_correlated_genes(p, quick_rounds, monkeypatch):
    # After one, double precision must find the rest.
    monkeypatch.setattr(solver, "QUICK_ROUNDS", quick_rounds)
    random = np.random.default_rng(0)
    loadings = random.normal(size=(p, 4))
    values = [loadings @ random.normal(size=(4, n)) + random.normal(size=(p, n)) for n in (45, 20)]
    values, penalty = (
        [x - x.mean(axis=1, keepdims=True) for x in values],
        quantile_penalty((45, 20), p),
    )
    solution = solver.solve(Problem.build(values, penalty))
    assert worst_violation(values, dense(solution.coefficients), penalty) <= 1.1e-7


@pytest.mark.parametrize(("sizes", "p"), [((25,), 12), ((15, 40), 30), ((30, 30, 50), 10)])
def test_solvers_agree(sizes, p):
    problem = Problem.build(centred(simulated(sizes, p)), 0.8 * quantile_penalty(sizes, p))
    fast = dense(solver.solve(problem).coefficients)
    assert fast[:, :3].any()
    for j in range(3):
        slow, violation = solve_gene(problem, j)
        assert violation <= 1e-7
        np.testing.assert_allclose(fast[:, j], slow, atol=1e-5)


@pytest.mark.parametrize("sizes", [(60,), (40, 70), (30, 40, 50, 60, 70)])
@pytest.mark.parametrize(
    "left_out", [(solver, "MAX_STEPS"), (newton, "ATTEMPTS")], ids=["newton", "proximal"]
)
def test_either_polish_alone_reaches_the_optimum(sizes, left_out, monkeypatch):
    monkeypatch.setattr(*left_out, 0)
    values, penalty = centred(simulated(sizes, 60)), 0.8 * quantile_penalty(sizes, 60)
    solution = solver.solve(Problem.build(values, penalty))
    assert worst_violation(values, dense(solution.coefficients), penalty) <= 1.1e-7


def test_solution_does_not_depend_on_the_batches(monkeypatch):
    problem = Problem.build(centred(simulated((40, 70), 60)), 0.6 * quantile_penalty((40, 70), 60))
    together = dense(solver.solve(problem).coefficients)
    monkeypatch.setattr(working_sets, "BATCH_BYTES", 1)
    np.testing.assert_allclose(dense(solver.solve(problem).coefficients), together, atol=1e-5)


def test_coefficients_vanish_exactly_at_the_largest_penalty():
    values = centred(simulated())
    largest = np.sqrt(
        sum(x.shape[1] / 30 * (np.corrcoef(x) - np.eye(20)) ** 2 for x in values)
    ).max()
    assert not dense(solver.solve(Problem.build(values, largest * 1.001)).coefficients).any()
    assert dense(solver.solve(Problem.build(values, largest * 0.999)).coefficients).any()


@pytest.mark.parametrize("p", [5, 300, 2500])
def test_screening_finds_the_largest_gradients(p):
    random = np.random.default_rng(p)
    genes, pulls = (
        [random.normal(size=(p, n)) for n in (7, 9)],
        [random.normal(size=(40, n)) for n in (7, 9)],
    )
    members = random.integers(p, size=(40, 2))
    norms = np.hypot(pulls[0] @ genes[0].T, pulls[1] @ genes[1].T)
    np.put_along_axis(norms, members, 0, axis=1)
    chosen, found = screening.best_outsiders(genes, pulls, members, 3)
    np.testing.assert_allclose(found, -np.sort(-norms)[:, :3])
    np.testing.assert_allclose(np.take_along_axis(norms, chosen, axis=1), found)


@pytest.mark.parametrize("method", ["calibrated", "published"])
@pytest.mark.parametrize("copies", [1, 40])
def test_duplicated_genes_give_finite_results_and_a_notice(method, copies):
    groups = {name: np.hstack([x, *[x[:, :1]] * copies]) for name, x in simulated().groups.items()}
    fit = thp.fit(thp.Dataset.from_arrays(groups), method)
    assert np.isfinite(fit.z_scores()).all()
    assert np.isfinite(fit.test().edges.select_dtypes("number")).all(axis=None)
    assert noticed(fit.data, "duplicated", "gene1 = gene21")
    assert noticed(fit, "almost exactly", "gene1")
    assert not noticed(fit, "converge")


def test_unconverged_fit_gives_the_gap_and_the_remedy(monkeypatch):
    monkeypatch.setattr(solver, "MAX_ROUNDS", 1)
    monkeypatch.setattr(solver, "MAX_STEPS", 1)
    monkeypatch.setattr(newton, "ATTEMPTS", 0)
    with pytest.warns(
        RuntimeWarning, match=r"did not converge.*gap.* is \d.*tolerance is 1e-07.*default penalty"
    ):
        fit = thp.fit(simulated())
    assert noticed(fit, "did not converge")


def test_refit_is_least_squares_on_at_most_half_the_samples():
    data = simulated((10, 60), 40)
    fit, values = (
        thp.fit(data, "published", 0.45),
        [(x - x.mean(axis=0)).T for x in data.groups.values()],
    )
    lasso = dense(solver.solve(Problem.build(values, 0.45)).coefficients)
    assert noticed(fit, "half a group's samples")
    for t, x in enumerate(values):
        for j in range(40):
            support = np.flatnonzero(lasso[:, j].any(axis=0))
            kept = support[np.argsort(-np.abs(lasso[t, j] * x.std(axis=1))[support])][
                : x.shape[1] // 2
            ]
            expected = np.zeros(40)
            expected[kept] = np.linalg.lstsq(x[kept].T, x[j])[0]
            np.testing.assert_allclose(
                dense(fit._record.residuals.coefficients)[t, j], expected, atol=1e-5
            )
