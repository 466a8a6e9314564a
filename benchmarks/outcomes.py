"""With the outcomes shuffled, how often does a module go with survival, or with an annotation?

python -m benchmarks.outcomes
"""

from dataclasses import replace

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, show, target
from thp_core.analyses.outcomes.survival import module_survival
from thp_core.analyses.outcomes.survival_columns import SurvivalQuestion
from thp_core.analyses.outcomes.traits import TraitQuestion, module_traits
from thp_core.network.network import NetworkRecord

RUNS = 400


def any_finding(net: NetworkRecord, seed: int) -> dict[str, bool]:
    """Real times and events, shuffled together; and beside them, a simulated category."""
    random, sheet = np.random.default_rng(seed), net.data.annotations
    order = random.permutation(len(sheet["OS"]))
    shuffled = {name: [cells[i] for i in order] for name, cells in sheet.items()}
    shuffled["stage"] = random.choice(["I", "II", "III"], len(order), p=[0.1, 0.3, 0.6]).tolist()
    basis = replace(net.basis, data=replace(net.data, annotations=shuffled))
    modules = replace(net.modules, memo=dict(net.modules.memo))
    other = replace(net, basis=basis, own_modules=modules, memo={})
    return {
        "survival": not module_survival(
            other, SurvivalQuestion("OS", "status", "1")
        ).findings.empty,
        "annotations": not module_traits(other, TraitQuestion()).findings.empty,
    }


if __name__ == "__main__":
    network = thp.coexpression(thp.example("ovarian-tcga"))
    network.module_scores()  # so that the runs share them
    rows = [pd.DataFrame([any_finding(network._record, seed) for seed in range(RUNS)]).mean()]
    table = show(f"TCGA ovarian, outcomes shuffled: the share of {RUNS} runs with a finding", rows)
    target("any finding", table[["survival", "annotations"]].max().max(), most=0.08)
    finish()
