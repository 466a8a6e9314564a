import numpy as np
import pytest

import thp_core as thp
from tests.helpers import file, simulated, table


def test_negative_control_verdicts(leukaemia):
    good = leukaemia.test().negative_control(8)
    assert good.passed and good.values["noise"].mean() < 1 and good.values["found"] == 144

    noise = simulated((15, 15), 100, model="independent")
    liberal = thp.fit(noise, "published").test().negative_control(10)
    assert not liberal.passed and "calibrated method" in liberal.advice
    assert "no more links than noise" in thp.fit(noise).test().negative_control(5).advice

    loose = leukaemia.test(correction="none").negative_control(3)
    assert loose.values["noise"].mean() == pytest.approx(0.05 * 11175, rel=0.1)
    assert not loose.passed and "Lower alpha" in loose.advice


def test_checks_repeat_from_a_seed_on_any_number_of_threads():
    net = thp.fit(simulated()).test(correction="none")
    for check, key in ((net.negative_control, "noise"), (net.stability, "edges")):
        first = check(6, seed=1).values[key]
        with thp.parallel(jobs=1):
            assert np.array_equal(check(6, seed=1).values[key], first)
        assert not np.array_equal(check(6, seed=2).values[key], first)


def test_true_links_are_more_stable_than_false_ones():
    truth = thp.simulation.simulate(sizes=(300, 300), genes=25)
    net = thp.fit(truth.data).test(correction="none")
    assert "stability" not in net.edges
    assert net.stability(20).passed
    real = truth.linked[net._record.linked.a, net._record.linked.b]
    assert net.edges.stability[real].mean() > net.edges.stability[~real].mean() + 0.2
    assert net.hubs(1).stability[0] == 1


def test_stability_with_covariates_and_its_refusals():
    frame = table((100, 100)).assign(batch=["x", "y"] * 99 + ["z", "z"])
    net = thp.fit(thp.load(file(frame), group="subtype", covariates=["batch"])).test()
    assert net.stability(10).values["edges"][0] == 1
    with pytest.raises(thp.DataError, match="no links"):
        net.fit.test(alpha=1e-99).stability()
    with pytest.raises(thp.DataError, match="spare a sample"):
        thp.fit(simulated((10, 10))).test(alpha=0.5, correction="none").stability()


def test_the_histogram_tells_noise_from_a_batch_effect():
    data = simulated((60, 60), 200, model="independent")
    flat = thp.fit(data).test().p_value_histogram()
    assert flat.passed and "flat" in flat.advice
    shifted = {group: x + 2 * (np.arange(60) % 2)[:, None] for group, x in data.groups.items()}
    unadjusted = thp.fit(thp.Dataset.from_arrays(shifted)).test().p_value_histogram()
    assert "batch" in unadjusted.advice


def test_resamples_hold_four_fifths_of_each_group_and_no_sample_twice(monkeypatch):
    net, drawn = thp.fit(simulated((50, 100))).test(), []
    monkeypatch.setattr(
        "thp_core.analyses.checks.stability.rerun",
        lambda _, __, data: drawn.append(data.groups) or net._record.linked,
    )
    net.stability(3)
    assert [[len(np.unique(x, axis=0)) for x in groups.values()] for groups in drawn] == [
        [40, 80]
    ] * 3
