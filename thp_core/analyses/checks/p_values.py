"""Most pairs are not linked, so most p-values should be spread evenly between 0 and 1.

False links come from the very smallest p-values, which hardly move the histogram. So a steep one
is a warning, and a flat one shows nothing.
"""

import numpy as np

from thp_core.analyses.checks.check import CheckRecord
from thp_core.inference.pairs import some_pairs
from thp_core.inference.settings import pair_count
from thp_core.network.network import NetworkRecord
from thp_core.support.workers import seeds

BINS = 20
TOLERANCE = 0.05
STEEP = 0.65  # below this, over a third of all pairs depart from the null


def p_value_histogram(net: NetworkRecord, seed: int = 0) -> CheckRecord:
    p = len(net.degrees)
    a, b = some_pairs(p, seeds(seed, 1)[0])
    pairs = f"all {len(a):,} pairs" if len(a) == pair_count(p) else f"{len(a):,} random pairs"
    p_values = net.kind.score(net.fit, net.settings, a, b).p_value
    counts = np.histogram(p_values, BINS, (0, 1))[0]

    # Links of the opposite direction rightly pile up near 1 in a one-sided test, so the last bin is
    # left out.
    upper = float(counts[BINS // 2 : -1].mean() / counts.mean())
    slack = TOLERANCE + 3 / np.sqrt(len(a))
    verdict = (
        f"Among {pairs}, {counts[0] / len(a):.1%} have p below 0.05 (noise gives 5%), and large "
        f"p-values are {upper:.2f} times as common as in noise."
    )
    passed = upper >= STEEP - 3 / np.sqrt(len(a))
    if not passed:
        advice = (
            "Small p-values are everywhere. Either most pairs are linked, or something that the "
            "genes share, such as a batch, is not adjusted for. Add it as a covariate, and run the "
            "negative control."
        )
    elif upper < 1 - slack:
        advice = (
            "The histogram slopes: many pairs are weakly related, as is usual in real data. "
            "Adjust for any batches that you know of."
        )
    elif upper > 1 + slack:
        advice = (
            "Large p-values are more common than in noise, so the test may miss links. That does "
            "not show that those it finds are true."
        )
    else:
        advice = "The histogram is flat away from zero. That does not show that the links are true."
    return CheckRecord(
        "p_value_histogram", bool(passed), verdict, advice, {"counts": counts}, {"seed": int(seed)}
    )
