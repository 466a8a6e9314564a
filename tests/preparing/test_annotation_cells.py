"""Cells about the samples as people write them, and groups made from them. Values are simulated."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from thp_core.preparing.annotations import annotation
from thp_core.reading.cells.annotation_cells import read_labels, read_numbers
from thp_core.support.errors import Question

NAN = np.nan
GENES = ["TP53", "MYC", "EGFR", "KRAS", "BAX", "JUN", "FOS", "VIM"]
TWO = ["a"] * 3 + ["b"] * 3


def values(samples):
    numbers = np.random.default_rng(0).normal(8, 1, (len(GENES), samples)).round(3)
    return pd.DataFrame(numbers, pd.Index(GENES, name="gene"), [f"S{i}" for i in range(samples)])


@pytest.fixture
def load(tmp_path):
    def load(columns, **options):
        sheet = pd.DataFrame(columns)
        table = values(len(sheet))
        table.to_csv(tmp_path / "values.csv")
        sheet.set_axis(table.columns).to_csv(tmp_path / "sheet.csv", index_label="sample")
        return thp.load(tmp_path / "values.csv", tmp_path / "sheet.csv", **options)

    return load


def told(data, words):
    return any(words in notice for notice in data.notices)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("45y|50 yrs|61 years old|90 or older", [45, 50, 61, 90]),
        ("45 years|6 months|2 years", [45, 0.5, 2]),
        ("45|50|>89 years", [45, 50, 89]),
        ("1,5 kg|2,5 kg|3 kg", [1.5, 2.5, 3]),
        ("22.5 kg/m2|31 kg/m2|unknown", [22.5, 31, NAN]),
        ("10|-999|-3|-888|40", [10, NAN, -3, NAN, 40]),
        ("45|999|80", [45, NAN, 80]),
        ("450|999|2000", [450, 999, 2000]),
        ("-20000|-9999|-15000", [-20000, -9999, -15000]),
        ("'--|[Not Applicable]|--|7|8", [NAN, NAN, NAN, 7, 8]),
    ],
)
def test_numbers(cells, expected):
    numbers = read_numbers(cells.split("|"))
    assert not numbers.clash
    np.testing.assert_allclose(numbers.values, expected)


@pytest.mark.parametrize(
    "cells", ["<50|>=50", "0|1+|2+|3+", "0h|0h|6h|6h", "1A|2B|3C", "1D|2D|3H", "20-29|30-39", "NA|"]
)
def test_categories_are_no_numbers(cells):
    assert read_numbers(cells.split("|")) is None


def test_plain_numbers_among_units_take_the_unit_of_the_title_or_clash():
    cells = ["45", "50", "6 months"]
    assert read_numbers(cells, "age").clash
    assert read_numbers(cells, "age_years").values.tolist() == [45, 50, 0.5]


def test_labels():
    assert read_labels(["HFD", "ND", "None", "Unknown", "-999"]) == ["HFD", "ND", "None", "", ""]
    assert read_labels(["known", "unknown"]) == ["known", "unknown"]
    forms = [unicodedata.normalize(form, "naïve") for form in ("NFC", "NFD")]
    assert len(set(read_labels(forms))) == 1


def test_a_covariate_in_mixed_units_is_converted_or_refused(load):
    ages = [f"{age} years" for age in range(1, 12)] + ["18 months"]
    assert told(load({"g": TWO * 2, "age": ages}, covariates="age"), "converted months to years")
    weights = [f"{weight} kg" for weight in range(60, 71)] + ["150 lb"]
    with pytest.raises(thp.DataError, match=r"mixes units \(kg, lb\)"):
        load({"g": TWO * 2, "weight": weights}, covariates="weight")


def test_a_code_among_times_is_unknown_and_told(load):
    data = load({"g": TWO, "os_time": [5, -999, 30, -3, 12, 40]})
    times = annotation(data._record, "os_time").values
    np.testing.assert_array_equal(times, [5, NAN, 30, -3, 12, 40])
    assert told(data, "took '-999' as unknown")


def test_samples_of_unknown_subject_are_not_averaged(load):
    patients = ["p1", "[Unknown]", "[Unknown]", "p2", "p3", "p4"]
    assert load({"g": TWO, "patient": patients}, subject="patient").sizes == {"a": 3, "b": 3}


def test_crossed_columns_are_offered_and_combined(load):
    columns = {"line": ["WT"] * 6 + ["KO"] * 6, "drug": TWO * 2}
    with pytest.raises(Question) as asked:
        load(columns)
    assert asked.value.choices == ["line", "drug", "line + drug"]
    assert load(columns, group="line + drug").sizes == {"KO_a": 3, "KO_b": 3, "WT_a": 3, "WT_b": 3}


def test_columns_of_0_and_1(load):
    columns = {"is_case": [1, 1, 1, 0, 0, 0], "is_control": [0, 0, 0, 1, 1, 1]}
    data = load(columns)
    assert data.sizes == {"case": 3, "control": 3}
    assert not told(data, "coincide")
    with pytest.raises(thp.DataError, match="shares a 1"):
        load(columns | {"smoker": [1, 0] * 3}, group="is_case or smoker")


def test_a_number_is_cut(load):
    columns = {"age": [30, 41, 52, 55, 60, 63, 70, 72, ">89", -999]}
    with pytest.raises(Question) as asked:
        load(columns, group="age")
    median, thirds = (load(columns, group=way).sizes for way in asked.value.choices)
    assert median == {"age up to 60": 5, "age over 60": 4}
    assert list(thirds.values()) == [3, 3, 3]
    assert load(columns, group="age cut at 52").sizes == {"age up to 52": 3, "age over 52": 6}
    with pytest.raises(thp.DataError, match="all samples on one side"):
        load(columns, group="age cut at 5")
    assert len(load({"day": [0, 2, 7, 14] * 3}, group="day").sizes) == 4


def test_controls_of_the_assay_are_left_out_unless_asked_for(load):
    columns = {"g": ["case", "control", "Pooled QC", "Unknown"] * 3}
    assert load(columns).sizes == {"case": 3, "control": 3}
    assert len(load(columns, group="g as written").sizes) == 4
    assert load(columns, leave_out=["Pooled QC", "Unknown"]).sizes == {"case": 3, "control": 3}
    assert load({"g": ["blank", "treated"] * 3}).sizes == {"blank": 3, "treated": 3}
    typed = {"g": [*TWO, "a", "b"], "SampleType": ["Sample"] * 6 + ["Calibrator", "Buffer"]}
    assert load(typed).sizes == {"a": 3, "b": 3}


@pytest.mark.parametrize("sheet", [None, "logs"])
def test_labels_in_another_sheet(tmp_path, sheet):
    table = values(6)
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"Notes": ["Made up"]}).to_excel(book, sheet_name="about", index=False)
        design = pd.DataFrame({"id": table.columns, "diet": TWO})[::-1]
        design.to_excel(book, sheet_name="design", index=False)
        table.to_excel(book, sheet_name="logs")
        if sheet:
            table.round().to_excel(book, sheet_name="rounded")
    data = thp.load(tmp_path / "book.xlsx", sheet=sheet)
    assert data._record.sample_names("a") == ["S0", "S1", "S2"]
    assert told(data, "labels from sheet design")


@pytest.mark.parametrize(
    "top",
    [
        "#NAME,{names}\n#CLASS:diet,a,a,a,b,b,b",
        "# made up\n#NAME,{names}\n#CLASS,0,0,0,1,1,1",
        "#group,a,a,a,b,b,b\ngene,{names}",
        "#Condition,a,a,a,b,b,b\n#Sample,{names}",
        "gene,{names}\n#CLASS,a,a,a,b,b,b",
    ],
)
def test_header_rows_that_begin_with_a_hash(tmp_path, top):
    table, path = values(6), tmp_path / "study.csv"
    path.write_text(top.format(names=",".join(table.columns)) + "\n" + table.to_csv(header=False))
    data = thp.load(path)
    assert [data._record.sample_names(g) for g in data.sizes] == [
        ["S0", "S1", "S2"],
        ["S3", "S4", "S5"],
    ]
    assert list(data.genes) == GENES


def test_a_covariate_with_no_known_value_is_named(load):
    with pytest.raises(thp.DataError, match="No sample has a value for the covariate age"):
        load({"group": TWO, "age": ["[Not Available]"] * 6}, covariates=["age"])
