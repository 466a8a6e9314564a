"""The fuzzer runs outside CI.

This checks that it damages files, and can tell a fault from a refusal.
"""

import shutil
from random import Random

import pytest

from scripts.mutations import mutated
from tests.helpers import ROOT

CASES = ROOT / "tests/cases"


@pytest.mark.parametrize(
    "pattern", ["leading_zeros/*.csv", "zip_archive/*.zip", "tar_archive/*.tar"]
)
def test_damage_is_seeded_and_varied(pattern):
    content = min(CASES.glob(pattern)).read_bytes()
    first, again = ([mutated(content, Random(seed)) for seed in range(20)] for _ in range(2))
    assert first == again
    assert len(set(first) - {content}) >= 15


def test_only_a_data_error_is_a_refusal(tmp_path, monkeypatch):
    fuzz = pytest.importorskip("scripts.fuzz", reason="needs Linux or macOS")
    monkeypatch.chdir(tmp_path)
    case = shutil.copytree(CASES / "leading_zeros", tmp_path / "case")
    assert fuzz.read(case) == fuzz.READ
    (case / "samples.csv").write_bytes(b"")
    assert fuzz.read(case) == fuzz.REFUSED
    monkeypatch.setattr(fuzz, "inspect", lambda recipe: [][0])
    with pytest.raises(IndexError):
        fuzz.read(case)
