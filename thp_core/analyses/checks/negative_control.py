"""How many links does the same analysis find when there are none?"""

from contextlib import closing
from dataclasses import replace

import numpy as np

from thp_core.analyses.checks.check import CheckRecord, rerun
from thp_core.inference.resampling import shuffled_genes, strata
from thp_core.inference.settings import Settings
from thp_core.network.network import Basis, NetworkRecord
from thp_core.support import monitor
from thp_core.support.arrays import Ints
from thp_core.support.blas import one_blas_thread
from thp_core.support.wording import count
from thp_core.support.workers import run_tasks, seeds

STAGE = "Shuffling"
RUNS = 20


def negative_control(net: NetworkRecord, runs: int = RUNS, seed: int = 0) -> CheckRecord:
    """Each interim result is the check that this seed gives with that many runs."""
    first, *others = seeds(seed, runs)
    analysis, watcher = (net.basis, net.settings), monitor.current()
    noise: list[int] = []

    def note(links: int) -> None:
        noise.append(links)
        if watcher.take_interim and len(noise) < runs:
            watcher.take_interim(_judged(net, np.array(noise), seed))
        with monitor.using(watcher):
            monitor.advance(STAGE, len(noise), runs)

    monitor.advance(STAGE, 0, runs)
    with monitor.using(monitor.Monitor(stops=watcher.stops)):
        # The first run has every core to itself, so that a verdict takes no longer than a fit.
        with one_blas_thread():
            note(_links_in_noise(analysis, first))
        with closing(run_tasks(_links_in_noise, analysis, others, STAGE)) as later:
            for links in later:
                note(links)
    return _judged(net, np.array(noise), seed)


def _judged(net: NetworkRecord, noise: Ints, seed: int) -> CheckRecord:
    runs = len(noise)
    found, mean = len(net.linked.a), float(noise.mean())
    expected = net.settings.links_in_noise(len(net.degrees))
    verdict = (
        f"In {count(runs, 'run')} with each gene shuffled, the analysis finds {mean:,.2f} links on "
        f"average ({expected:,.2f} expected), and never more than "
        f"{count(int(noise.max()), 'link')}. Your data has {found:,}."
    )
    # A quarter above the expected number, plus three standard errors of a mean of counts.
    too_many = mean > 1.25 * expected + 3 * np.sqrt(max(expected, 0.2) / runs)
    if too_many and net.has_fit and net.fit.method == "published":
        advice = (
            "Noise gives more links than it should, so these p-values are too small. Use the "
            "calibrated method."
        )
    elif too_many:
        advice = (
            "Noise gives more links than it should, so these p-values are too small. Leave out very"
            " small groups and genes with many equal values, or lower alpha."
        )
    elif found <= noise.max():
        advice = (
            "Your data gives no more links than noise does, so do not interpret any. Add samples, "
            "or test fewer genes."
        )
    elif mean > 0.25 * found:
        advice = (
            f"The test behaves, but noise alone gives {mean / found:.0%} as many links. Lower "
            "alpha, or control the FDR."
        )
    else:
        advice = (
            "Noise does not explain your links. Shuffling cannot reveal a batch: check for hidden "
            "factors too."
        )
    passed = not too_many and found > noise.max() and mean <= 0.25 * found
    values = {"noise": noise, "found": np.array(found)}
    return CheckRecord(
        "negative_control", bool(passed), verdict, advice, values, {"runs": runs, "seed": int(seed)}
    )


def _links_in_noise(analysis: tuple[Basis, Settings], seed: np.random.SeedSequence) -> int:
    basis, settings = analysis
    random = np.random.default_rng(seed)
    shuffled = shuffled_genes(basis.data.groups, strata(basis.data), random)
    # A shuffled value has left its sample's depth behind.
    noise = replace(basis.data, groups=shuffled, reads=None, whole=None, part_of=None)
    return len(rerun(basis, settings, noise).a)
