import pytest

import thp_core as thp
from thp_core.support.paths import user_path
from thp_core.support.writing import write_all


def test_a_tilde_is_the_home_folder(home, leukaemia):
    net = leukaemia.test()
    net.save("~/a.thp")
    assert (home / "a.thp").is_file()
    assert thp.open_analysis("~/a.thp").edges.equals(net.edges)
    assert net.export("~/results", ["edges.csv"]) == [home / "results/edges.csv"]


def test_what_is_no_path_is_refused():
    with pytest.raises(thp.DataError, match="Expected a path"):
        user_path(3)


def test_files_are_built_in_a_folder_with_the_usual_permissions(tmp_path):
    """On Windows, a file keeps the permissions of the folder that it was made in."""
    folder = tmp_path / "results"

    def mode_of_the_building_folder():
        (aside,) = folder.iterdir()
        return str(aside.stat().st_mode).encode()

    (written,) = write_all(folder, {"mode": mode_of_the_building_folder})
    assert int(written.read_bytes()) == folder.stat().st_mode
