"""Each check objects to a planted fault and passes sound data, or else gives no reassurance."""

import numpy as np

import thp_core as thp
from benchmarks.faults import FAULTS
from tests.helpers import simulated
from thp_core.analyses.checks.declaration import tally
from thp_core.analyses.declared import findings_of

NOTHING_YET = "No check has passed or failed yet."


def fitted(model, fault=None, **options):
    groups = simulated((60, 60), 50, model=model).groups
    if fault:
        groups = FAULTS[fault](groups, np.random.default_rng(1))
    return thp.fit(thp.Dataset.from_arrays(groups), **options)


def test_sound_data_passes_every_check():
    net = fitted("trees").test()
    assert net.negative_control(5).passed and net.stability(10).passed
    assert net.hidden_factors().passed and net.p_value_histogram().passed
    assert tally(net._record).startswith("Passed: negative control, stability, hidden factors.")


def test_the_negative_control_catches_a_missing_correction():
    net = fitted("trees").test(correction="none")
    assert not net.negative_control(5).passed
    assert tally(net._record) == "Look closer at: negative control."


def test_stability_catches_the_links_that_duplicates_make_in_noise():
    assert not fitted("independent", "duplicates").test().stability(10).passed


def test_hidden_factors_catch_a_batch():
    assert not fitted("trees", "batch").test().hidden_factors().passed


def test_a_histogram_that_passes_false_links_is_no_reassurance():
    net = fitted("independent", "batch").test(alpha=0.2)
    assert len(net.edges) and net.p_value_histogram().passed
    assert tally(net._record) == NOTHING_YET
    assert "For information only." in repr(net.checks["p_value_histogram"])
    assert not [found for found in findings_of(net._record) if "p-values" in found.title]


def test_hidden_factors_cannot_fail_once_they_are_taken_out():
    net = fitted("trees", "batch", hidden_factors="auto").test()
    assert net.hidden_factors().passed and tally(net._record) == NOTHING_YET
