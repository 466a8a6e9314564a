"""Replication, against a plain computation and known answers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import noticed, pairs
from thp_core.analyses.replication.cohorts import matching_columns
from thp_core.analyses.replication.declaration import pair_verdict
from thp_core.network.view import View
from thp_core.plotting.scene_builder import build_scene

SYMBOLS = [
    "TP53",
    "ESR1",
    "EGFR",
    "MYC",
    "PTEN",
    "KRAS",
    "BRCA1",
    "CDK4",
    "AKT1",
    "ERBB2",
    "CCND1",
    "STAT3",
]
ENTREZ = [
    "7157",
    "2099",
    "1956",
    "4609",
    "5728",
    "3845",
    "672",
    "1019",
    "207",
    "2064",
    "595",
    "6774",
]
MOUSE = ["Trp53", *(symbol.capitalize() for symbol in SYMBOLS[1:])]


def cohort(seed, genes=SYMBOLS, sizes=(60, 45), slope=0.8):
    """Simulated: genes 2i and 2i + 1 are linked."""
    x = np.random.default_rng(seed).normal(size=(sum(sizes), len(genes)))
    x[:, 1::2] += slope * x[:, ::2]
    groups = np.split(x, np.cumsum(sizes)[:-1])
    return thp.Dataset.from_arrays(
        {f"{seed}.{t}": values for t, values in enumerate(groups)}, genes
    )


def columns(data, which):
    return thp.Dataset.from_arrays(
        {g: x[:, which] for g, x in data.groups.items()}, [data.genes[j] for j in which]
    )


def pooled(fit):
    weights = np.array(list(fit.data.sizes.values())) - 3
    return np.tensordot(np.sqrt(weights / weights.sum()), fit.z_scores(), 1)


@pytest.fixture
def net():
    return thp.fit(cohort(0)).test(alpha=0.3, correction="none")


def test_verdicts_and_chance_follow_from_the_z_scores(net):
    other = cohort(1, sizes=(30, 50, 25))
    found, second = net.replicate(other), pooled(thp.fit(other))
    a, b = (found.edges[end].map(SYMBOLS.index) for end in ("gene_a", "gene_b"))
    p_values = stats.norm.sf(np.sign(pooled(net.fit)[a, b]) * second[a, b])
    held = stats.false_discovery_control(p_values) <= 0.05
    np.testing.assert_allclose(found.edges.p_value, p_values, rtol=1e-6)
    assert found.edges.replicated.tolist() == held.tolist() and 6 <= held.sum() < len(held)
    threshold = stats.norm.isf(0.05 * held.mean())
    assert found.chance == pytest.approx(
        (np.abs(second[np.triu_indices(12, 1)]) >= threshold).mean() / 2
    )
    assert not found.notices


def test_a_link_of_the_other_sign_does_not_hold():
    assert (
        not thp.fit(cohort(0))
        .test(alpha=1e-4)
        .replicate(cohort(1, slope=-0.8))
        .edges.replicated.any()
    )


@pytest.mark.parametrize("ids", [ENTREZ, MOUSE])
def test_genes_are_matched_across_ids_species_and_order(net, ids):
    expected = net.replicate(cohort(1)).edges.p_value
    found = net.replicate(columns(cohort(1, ids), np.arange(12)[::-1]))
    assert found._record.shared_genes == 12
    np.testing.assert_allclose(found.edges.p_value, expected, rtol=1e-3)


@pytest.mark.parametrize("highest", [0, 1])
def test_of_two_ids_for_one_gene_the_more_highly_expressed_is_matched(highest):
    other = cohort(1, ["PLIN2", "ADFP", *SYMBOLS])  # today's symbol and a previous one
    for values in other.groups.values():
        values[:, highest] += 5
    assert (
        matching_columns(cohort(0, ["123", "7431", *ENTREZ])._record, other._record)[0] == highest
    )


def test_absent_genes_and_flipped_links_are_listed_as_not_tested():
    data = cohort(0)
    data.groups["0.1"][:, 3] *= -1
    found = thp.fit(data).test(alpha=1e-4).replicate(columns(cohort(1), range(1, 12)))
    assert found.not_tested.set_index("gene_a").reason.to_dict() == {
        "TP53": "a gene is not in the second cohort",
        "EGFR": "the sign differs between groups",
    }
    assert found.summary.startswith(
        "4 of 4 links (100%) hold in the second cohort; chance would give "
    )
    assert (
        found.summary.count("1 more link could not be tested")
        == found._record.table.p_value.isna().sum()
        == 2
    )


def test_what_cannot_be_replicated_is_refused(net):
    with pytest.raises(thp.DataError, match="share only 4 genes"):
        net.replicate(columns(cohort(1), range(4)))
    with pytest.raises(thp.DataError, match="Half of group"):
        thp.fit(cohort(0, sizes=(19, 60))).test().replicate()
    with pytest.raises(thp.DataError, match="Half of the samples give no links"):
        net.fit.test(alpha=1e-30).replicate()
    assert net._record.results.get("replication") is None


def test_shared_samples_get_a_warning(net):
    def named(data, start):
        names = (f"P{i}" for i in range(start, 999))
        record = replace(
            data._record,
            samples={group: [next(names) for _ in x] for group, x in data.groups.items()},
        )
        return thp.Dataset._of(record)

    first = thp.fit(named(cohort(0), 0)).test()
    assert noticed(first.replicate(named(cohort(1), 100)), "5 sample names", "not independent")
    assert not first.replicate(named(cohort(1), 105)).notices
    assert "not independent" in net.replicate(cohort(0)).summary


def test_halves_are_two_cohorts_of_alternate_samples(net):
    first, second = (
        thp.Dataset.from_arrays({g: x[start::2] for g, x in net.fit.data.groups.items()}, SYMBOLS)
        for start in (0, 1)
    )
    half = thp.fit(first).test(alpha=0.3, correction="none")
    assert net.replicate().edges.equals(half.replicate(second).edges)
    assert net.replicate().summary.startswith(
        f"Of {len(half.replicate(second).edges)} links found in half of the"
    )
    assert "first half" in pair_verdict(net._record, *min(pairs(net) - pairs(half), key=sorted))


def test_verdicts_reach_the_table_the_panel_and_the_map(net):
    view = View(link_colour="replication")
    assert "replication" not in net.annotated()
    assert build_scene(net._record, view).links.kind.equals(
        build_scene(net._record, View()).links.kind
    )
    found = net.replicate(columns(cohort(1), range(1, 12)))
    links = net.annotated()
    assert set(links.replication) == {"Replicated", "Not replicated", "Not tested"}
    assert (links.replication == "Replicated").sum() == found.edges.replicated.sum()
    assert build_scene(net._record, view).links.kind.tolist() == links.replication.tolist()
    for link in links.itertuples():
        assert pair_verdict(net._record, link.gene_b, link.gene_a).startswith(
            f"{link.replication} in the second cohort"
        )


def test_known_answers_of_the_breast_cohorts(public_data):
    array, sequenced = (
        thp.load(public_data / "data/tcga_brca" / name) for name in ("G450.csv", "mRNAseq.csv")
    )
    net = thp.fit(array).test()
    found = net.replicate(sequenced)
    among_shared_genes = (
        len(found._record.table) - found.not_tested.reason.str.startswith("a gene").sum()
    )
    assert among_shared_genes == pytest.approx(461, abs=5)
    assert found.edges.replicated.sum() == pytest.approx(329, abs=10)
    assert found.chance == pytest.approx(0.14, abs=0.01) and noticed(found, "not independent")
    random = np.random.default_rng(0)
    shuffled = {group: random.permuted(x, axis=0) for group, x in sequenced.groups.items()}
    assert not net.replicate(
        thp.Dataset._of(replace(sequenced._record, groups=shuffled))
    ).edges.replicated.any()


def test_known_answer_of_the_ovarian_halves(tcga):
    found = tcga.test().replicate()
    assert len(found._record.table) == pytest.approx(1072, abs=10)
    assert found.edges.replicated.sum() == pytest.approx(824, abs=15)
    assert found.chance == pytest.approx(0.09, abs=0.01)
