"""Against outside truth: how many of the 300 strongest pairs are known interactions, for us and two
simpler methods?

python -m benchmarks.known_links
"""

import numpy as np

import thp_core as thp
from benchmarks.common import public_file, show
from thp_core.hgsl.problem import group_norm
from thp_core.inference.transform import model_values
from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.interactions import are_known, known_share
from thp_core.support.arrays import Floats

TOP = 300


def data_sets() -> dict[str, thp.Dataset]:
    probes, symbols = (
        public_file("leukaemia/all_12625_probes.csv.gz"),
        public_file("leukaemia/probe_symbols.csv"),
    )
    counts, sheet = (
        public_file("rnaseq_counts/counts.tsv.gz"),
        public_file("rnaseq_counts/sample_sheet.csv"),
    )
    return {
        "Ovarian (TCGA)": thp.example("ovarian-tcga"),
        "Breast, microarray": thp.load(public_file("tcga_brca/G450.csv")),
        "Breast, RNA-seq": thp.load(public_file("tcga_brca/mRNAseq.csv")),
        "Ovarian (the paper's)": thp.example("ovarian"),
        "Cell lines, RNA-seq": thp.load(counts, sheet, "population", top=1000),
        "Leukaemia, 1,000 genes": thp.load(probes, symbols=symbols, drop_controls=True, top=1000),
        "Leukaemia example": thp.example("leukaemia"),
    }


def shrunk_partial_correlations(scores: Floats) -> Floats:
    """Schäfer and Strimmer's (2005) estimate, shrunk towards no correlation.

    `scores` is genes × samples.
    """
    p, n = scores.shape
    correlation = scores @ scores.T / n
    noise = (scores**2 @ (scores**2).T / n - correlation**2) / (n - 1)
    apart = ~np.eye(p, dtype=bool)
    shrinkage = min(noise[apart].sum() / np.square(correlation[apart]).sum(), 1)
    precision = np.linalg.inv((1 - shrinkage) * correlation + shrinkage * np.eye(p))
    scale = np.sqrt(np.diag(precision))
    return np.asarray(-precision / np.outer(scale, scale))


def known_among_strongest(data: thp.Dataset) -> dict[str, float]:
    """The other methods get the same normal scores, pooled within groups."""
    scores = np.hstack([model_values(data._record, "calibrated", group) for group in data.groups])
    strengths = {
        "direct": group_norm(thp.fit(data).z_scores()),
        "correlation": scores @ scores.T,
        "shrinkage": shrunk_partial_correlations(scores),
    }
    a, b = np.triu_indices(len(data.genes), 1)
    known = are_known(names_of(data._record).known, a, b)
    found = {
        name: known[np.argsort(-np.abs(strength[a, b]))[:TOP]].sum()
        for name, strength in strengths.items()
    }
    coexpressed = thp.coexpression(data).annotated().known[:TOP]
    found |= {"co-expression": coexpressed.sum(), "of": len(coexpressed)}
    return found | {"chance": TOP * known_share(names_of(data._record).known)}


def main() -> None:
    rows = [
        {
            "data": name,
            "samples": sum(data.sizes.values()),
            "genes": len(data.genes),
            **known_among_strongest(data),
        }
        for name, data in data_sets().items()
    ]
    show(f"STRING physical interactions among the {TOP} strongest pairs", rows)


if __name__ == "__main__":
    main()
