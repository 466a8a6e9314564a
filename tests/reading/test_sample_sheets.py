"""Sheets that come with the data, or that disagree, on simulated values."""

import io
import zipfile

import numpy as np
import pytest

import thp_core as thp
from tests.helpers import assert_holds, file, noticed, table, transposed

CLEAN = table(genes=30)
MATRIX, SHEET = transposed(CLEAN)
WRONG = SHEET.assign(subtype=["B"] * 3 + ["A"] * 21 + ["B"] * 26)
NUMBERS = {name: np.random.default_rng(i).normal(9, 1, 50) for i, name in enumerate("uvwx")}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("sheet", [SHEET, SHEET.assign(**NUMBERS)], ids=["plain", "numbers"])
def test_a_sheet_among_the_data_files_is_the_label_file(sheet, order):
    data = thp.load([file(MATRIX, "matrix.csv"), file(sheet, "sheet.csv")][::order])
    assert_holds(data, CLEAN)
    assert data.title == "matrix.csv" and noticed(data, "sheet.csv came with the data")


def test_a_sheet_among_files_of_one_sample_each():
    files = [file(MATRIX[name].rename("value").to_frame(), f"{name}.csv") for name in MATRIX]
    assert_holds(thp.load([file(SHEET, "sheet.csv"), *files]), CLEAN)


def test_a_table_that_names_no_sample_is_still_refused():
    results = file("gene,log2FoldChange,pvalue\nG1,1,0.1\nG2,2,0.2\nG3,1,0.3\n", "results.csv")
    with pytest.raises(thp.DataError, match="table of test results"):
        thp.load([file(CLEAN), results])


@pytest.mark.parametrize("group", [None, "subtype"])
def test_two_sheets_that_disagree_get_a_question(group):
    sheets = [file(WRONG, "old.csv"), file(SHEET.rename(columns=str.title), "new.csv")]
    with pytest.raises(thp.DataError, match=r"3 samples.*P00 is B in the first and A.*--labels"):
        thp.load(file(MATRIX), labels=sheets, group=group)


def test_so_do_two_sheets_in_an_archive():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, frame in {"matrix.csv": MATRIX, "old.csv": WRONG, "new.csv": SHEET}.items():
            archive.writestr(name, frame.to_csv())
    study = file(packed.getvalue(), "study.zip")
    with pytest.raises(thp.DataError, match="disagree on subtype"):
        thp.load(study)
    assert_holds(thp.load(study, labels=file(SHEET, "new.csv")), CLEAN)


def test_the_command_takes_a_sheet_with_the_data_and_asks_about_two(run, tmp_path):
    for name, frame in {"matrix.csv": MATRIX, "new.csv": SHEET, "old.csv": WRONG}.items():
        frame.to_csv(tmp_path / name)
    code, out, _ = run("inspect", "matrix.csv", "new.csv")
    assert code == 0 and "new.csv came with the data" in out
    code, _, err = run("inspect", "matrix.csv", "--labels", "new.csv", "--labels", "old.csv")
    assert code == 2 and "disagree on subtype" in err


def test_sheets_that_agree_complete_each_other():
    first, second = SHEET[:30].assign(dose=1), SHEET[20:].assign(dose=1.0)
    sheets = [file(first, "first.csv"), file(second, "second.csv")]
    assert_holds(thp.load(file(MATRIX), labels=sheets, group="subtype"), CLEAN)


def test_a_name_with_its_group_leaves_out_one_sample_of_a_pair():
    tumour, normal = (
        MATRIX.iloc[:, :12],
        MATRIX.iloc[:, 12:24].set_axis(MATRIX.columns[:12], axis=1),
    )
    files = [file(tumour, "tumour.csv"), file(normal, "normal.csv")]
    assert thp.load(files, drop_samples=["P03 of tumour"]).sizes == {"normal": 12, "tumour": 11}
    assert thp.load(files, drop_samples=["P03"]).sizes == {"normal": 11, "tumour": 11}
    with pytest.raises(thp.DataError, match="no sample P03 of tumor"):
        thp.load(files, drop_samples=["P03 of tumor"])
