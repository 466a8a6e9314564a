"""Which links and hubs survive when some of the samples are left out?"""

import numpy as np

from thp_core.analyses.checks.check import CheckRecord, rerun
from thp_core.inference.inputs import effective_sizes
from thp_core.inference.link_kinds import kind_of
from thp_core.inference.pairs import ScoredPairs
from thp_core.inference.resampling import subsample
from thp_core.inference.settings import Settings
from thp_core.network.network import Basis, NetworkRecord
from thp_core.network.tables import is_top_hub, top_hubs_in_words
from thp_core.support.errors import DataError
from thp_core.support.wording import count
from thp_core.support.workers import run_tasks, seeds

SHARE = 0.8  # drawn without replacement: a sample drawn twice would itself create links
STABLE = 0.7  # of the runs; within the range that is usual in stability selection
RUNS = 30


def stability(net: NetworkRecord, runs: int = RUNS, seed: int = 0) -> CheckRecord:
    if not len(net.linked.a):
        raise DataError(
            "There are no links whose stability could be checked. Raise alpha, or choose another "
            "test."
        )
    least = net.kind.least_samples(net.basis)
    if effective_sizes(net.data).max() <= least:
        raise DataError(
            f"No group can spare a sample, since each needs {least}. Merge groups, or add samples."
        )
    p, links = len(net.degrees), len(net.linked.a)
    edges, hubs = np.zeros(links), np.zeros(p)
    for found in run_tasks(
        _edges_of_subsample, (net.basis, net.settings), seeds(seed, runs), "Resampling"
    ):
        edges += net.linked.among(found, p)
        hubs += is_top_hub(found.degrees(p))
    edges, hubs = edges / runs, hubs / runs

    stable, top = int((edges >= STABLE).sum()), is_top_hub(net.degrees)
    verdict = (
        f"{stable:,} of {count(links, 'link')} and {int((hubs[top] >= STABLE).sum())} of "
        f"{top_hubs_in_words(net.degrees)} come back in at least {STABLE:.0%} of "
        f"{count(runs, 'run')}, each on a random {SHARE:.0%} of the samples."
    )
    passed = stable >= links / 3
    advice = (
        "Follow up those first: the tables now have a stability column. The runs share most of "
        "their samples, so a new cohort will agree less."
        if passed
        else (
            "Most links are near the threshold or depend on a few samples. Rely only on those with "
            "a high value in the tables' stability column, or add samples."
        )
    )
    values = {"edges": edges, "hubs": hubs}
    return CheckRecord(
        "stability", passed, verdict, advice, values, {"runs": int(runs), "seed": int(seed)}
    )


def _edges_of_subsample(
    analysis: tuple[Basis, Settings], seed: np.random.SeedSequence
) -> ScoredPairs:
    basis, settings = analysis
    least, sizes = kind_of(settings).least_samples(basis), {}
    for (group, n), effective in zip(
        basis.data.sizes.items(), effective_sizes(basis.data), strict=True
    ):
        sizes[group] = max(round(SHARE * n), least + n - effective)
    return rerun(basis, settings, subsample(basis.data, sizes, np.random.default_rng(seed)))
