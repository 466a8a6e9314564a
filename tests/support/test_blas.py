"""BLAS has one thread inside a task, and its own number again afterwards."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import thp_core as thp
from thp_core.support import blas, workers


def threads(*_):
    return {each["num_threads"] for each in ThreadpoolController().select(user_api="blas").info()}


@pytest.fixture(autouse=True)
def three_threads():
    """Set from a thread that ends, so that no thread owns the limit."""
    before = threads()
    if not before:
        pytest.skip("threadpoolctl cannot control this BLAS")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(threadpool_limits, 3, "blas").result()
    if threads() != {3}:
        pytest.skip("this BLAS has no limit for the whole process")
    yield
    with ThreadPoolExecutor(1) as pool:
        pool.submit(threadpool_limits, max(before), "blas").result()


@pytest.mark.parametrize("jobs", [1, 2])
def test_tasks_have_one_thread(jobs):
    with thp.parallel(jobs):
        assert list(workers.run_tasks(threads, None, range(4), "Counting")) == [{1}] * 4
    assert threads() == {3}


def test_the_first_work_to_start_may_end_first():
    started, may_end = threading.Event(), threading.Event()

    def first(*_):
        started.set()
        may_end.wait()

    def second(*_):
        may_end.set()
        earlier.result()
        return threads()

    with ThreadPoolExecutor(1) as pool:
        earlier = pool.submit(list, workers.run_tasks(first, None, [0], "First"))
        started.wait()
        assert list(workers.run_tasks(second, None, [0], "Second")) == [{1}]
        assert threads() == {3}


def test_unfinished_work_holds_no_limit():
    with thp.parallel(1):
        results = workers.run_tasks(threads, None, range(3), "Counting")
        assert next(results) == {1}
        assert threads() == {3}


@pytest.mark.parametrize("theirs", [1, 2])
def test_a_limit_that_someone_else_lifts_meanwhile_is_not_put_back(theirs):
    with ThreadPoolExecutor(1) as other, ExitStack() as limit:
        other.submit(lambda: limit.enter_context(threadpool_limits(theirs, "blas"))).result()
        with blas.one_blas_thread():
            other.submit(limit.close).result()
    assert threads() == {3}
