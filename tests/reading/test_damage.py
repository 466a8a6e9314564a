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
