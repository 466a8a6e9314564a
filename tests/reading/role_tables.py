"""Simulated tables of well-known genes, for the tests of roles."""

import numpy as np
import pandas as pd

WELL_KNOWN = """
    TP53 EGFR MYC KRAS BRCA1 BRCA2 PTEN AKT1 CDK4 CDK6 MDM2 RB1 ESR1 PGR ERBB2 VIM FN1 CDH1 CDH2
    SNAI1 CD4 CD8A CD19 IL6 TNF IFNG STAT3 JAK2 GAPDH ACTB SOX2 NOTCH1 MTOR HIF1A VEGFA BCL2
"""
SYMBOLS = WELL_KNOWN.split()
SAMPLES = [f"{group}_{i}" for group in ("wt", "mut") for i in range(1, 12)]
RNG = np.random.default_rng(3)
LOGS = pd.DataFrame(
    RNG.uniform(4, 12, (36, 1)) + RNG.normal(0, 0.7, (36, 22)),
    pd.Index(SYMBOLS, name="gene"),
    SAMPLES,
).round(3)
COUNTS = (2**LOGS).round().astype(int)
SHEET = pd.DataFrame(
    {"line": [name.split("_")[0] for name in SAMPLES]}, pd.Index(SAMPLES, name="sample")
)


def measures(pattern, **tables):
    parts = [
        table.rename(columns=lambda s, tag=tag: pattern.format(s=s, tag=tag))
        for tag, table in tables.items()
    ]
    return pd.concat(parts, axis=1).sample(frac=1, axis=1, random_state=0)
