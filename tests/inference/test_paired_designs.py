"""Whatever tests, shuffles or splits samples keeps a subject's samples together."""

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from benchmarks.designs import paired_noise
from tests.helpers import noticed, simulated
from tests.plain_maths import partly_paired
from thp_core.inference import resampling
from thp_core.inference.group_tests import added_terms_test, indicators


@pytest.fixture(scope="module")
def data():
    return partly_paired(simulated((31, 40, 27), 12))._record


def groups_of(data):
    found = {}
    for group, subjects in data.subjects.items():
        for subject in subjects:
            found.setdefault(subject, []).append(group)
    return found


def test_pairs_give_links_in_noise_unless_the_sheet_shows_them():
    def with_links(shown_by):
        fits = (thp.fit(paired_noise(2, 30, seed, shown_by=shown_by)) for seed in range(10))
        return sum(len(fit.test("linear").edges) > 0 for fit in fits)

    assert with_links(shown_by="nothing") >= 7 and with_links(shown_by="sheet") <= 2


def test_halves_and_subsamples_keep_subjects_whole(data):
    first, second = resampling.alternate_halves(data)
    assert groups_of(first) | groups_of(second) == groups_of(data)
    assert not groups_of(first).keys() & groups_of(second).keys()
    assert all(abs(first.sizes[group] - second.sizes[group]) <= 2 for group in data.groups)

    some = resampling.subsample(data, dict.fromkeys(data.groups, 20), np.random.default_rng(0))
    assert groups_of(some).items() <= groups_of(data).items() and min(some.sizes.values()) == 20
    for group, x in some.groups.items():
        rows = [data.subjects[group].index(subject) for subject in some.subjects[group]]
        assert np.array_equal(x, data.groups[group][rows])


def test_a_shuffle_moves_a_subjects_values_together(data):
    number = {subject: i for i, subject in enumerate(groups_of(data))}
    own = {
        group: np.tile([[number[s]] for s in names], 50) for group, names in data.subjects.items()
    }
    shuffled = resampling.shuffled_genes(own, resampling.strata(data), np.random.default_rng(0))
    for subject, groups in groups_of(data).items():
        donors = [shuffled[group][data.subjects[group].index(subject)] for group in groups]
        assert (donors == donors[0]).all()
    for group, x in shuffled.items():
        assert (np.sort(x, axis=0) == np.sort(own[group], axis=0)).all()
        assert len(np.unique(x, axis=1).T) == 50


def test_the_subject_term_gives_the_paired_t_test():
    y = np.random.default_rng(0).normal(size=(24, 3))
    subjects = indicators(np.array(list("ABCDEFGHIJKL") * 2, dtype=object))
    _, p_values = added_terms_test(y, subjects, np.repeat([[0.0], [1.0]], 12, axis=0))
    assert p_values == pytest.approx(stats.ttest_rel(y[:12], y[12:]).pvalue)


def test_every_step_runs_and_is_saved_with_pairs(tmp_path):
    data = partly_paired(simulated((300, 300), 30, model="trees"))
    net = thp.fit(data).test()
    assert net.negative_control(5).passed and net.stability(3).values["edges"].max() == 1
    assert net.replicate().edges.replicated.any()
    (methods,) = net.export(tmp_path, "methods.txt")
    assert "subject as a term" in methods.read_text("utf-8")
    net.save(tmp_path / "a.thp")
    assert thp.open_analysis(tmp_path / "a.thp").fit.test().edges.equals(net.fit.test().edges)
    assert noticed(thp.fit(data, "published"), "several groups", "false links")
