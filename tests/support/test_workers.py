"""Threads, cancelling, and a real Dask cluster of local processes."""

import os
import subprocess
import sys
import threading

import psutil
import pytest

import thp_core as thp
from tests.browser.driver import free_port
from tests.helpers import simulated
from thp_core.hgsl import solver
from thp_core.support import workers

pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture
def data(monkeypatch):
    monkeypatch.setattr(solver, "BLOCK_GENES", 10)
    return simulated((60, 70), 300)


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 100}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:
        yield local


def test_threads_do_not_change_the_result(data):
    results = []
    for jobs in (1, 3):
        with thp.parallel(jobs):
            results.append(thp.fit(data).test().edges)
    assert results[0].equals(results[1])


@pytest.mark.parametrize("jobs", [1, 2])
def test_cancel_stops_the_work(data, jobs):
    cancel, seen = threading.Event(), []

    def report(stage, done, total):
        seen.append((stage, done, total))
        if stage == "Fitting genes" and done == 2:
            cancel.set()

    with pytest.raises(thp.Cancelled), thp.parallel(jobs), thp.progress(report, cancel=cancel):
        thp.fit(data)
    assert seen[-1] == ("Fitting genes", 2, 30)


class Counted:
    """Counts how often this process packs it for sending."""

    packed = 0

    def __reduce__(self):
        Counted.packed += 1
        return dict, ()


def test_a_cluster_does_the_work_and_gets_the_data_once(cluster):
    with thp.parallel(scheduler=cluster.scheduler_address):
        processes = set(workers.run_tasks(lambda *_: os.getpid(), Counted(), range(40), "Counting"))
    assert os.getpid() not in processes
    assert Counted.packed == 1


def test_a_cluster_gives_the_same_results_even_if_a_worker_is_killed(cluster, data):
    net = thp.fit(data).test()
    small = thp.fit(simulated()).test()
    victim = psutil.Process(cluster.workers[0].pid)

    def kill_midway(stage, done, _):
        if (stage, done) == ("Fitting genes", 3):
            victim.kill()

    stability = small.stability(4).values["edges"].tolist()
    with thp.parallel(scheduler=cluster.scheduler_address):
        assert thp.fit(data).test().edges.equals(net.edges)
        assert small.stability(4).values["edges"].tolist() == stability
        with thp.progress(kill_midway):
            assert thp.fit(data).test().edges.equals(net.edges)
    assert not victim.is_running()


def test_data_is_sent_again_if_the_cluster_loses_every_copy(cluster):
    with cluster.get_client() as client, thp.parallel(scheduler=cluster.scheduler_address):
        client.wait_for_workers(2)
        results = workers.run_tasks(pow, 2, range(20), "Doubling")
        first = next(results)
        client.restart_workers(list(client.nthreads()))
        assert [first, *results] == [2**power for power in range(20)]


def test_an_unreachable_scheduler_and_a_missing_extra(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    address = f"tcp://127.0.0.1:{free_port()}"
    with (
        pytest.raises(thp.DataError, match="No Dask scheduler answers"),
        thp.parallel(scheduler=address),
    ):
        pass
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(thp.DataError, match="pip install"), thp.parallel(scheduler=address):
        pass


CLUSTER_WITHOUT_THE_PACKAGE = """
import sys
sys.modules["thp_core"] = None
from distributed import LocalCluster
with LocalCluster(
    n_workers=1, processes=False, protocol="tcp", host="127.0.0.1",
    dashboard_address="127.0.0.1:0", silence_logs=100,
) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


def test_a_scheduler_without_the_package_is_named():
    pytest.importorskip("distributed")
    command = [sys.executable, "-c", CLUSTER_WITHOUT_THE_PACKAGE]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        address = process.stdout.readline().strip()
        with (
            pytest.raises(thp.DataError, match="scheduler cannot load.*thp_core"),
            thp.parallel(scheduler=address),
        ):
            pass


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("sys.modules['thp_core'] = None", "worker cannot load.*thp_core"),
        ("sys.kept.__version__ = '0.0.1'", "worker has THP Explorer 0.0.1"),
    ],
)
def test_a_worker_without_this_package_is_named(cluster, change, words):
    keep = "import sys, thp_core; sys.kept = thp_core"
    restore = (
        "import sys; sys.modules['thp_core'] = sys.kept; sys.kept.__version__ = "
        f"{thp.__version__!r}"
    )
    with cluster.get_client() as client:
        one = list(client.nthreads())[:1]
        client.run(lambda: exec(f"{keep}; {change}"), workers=one)
        try:
            with (
                pytest.raises(thp.DataError, match=words),
                thp.parallel(scheduler=cluster.scheduler_address),
            ):
                pass
        finally:
            client.run(lambda: exec(restore), workers=one)
