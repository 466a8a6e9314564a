"""A workbook is read once, by a watched process, and gives what the same table gives as text."""

import io
import struct
import subprocess
import threading
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import assert_holds, file, table
from thp_core.data import limits
from thp_core.reading.formats import excel, workbook_child

CLEAN = table()


def saved(frame):
    content = io.BytesIO()
    frame.to_excel(content, engine="openpyxl")
    return content.getvalue()


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen

    def record(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", record)
    return started


def stand_in(code, tmp_path, monkeypatch):
    (tmp_path / "child.py").write_text(code, encoding="ascii")
    monkeypatch.setattr(workbook_child, "__file__", str(tmp_path / "child.py"))


def test_a_workbook_is_read_once_and_again_if_it_changes(tmp_path, children):
    path = tmp_path / "book.xlsx"
    path.write_bytes(saved(CLEAN))
    source = excel.Source.of(path)
    assert excel.sheet_titles(source) == ["Sheet1"]
    assert_holds(thp.load(source), CLEAN)
    assert len(children) == 1
    path.write_bytes(saved(table(seed=1)))
    assert_holds(thp.load(source), table(seed=1))


def test_a_long_untidy_sheet_gives_what_its_text_gives():
    values = np.random.default_rng(0).normal(8, 2, (900, 12)).round(3)
    rows = [["gene", *(f"S{i}" for i in range(12))]]
    rows += [[f"G{j}", *row] for j, row in enumerate(values.tolist())]
    rows[400][3], rows[410][5], rows[420][2], rows[430][12] = None, "NA", "7.25", "Undetermined"
    rows[500], rows[600] = [None] * 13, ["# a note", *[None] * 12]
    rows[700][0] = 7157

    def both():
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(content)
        text = pd.DataFrame(rows).to_csv(index=False, header=False)
        return file(content.getvalue(), "x"), file(text, "x")

    from_book, from_text = (thp.load(source, one_group=True) for source in both())
    assert from_book.genes == from_text.genes and "7157" in from_book.genes
    assert list(from_book.notices) == list(from_text.notices)
    np.testing.assert_array_equal(*from_book.groups.values(), *from_text.groups.values())
    rows[800][4] = "oops"
    with pytest.raises(thp.DataError, match="'oops' among its numbers, in row 801, column 5"):
        thp.load(both()[0], one_group=True)


def test_a_table_away_from_the_corner_keeps_its_row_numbers():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["C4"], book.active["D4"], book.active["D6"] = "a", True, 2.5
    book.create_sheet("empty")
    book.save(content)
    filled, empty = excel.sheets(file(content.getvalue())).values()
    assert list(filled.rows()) == [(4, ["a", "TRUE"]), (6, ["", "2.5"])]
    assert list(empty.rows()) == []


def test_a_wrong_checksum_is_damage():
    content = saved(CLEAN)
    checksum = zipfile.ZipFile(io.BytesIO(content)).getinfo("xl/worksheets/sheet1.xml").CRC
    wrong = content.replace(struct.pack("<I", checksum), struct.pack("<I", checksum ^ 1))
    with pytest.raises(thp.DataError, match="damaged"):
        thp.load(file(wrong, "book.xlsx"))


def test_a_reader_that_takes_too_much_memory_is_ended(tmp_path, monkeypatch, children):
    stand_in("import time; held = b'a' * 10**8; time.sleep(60)", tmp_path, monkeypatch)
    monkeypatch.setattr(limits, "MAX_WORKBOOK_MEMORY", 5 * 10**7)
    with pytest.raises(thp.DataError, match="too large to read in the memory"):
        thp.load(file(saved(CLEAN), "greedy.xlsx"))
    assert children[0].returncode


def test_cancelling_ends_the_reader(tmp_path, monkeypatch, children):
    stand_in("import time; time.sleep(60)", tmp_path, monkeypatch)
    cancel = threading.Event()
    cancel.set()
    with thp.progress(cancel=cancel), pytest.raises(thp.Cancelled):
        excel.sheets(file(saved(CLEAN), "slow.xlsx"))
    assert children[0].returncode


def test_a_fault_of_the_program_is_not_called_damage(tmp_path, monkeypatch):
    stand_in("raise DeprecationWarning('a default will change')", tmp_path, monkeypatch)
    with pytest.raises(RuntimeError, match="a default will change"):
        thp.load(file(saved(CLEAN), "sound.xlsx"))
