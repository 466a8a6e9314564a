"""Only a reader's own failures are called a damaged file."""

import pytest

import thp_core as thp
from tests.helpers import file
from thp_core.reading.formats import h5ad, r_parser

FAULTS = [DeprecationWarning, MemoryError, AttributeError, TypeError, NameError, thp.Cancelled]


def raising(fault):
    def fail(*_):
        raise fault("not the file's fault")

    return fail


@pytest.mark.parametrize("fault", FAULTS)
def test_in_an_r_file(fault, monkeypatch):
    monkeypatch.setattr(r_parser, "read_objects", raising(fault))
    with pytest.raises(fault):
        thp.load(file(b"X\n\0\0\0\2" + bytes(20), "x.rds"))


@pytest.mark.parametrize("fault", FAULTS)
def test_in_an_h5ad_file(fault, tmp_path, monkeypatch):
    pytest.importorskip("h5py").File(tmp_path / "x.h5ad", "w").close()
    monkeypatch.setattr(h5ad, "_matrices", raising(fault))
    with pytest.raises(fault):
        thp.load(tmp_path / "x.h5ad")


@pytest.mark.parametrize("place", ["X", "obs", "obs/kind/codes"])
@pytest.mark.parametrize("wrong", ["group", "numbers"])
def test_an_h5ad_file_with_a_part_of_the_wrong_kind_is_damaged(place, wrong, tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "x.h5ad", "w") as stored:
        stored["X"] = [[1.0, 2.0], [3.0, 4.0]]
        for table, columns in (("obs", ["kind"]), ("var", [])):
            stored[f"{table}/_index"] = ["a", "b"]
            stored[table].attrs.update({"_index": "_index", "column-order": columns})
        stored["obs/kind/codes"], stored["obs/kind/categories"] = [0, 1], ["A", "B"]
        del stored[place]
        if wrong == "group":
            stored.create_group(place)
        else:
            stored[place] = [0.5, 1.5]
    with pytest.raises(thp.DataError, match="cannot be read as an h5ad"):
        thp.load(tmp_path / "x.h5ad")
