"""Writes sample_data/ovarian_simulated.csv, from the network of the real ovarian cohort, which it
downloads.
"""

import numpy as np
import pandas as pd

import thp_core as thp
from thp_core.support.paths import SAMPLE_DATA

SEED = 2016


def simulated_cohort() -> pd.DataFrame:
    real = thp.example("ovarian")
    precision = thp.fit(real, "published").test("chi", alpha=0.001, correction="none").precision()
    random, tables = np.random.default_rng(SEED), []
    for group, x in real.groups.items():
        noise = (
            random.standard_normal(x.shape) @ np.linalg.cholesky(np.linalg.inv(precision[group])).T
        )
        table = pd.DataFrame((x.mean(axis=0) + noise).round(3), columns=real.genes)
        table.insert(0, "subtype", f"{group} (simulated)")
        tables.append(table)
    cohort = pd.concat(tables, ignore_index=True)
    cohort.insert(0, "sample_id", [f"simulated_{i + 1:03d}" for i in range(len(cohort))])
    return cohort


if __name__ == "__main__":
    simulated_cohort().to_csv(
        SAMPLE_DATA / "ovarian_simulated.csv", index=False, lineterminator="\n"
    )
