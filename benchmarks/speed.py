"""The full analysis (penalty, fit, chi test at an FDR of 5%, edge table) beside its yardsticks.

Run it alone.

python -m benchmarks.speed
python -m benchmarks.speed --quick    # only all probes, against corrcoef and on one core and two
"""

import argparse
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from statistics import median
from typing import Any

import numpy as np

import thp_core as thp
from benchmarks import paper
from benchmarks.common import finish, in_fresh_process, public_file, show, target, timed
from thp_core.hgsl import penalty
from thp_core.support.workers import thread_count

PROBES = "leukaemia/all_12625_probes.csv.gz"


def analyse(
    data: thp.Dataset, method: str = "calibrated", test: str = "chi", jobs: int | None = None
) -> int:
    penalty._quantile.cache_clear()  # the penalty is part of the work
    with thp.parallel(jobs):
        return len(thp.fit(data, method).test(test).edges)


def correlate(data: thp.Dataset) -> None:
    for x in data.groups.values():
        np.corrcoef(x.T)


def race(title: str, runners: dict[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    """The median seconds of each.

    They take turns, after a round to warm up, so that drift affects all alike.
    """
    laps = [{name: timed(work)[0] for name, work in runners.items()} for _ in range(rounds + 1)][1:]
    seconds = {name: median(lap[name] for lap in laps) for name in runners}
    first = next(iter(seconds.values()))
    rows = [
        {
            "work": name,
            "seconds": s,
            "least": min(lap[name] for lap in laps),
            "most": max(lap[name] for lap in laps),
            "ratio": s / first,
        }
        for name, s in seconds.items()
    ]
    show(f"{title} (median of {rounds})", rows)
    return seconds


def against_gglasso(
    title: str, data: thp.Dataset, penalties: tuple[float, float], least: float
) -> None:
    """gglasso gets correlations, which it solves faster than covariances."""
    from benchmarks.peers import graphical_lasso  # not in the processes whose memory is measured

    r = np.array([np.corrcoef(x.T) for x in data.groups.values()])
    peer = partial(graphical_lasso, r, "GGL", *penalties, tol=1e-7, rtol=1e-5)
    ours = {method: partial(analyse, data, method) for method in ("calibrated", "published")}
    seconds = race(title, {**ours, "GGL": peer}, 3)
    target(f"{title}: times faster", seconds["GGL"] / seconds["calibrated"], least=least)


@cache
def probes() -> thp.Dataset:
    return thp.load(public_file(PROBES))


def analyse_probes(method: str = "calibrated", test: str = "chi", jobs: int | None = None) -> int:
    return analyse(probes(), method, test, jobs)


def analyse_twice_at_once(pool: ProcessPoolExecutor) -> None:
    """Two processes share no lock and never wait for each other, so no use of a second core can
    gain more.
    """
    for analysis in [pool.submit(analyse_probes, jobs=1) for _ in range(2)]:
        analysis.result()


def whole_transcriptome(variants: dict[str, tuple[str, str]], rounds: int) -> None:
    """`variants` names the other methods and tests to measure."""
    data = probes()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        runners: dict[str, Callable[[], Any]] = {
            "corrcoef": partial(correlate, data),
            "corrcoef, again": partial(correlate, data),  # quicker, on memory that was just in use
            "calibrated": analyse_probes,
            "one thread": partial(analyse_probes, jobs=1),
            "two threads": partial(analyse_probes, jobs=2),
            "two analyses, a process each": partial(analyse_twice_at_once, pool),
            **{name: partial(analyse_probes, *variant) for name, variant in variants.items()},
        }
        if thread_count() == 2:  # the default is that very run
            del runners["two threads"]
        seconds = race(f"All {len(data.genes):,} probes", runners, rounds)
    warm_corrcoef = min(seconds["corrcoef"], seconds["corrcoef, again"])
    target("times corrcoef", seconds["calibrated"] / warm_corrcoef, most=2.5)
    two_threads = seconds.get("two threads", seconds["calibrated"])
    target("gain from a second core", seconds["one thread"] / two_threads, least=1.7)
    at_best = 2 * seconds["one thread"] / seconds["two analyses, a process each"]
    print(f"control: the gain of two independent processes on this machine: {at_best:.3g}")
    rows = []
    for method, test in (("calibrated", "chi"), *variants.values()):
        edges, memory = in_fresh_process(analyse_probes, method, test)
        rows.append({"method": method, "test": test, "edges": edges, "GB": memory})
    target(
        "GB", show("Peak memory of a process that loads and analyses them", rows).GB.max(), most=0.6
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the full analysis beside its yardsticks.")
    parser.add_argument(
        "--quick", action="store_true", help="only the default analysis of all probes, in 3 turns"
    )
    if parser.parse_args().quick:
        whole_transcriptome({}, 3)
    else:
        model = paper.simulate(("I", 10, 200), 0).data
        against_gglasso("Model I, k=10, p=200 (simulated)", model, (0.02, 0.3), 10)
        against_gglasso(
            "The 500 most variable probes", thp.load(public_file(PROBES), top=500), (0.1, 0.35), 30
        )
        whole_transcriptome(
            {"published": ("published", "chi"), "difference": ("calibrated", "difference")}, 5
        )
    finish()


if __name__ == "__main__":
    main()
