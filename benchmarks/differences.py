"""Do differences, hidden factors and replication hold their error rates?

Every test is at an FDR of 5%.

python -m benchmarks.differences [RUNS] [equal] [cut] [factors] [real] [speed]
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, public_file, show, target, timed
from benchmarks.error_rates import OVARIAN, SMALL, UNEQUAL, study
from benchmarks.variants import with_labels_shuffled, with_values
from thp_core.api.network import Differences
from thp_core.inference.pairs import ScoredPairs
from thp_core.simulation import Simulation, recovery
from thp_core.support.arrays import Floats
from thp_core.support.workers import run_tasks
from thp_core.synthetic.models import SimulationRecord

LEVELS = ("networks", "genes", "links")
LOPSIDED, FIVE = (20, 150), (20, 30, 50, 80, 120)
PLANTED, LOADING = 3, 0.5  # the loadings' spread, as a share of each gene's own


def _random_for(truth: Simulation) -> np.random.Generator:
    return np.random.default_rng(int(truth.data._record.fingerprint, 16))


def _disturbed(truth: Simulation, values: list[Floats]) -> Simulation:
    return Simulation(with_values(truth.data, values), truth.precision, truth.noise)


def findings(diff: Differences) -> dict[str, bool]:
    """For each level, whether it finds anything."""
    return {
        "networks": diff.p_value <= diff._record.settings.alpha,
        "genes": not diff.genes.empty,
        "links": len(diff.network._record.linked.a) > 0,
    }


def any_finding(truth: Simulation) -> dict[str, float]:
    """With over two groups, also for the first two and for the first against the rest."""
    fit, groups = thp.fit(truth.data), list(truth.data.groups)
    contrasts: dict[str, dict[str, Any]] = {"": {}}
    if len(groups) > 2:
        contrasts |= {"two_": {"groups": groups[:2]}, "rest_": {"versus_rest": groups[0]}}
    return {
        prefix + level: found
        for prefix, contrast in contrasts.items()
        for level, found in findings(fit.differences(**contrast)).items()
    }


def other_means(truth: Simulation) -> dict[str, float]:
    random = _random_for(truth)
    values = [x + random.normal(0, 2, x.shape[1]) for x in truth.data.groups.values()]
    return any_finding(_disturbed(truth, values))


def other_variances(truth: Simulation) -> dict[str, float]:
    random = _random_for(truth)
    values = [x * random.lognormal(0, 1, x.shape[1]) for x in truth.data.groups.values()]
    return any_finding(_disturbed(truth, values))


def cut_recovery(truth: SimulationRecord, found: ScoredPairs) -> dict[str, float]:
    """Returns power, the share of the cut links that were `found`, and two shares of those found.

    `false_share` have the same partial correlation in every group. `uncut_share` adds the links
    beside a cut, whose partial correlation it shifts.
    """
    cut, links = truth.cut[found.a, found.b], max(len(found.a), 1)
    return {
        "power": float(cut.sum() / max(truth.cut.sum() // 2, 1)),
        "false_share": float((~truth.different[found.a, found.b]).sum() / links),
        "uncut_share": float((~cut).sum() / links),
    }


def cut_links(truth: Simulation) -> dict[str, float]:
    fit = thp.fit(truth.data)
    diff = fit.differences()
    plain = cut_recovery(truth._record, fit.test("difference")._record.linked)
    screened = cut_recovery(truth._record, diff.network._record.linked)
    found = {f"any_{level}": value for level, value in findings(diff).items()}
    return {"plain_power": plain["power"], **screened, **found}


def with_and_without_factors(truth: Simulation) -> dict[str, float]:
    adjusted = thp.fit(truth.data, hidden_factors="auto")
    plain, auto = recovery(truth, thp.fit(truth.data).test()), recovery(truth, adjusted.test())
    return {
        "factors": float(np.mean(adjusted._record.factors)),
        "three_in_each": set(adjusted._record.factors) == {PLANTED},
        **{f"plain_{name}": plain[name] for name in ("false_share", "power")},
        **{f"auto_{name}": auto[name] for name in ("false_share", "power")},
    }


def planted_factors(truth: Simulation) -> dict[str, float]:
    random = _random_for(truth)
    loadings = random.normal(0, LOADING, (PLANTED, len(truth.data.genes)))
    values = [
        x + random.normal(size=(len(x), PLANTED)) @ loadings * x.std(axis=0)
        for x in truth.data.groups.values()
    ]
    return with_and_without_factors(_disturbed(truth, values))


def shuffled_labels(data: thp.Dataset, seed: int) -> dict[str, bool]:
    return findings(thp.fit(with_labels_shuffled(data, seed)).differences())


def replicated_in_noise(net: thp.Network, seed: int) -> int:
    """How many links hold in the same data, once each gene's values are shuffled."""
    data, random = net.data, np.random.default_rng(seed)
    noise = with_values(data, [random.permuted(x, axis=0) for x in data.groups.values()])
    return int(net.replicate(noise).edges.replicated.sum())


def equal(runs: int) -> None:
    designs: list[dict[str, Any]] = [
        {"model": "trees", "sizes": sizes} for sizes in (OVARIAN, LOPSIDED, SMALL, UNEQUAL, FIVE)
    ]
    designs += [{"model": "scale-free", "sizes": sizes} for sizes in (OVARIAN, LOPSIDED)]
    four = [{"model": "trees", "sizes": (40, 50, 60, 70)}]
    tables = [
        study("Equal networks: the share of data sets with a finding", any_finding, runs, designs),
        study("The same, with other means in each group", other_means, runs, four),
        study("The same, with other variances in each group", other_variances, runs, [designs[1]]),
    ]
    target(
        "any finding between equal networks",
        pd.concat(tables).select_dtypes("number").max().max(),
        most=0.08,
    )


def cut(runs: int) -> None:
    designs = [
        {"model": model, "sizes": OVARIAN, "changed": 10} for model in ("trees", "scale-free")
    ]
    trees = study("Ten links cut in one group", cut_links, runs, designs).iloc[0]
    target("power over that of the plain test", trees.power / trees.plain_power, least=1.4)
    target("share of the links found that were not cut", trees.uncut_share, most=0.07)


def factors(runs: int) -> None:
    designs: list[dict[str, Any]] = [
        {"model": model, "sizes": OVARIAN} for model in ("trees", "scale-free")
    ]
    planted = study("Three planted factors: the chi test", planted_factors, runs, designs)
    target("false share once factors are taken out", planted.auto_false_share.max(), most=0.1)
    target(
        "distance of the mean count from three", (planted.factors - PLANTED).abs().max(), most=0.5
    )
    more_genes = [designs[0] | {"genes": 300}]
    study(
        "Three planted factors, among more genes", planted_factors, max(runs // 10, 1), more_genes
    )
    study("No planted factor", with_and_without_factors, runs, designs)


def real(runs: int) -> None:
    sets = {
        "breast": thp.load(public_file("tcga_brca/G450.csv")),
        "leukaemia": thp.example("leukaemia"),
        "ovarian": thp.load(public_file("tothill/paper_cohort_C1_vs_rest.csv")),
        "ovarian-tcga": thp.example("ovarian-tcga"),
    }
    for name, data in sets.items():
        shares = pd.DataFrame(run_tasks(shuffled_labels, data, range(runs), name)).mean()
        show(
            f"Labels shuffled: the share of {runs} runs with a finding", [{"data": name, **shares}]
        )
        target(f"any finding in {name}", shares[list(LEVELS)].max(), most=0.08)
    net = thp.fit(sets["breast"]).test()
    held = np.array(list(run_tasks(replicated_in_noise, net, range(runs), "Replicating")))
    row = {
        "links": len(net.edges),
        "mean_held": held.mean(),
        "most_held": held.max(),
        "any_held": (held > 0).mean(),
    }
    show(f"Breast links, replicated into shuffled genes ({runs} runs)", [row])
    target("runs in which any link holds in noise", row["any_held"], most=0.08)


def speed(runs: int) -> None:
    fit = thp.fit(thp.load(public_file("leukaemia/all_12625_probes.csv.gz")))
    show(
        "Seconds for the first differences, with the stacked fit",
        [{"first": timed(fit.differences)[0]}],
    )
    rounds = [
        {"chi": timed(fit.test)[0], "differences": timed(fit.differences)[0]}
        for _ in range(min(runs, 2))
    ]
    best = show("Seconds on all 12,625 probes", rounds).min()
    target("time of differences over that of the chi test", best.differences / best.chi, most=2)


def main(arguments: list[str]) -> None:
    parts = {part.__name__: part for part in (equal, cut, factors, real, speed)}
    runs = int(arguments.pop(0)) if arguments and arguments[0].isdecimal() else 200
    if not set(arguments) <= set(parts):
        sys.exit(__doc__)
    for name in arguments or parts:
        parts[name](runs)
    finish()


if __name__ == "__main__":
    main(sys.argv[1:])
