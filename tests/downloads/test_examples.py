import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from scripts.simulate_ovarian import simulated_cohort
from tests.helpers import ROOT, file_server, noticed
from thp_core.downloads import ovarian
from thp_core.downloads.catalogue import read_example


@pytest.mark.parametrize(
    ("name", "expected"),
    [("ovarian", "paper_cohort_C1_vs_rest"), ("ovarian-subtypes", "all251_six_subtypes")],
)
def test_the_ovarian_views(online, public_data, name, expected):
    frame, matrix = (
        pd.read_csv(public_data / f"data/tothill/{expected}.csv", index_col=0),
        read_example(name),
    )
    assert sorted(matrix.samples) == sorted(frame.index)
    assert matrix.sample_info["subtype"] == frame.group[matrix.samples].tolist()
    np.testing.assert_allclose(matrix.values, frame.loc[matrix.samples, matrix.genes], atol=1e-4)
    assert noticed(thp.example(name), "MYD88", "not the paper's figure")


def test_the_smallest_subtype_is_left_out_openly_or_merged(online):
    assert noticed(thp.fit(thp.example("ovarian-subtypes")), "too few samples", "C6 (8)")
    assert sum(thp.example("ovarian-subtypes", merge={"C3+C6": ["C3", "C6"]}).sizes.values()) == 251


def test_a_download_is_cached(online, monkeypatch):
    thp.example("ovarian")
    monkeypatch.setenv("THP_DOWNLOAD_URL", "http://127.0.0.1:9")
    assert thp.example("ovarian").sizes == {"C1": 78, "C2-C6": 113}


def test_a_wrong_hash_is_refused_and_not_kept(monkeypatch, tmp_path):
    monkeypatch.setenv("THP_CACHE", str(tmp_path))
    with file_server({f"/{path}": b"something else" for path in ovarian.FILES}) as url:
        monkeypatch.setenv("THP_DOWNLOAD_URL", url)
        with pytest.raises(thp.DataError, match="checksum differs.*leukaemia and simulated"):
            thp.example("ovarian")
    assert not list(tmp_path.iterdir())


def test_no_connection():
    with pytest.raises(thp.DataError, match="could not be downloaded.*leukaemia and simulated"):
        thp.example("ovarian")


def test_the_simulated_example_is_what_its_script_draws(online):
    pd.testing.assert_frame_equal(
        simulated_cohort(),
        pd.read_csv(ROOT / "sample_data/ovarian_simulated.csv"),
        atol=0.0011,
        check_dtype=False,
    )


def test_the_simulated_example_says_so_everywhere():
    net = thp.fit(thp.example("ovarian-simulated")).test()
    assert net.fit.data.sizes == {"C1 (simulated)": 78, "C2-C6 (simulated)": 113}
    assert "simulated" in net.fit.data.title and noticed(net, "simulated")
