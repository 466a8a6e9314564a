"""Error rates and repeatability on public data. Tests are at an FDR of 5% unless said otherwise.

python -m benchmarks.real_data [RUNS]
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import public_file, show
from benchmarks.variants import with_labels_shuffled, with_values
from thp_core.hgsl.problem import group_norm
from thp_core.inference.settings import METHODS
from thp_core.network.tables import ranks
from thp_core.support.workers import run_tasks

TOP = 30
PAPER_HUBS = {
    "chi": [
        "NFKB1",
        "MYD88",
        "CSF2RB",
        "PIK3R5",
        "BIRC3",
        "PIK3CG",
        "FAS",
        "IL1B",
        "CAPN1",
        "NFKBIA",
    ],
    "linear": [
        "MYD88",
        "NFKB1",
        "CSF2RB",
        "PIK3R5",
        "FAS",
        "PIK3CG",
        "TRADD",
        "BIRC3",
        "IL1B",
        "NFKBIA",
    ],
}


def shuffled_genes(data: thp.Dataset, runs: int) -> dict[str, float]:
    noise = {
        method: thp.fit(data, method).test().negative_control(runs).values["noise"]
        for method in METHODS
    }
    return {method: float((links > 0).mean()) for method, links in noise.items()}


def any_difference_with_shuffled_labels(data: thp.Dataset, seed: int) -> bool:
    return len(thp.fit(with_labels_shuffled(data, seed)).test("difference").edges) > 0


def top_pairs(data: thp.Dataset, method: str) -> set[frozenset[str]]:
    a, b = np.triu_indices(len(data.genes), 1)
    best = np.argsort(-group_norm(thp.fit(data, method).z_scores()[:, a, b]))[:TOP]
    return {frozenset((data.genes[a[i]], data.genes[b[i]])) for i in best}


def found_again(first: thp.Dataset, second: thp.Dataset) -> dict[str, float]:
    return {
        method: len(top_pairs(first, method) & top_pairs(second, method)) / TOP
        for method in METHODS
    }


def found_in_other_half(platforms: tuple[thp.Dataset, thp.Dataset], seed: int) -> dict[str, float]:
    """The first half of the patients comes from the first platform, and the other half from the
    second.
    """
    random = np.random.default_rng(seed)
    orders = {group: random.permutation(n) for group, n in platforms[0].sizes.items()}
    halves = (
        with_values(data, [x[orders[group][half::2]] for group, x in data.groups.items()])
        for half, data in enumerate(platforms)
    )
    return found_again(*halves)


def repeatability(sets: dict[str, thp.Dataset], runs: int) -> None:
    array, sequencing = sets["breast, microarray"], sets["breast, RNA-seq"]
    if array.samples != sequencing.samples:
        sys.exit("The two platforms must list the same patients in the same order.")
    cases = {f"{name}: other half": (data, data) for name, data in sets.items()}
    cases["breast: other half, on the other platform"] = (array, sequencing)
    rows = [
        {
            "case": case,
            **pd.DataFrame(run_tasks(found_in_other_half, pair, range(runs), "Splitting")).mean(),
        }
        for case, pair in cases.items()
    ]
    rows.append(
        {"case": "breast: same patients, on the other platform", **found_again(array, sequencing)}
    )
    show(f"Share of the top {TOP} pairs that are in the top {TOP} again ({runs} splits)", rows)


def sachs() -> None:
    reference = {
        frozenset(pair) for pair in pd.read_csv(public_file("sachs/consensus_edges.csv")).to_numpy()
    }
    data, rows = thp.load(public_file("sachs/sachs_raw.csv"), transform="log2"), []
    for method in METHODS:
        edges = thp.fit(data, method).test().edges
        known = np.array(
            [frozenset(pair) in reference for pair in zip(edges.gene_a, edges.gene_b, strict=True)]
        )
        rows.append(
            {
                "method": method,
                "links": len(known),
                "in_reference": known.sum(),
                "of_top_10": known[:10].sum(),
            }
        )
    pairs = len(data.genes) * (len(data.genes) - 1) // 2
    show(f"Sachs: the reference holds {len(reference)} of {pairs} pairs", rows)


def ovarian(data: thp.Dataset) -> None:
    fit, rows = thp.fit(data, "published"), list[dict[str, Any]]()
    for test, signs in (("chi", None), ("linear", (1, 1)), ("linear", (1, -1))):
        net = fit.test(test, signs=signs, alpha=0.001, correction="none")
        rank = dict(zip(data.genes, ranks(net._record.degrees), strict=True))
        held = ", ".join(f"{gene} {rank[gene]}" for gene in PAPER_HUBS[test] if gene in rank)
        rows.append(
            {
                "test": test,
                "signs": signs,
                "links": len(net.edges),
                "ranks of the paper's hubs": held,
            }
        )
    show(f"Ovarian cohort, published, α = 0.001 for each pair, λ = {fit.penalty:.4f}", rows)


def replication(array: thp.Dataset, sequenced: thp.Dataset) -> None:
    found = {
        "breast, microarray to RNA-seq": thp.fit(array).test().replicate(sequenced),
        "TCGA ovarian, half to half": thp.fit(thp.example("ovarian-tcga")).test().replicate(),
    }
    rows = []
    for name, result in found.items():
        counts = {"tested": len(result.edges), "hold": result.edges.replicated.sum()}
        rows.append({"case": name, **counts, "chance": result.chance})
    show("Links that hold in other data", rows)


def main(runs: int = 200) -> None:
    sets = {
        "breast, microarray": thp.load(public_file("tcga_brca/G450.csv")),
        "breast, RNA-seq": thp.load(public_file("tcga_brca/mRNAseq.csv")),
        "ovarian": thp.load(public_file("tothill/paper_cohort_C1_vs_rest.csv")),
        "leukaemia": thp.example("leukaemia"),
    }
    rows = [
        {"data": name, "shape": repr(data), **shuffled_genes(data, runs)}
        for name, data in sets.items()
    ]
    show(f"Each gene shuffled: the share of {runs} runs with any link", rows)
    rows = [
        {
            "data": name,
            "any_difference": np.mean(
                list(run_tasks(any_difference_with_shuffled_labels, data, range(runs), name))
            ),
            "differences_with_true_labels": len(thp.fit(data).test("difference").edges),
        }
        for name, data in sets.items()
    ]
    show(f"Labels shuffled: the share of {runs} runs with any difference", rows)
    repeatability(sets, max(runs // 10, 1))
    replication(sets["breast, microarray"], sets["breast, RNA-seq"])
    sachs()
    ovarian(sets["ovarian"])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
