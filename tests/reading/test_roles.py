"""Rows and columns that are no measurements are found, whatever their titles and order.

All values are simulated.
"""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thp_core as thp
from tests.helpers import file
from tests.reading.role_tables import (
    COUNTS,
    LOGS,
    SAMPLES,
    SHEET,
    SYMBOLS,
    measures,
)
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import read
from thp_core.reading.roles import orientation
from thp_core.reading.roles.verdicts import RoleQuestion
from thp_core.reading.table_layout import layout_in
from thp_core.support.errors import Question


def matrix_of(frame, sheet=None, **options):
    return read(
        Recipe.of(files=file(frame), labels=None if sheet is None else file(sheet), **options)
    )


def assert_reads(matrix, frame):
    assert (sorted(matrix.samples), sorted(matrix.genes)) == (
        sorted(frame.columns),
        sorted(frame.index),
    )
    np.testing.assert_allclose(matrix.values.T, frame.loc[matrix.genes, matrix.samples], rtol=1e-12)


def told(matrix, title):
    return any(title in notice.sentence for notice in matrix.notices)


EXTRAS = {
    "p-value": lambda rng, x: rng.uniform(0, 1, len(x)).round(5),
    "fold change": lambda rng, x: rng.normal(0, 1.5, len(x)).round(3),
    "length": lambda rng, x: rng.integers(500, 90_000, len(x)),
    "code": lambda rng, x: rng.integers(1, 4, len(x)),
    "share": lambda rng, x: rng.uniform(30, 70, len(x)).round(1),
    "mean": lambda rng, x: x.mean(axis=1).round(3),
    "mean of one group": lambda rng, x: x.iloc[:, :11].mean(axis=1).round(3),
    "words": lambda rng, x: rng.choice(["near", "far", "absent"], len(x)),
}
TITLES = st.sampled_from(
    [
        "logFC",
        "padj",
        "mut.vs.wt.LFC",
        "Wald",
        "GC%",
        "exons",
        "Signifikanz",
        "rank 2019",
        "t",
        "avg_wt",
        "tier",
    ]
) | st.from_regex(r"[A-Z][a-z]{5,9}( [a-z]{3,6})?", fullmatch=True)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    extras=st.dictionaries(TITLES, st.sampled_from(list(EXTRAS)), max_size=3),
    seed=st.integers(0, 10**6),
    counts=st.booleans(),
    with_sheet=st.booleans(),
)
def test_further_columns_in_any_order_never_change_the_matrix_unnoticed(
    extras, seed, counts, with_sheet
):
    rng, clean = np.random.default_rng(seed), COUNTS if counts else LOGS
    frame = clean.assign(**{title: EXTRAS[kind](rng, clean) for title, kind in extras.items()})
    try:
        matrix = matrix_of(frame[rng.permutation(frame.columns)], SHEET if with_sheet else None)
    except RoleQuestion as question:
        assert question.title in extras
        return
    assert all(told(matrix, title) for title in extras)
    kept = [title for title in extras if title in matrix.samples]
    warned = [
        title for n in matrix.notices if n.kind == "roles_doubted" for title in n.facts["titles"]
    ]
    assert set(kept) == set(warned)
    assert_reads(matrix, frame[[*SAMPLES, *kept]])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    title=TITLES,
    kind=st.sampled_from(["p-value", "length", "code", "share"]),
    seed=st.integers(0, 10**6),
)
def test_a_number_about_the_samples_is_found_anywhere_among_the_genes(title, kind, seed):
    rng, clean = np.random.default_rng(seed), LOGS.T.rename_axis("sample")
    frame = clean.assign(**{title: EXTRAS[kind](rng, clean)})
    matrix = matrix_of(frame[rng.permutation(frame.columns)], SHEET)
    assert_reads(matrix, LOGS)
    assert title in matrix.sample_info and told(matrix, title)


@pytest.mark.parametrize("kind", ["p-value", "fold change", "length", "code", "mean"])
def test_a_plain_stranger_is_set_aside_with_no_question(kind):
    frame = LOGS.assign(Kennzahl=EXTRAS[kind](np.random.default_rng(1), LOGS))
    assert_reads(matrix_of(frame), LOGS)


def test_annotation_rows_under_the_header_are_covariates():
    rng = np.random.default_rng(0)
    about = {
        "line": SHEET.line,
        "follow-up (weeks)": rng.integers(20, 300, 22),
        "Stroma": rng.uniform(0, 1, 22),
    }
    frame = pd.concat([pd.DataFrame(about).T, LOGS]).rename_axis("gene")
    matrix = matrix_of(frame)
    assert_reads(matrix, LOGS)
    assert list(matrix.sample_info) == list(about)
    assert thp.load(file(frame), group="line", covariates=["Stroma"]).genes == SYMBOLS


@pytest.mark.parametrize("pattern", ["{tag}.{s}", "{s}_{tag}", "{s} ({tag})", "{s}:{tag}"])
@pytest.mark.parametrize("sheet", [None, SHEET], ids=["alone", "with a sheet"])
def test_one_of_several_measures_is_chosen(pattern, sheet):
    frame = measures(pattern, TPM=LOGS, read_count=COUNTS, stderr=LOGS / 50)
    matrix = matrix_of(frame, sheet)
    assert_reads(matrix, COUNTS)
    assert told(matrix, "TPM") and sorted(matrix.layout.measures) == ["TPM", "read_count", "stderr"]
    assert_reads(matrix_of(frame, sheet, measure="tpm"), LOGS)


def test_unknown_measures_are_asked_about():
    smooth = LOGS.add(np.arange(len(LOGS)) % 3, axis=0)  # no copy: it orders the genes otherwise
    frame = measures("{s}_{tag}", roh=COUNTS, glatt=smooth)
    with pytest.raises(Question, match="--measure") as asked:
        matrix_of(frame)
    assert (
        sorted(asked.value.choices) == ["all", "glatt", "roh"] and layout_in(asked.value).measures
    )
    assert_reads(matrix_of(frame, measure="glatt"), smooth)
    assert_reads(matrix_of(frame, measure="all"), frame)


@pytest.mark.parametrize(
    "titles",
    [
        [f"{diet}_{i}" for diet in ("SD", "HFD") for i in range(11)],
        [f"{who}_{i}" for who in ("FDR", "CTRL") for i in range(11)],
        [f"m{i}_{level}" for level in ("hi", "lo") for i in range(11)],
        [f"{name}_counts" for name in SAMPLES],
        list("ABCDEFGHIJKLMNOPQRSTUV"),
    ],
    ids=lambda titles: titles[0],
)
def test_samples_with_suggestive_titles_stay_samples(titles):
    frame = LOGS.set_axis(titles, axis=1)
    assert_reads(matrix_of(frame), frame)
    tested = frame.assign(logFC=LOGS.wt_1 - LOGS.mut_1, padj=np.linspace(0, 1, 36))
    assert_reads(matrix_of(tested), frame)


def test_a_failed_sample_stays_a_sample():
    frame = COUNTS.assign(wt_3=np.random.default_rng(0).poisson(0.5, 36))
    assert_reads(matrix_of(frame), frame)


def test_one_kind_of_evidence_is_a_question_that_a_role_settles():
    frame = LOGS.assign(Reference=np.random.default_rng(0).permutation(LOGS.wt_1))
    with pytest.raises(RoleQuestion, match='--role "Reference=measurement"'):
        matrix_of(frame)
    assert_reads(matrix_of(frame, roles={"Reference": "measurement"}), frame)
    assert_reads(matrix_of(frame, roles={"Reference": "gene annotation"}), LOGS)


def test_the_users_roles_win():
    frame = LOGS.assign(Length=LOGS.wt_1, other=[f"x{i}" for i in range(36)])
    roles = {
        "Length": "measurement",
        "wt_2": "ignored",
        "MYC": "sample annotation",
        "TP53": "summary",
    }
    matrix = matrix_of(frame, roles=roles)
    assert_reads(matrix, frame.drop(columns=["wt_2", "other"], index=["MYC", "TP53"]))
    assert list(matrix.sample_info) == ["MYC"] and told(matrix, "wt_2")
    assert {title: matrix.layout.role_of(title) for title in roles} == roles
    assert matrix_of(frame, roles={"other": "gene name"}).genes == list(frame.other)


def test_a_role_finds_its_title_in_any_letter_case():
    frame = LOGS.assign(other=[f"x{i}" for i in range(36)])
    matrix = matrix_of(frame, roles={"WT_2": "ignored", "myc": "sample annotation"})
    assert_reads(matrix, LOGS.drop(columns="wt_2", index="MYC"))
    assert matrix_of(frame, roles={"OTHER": "gene name"}).genes == list(frame.other)


def test_the_group_column_shows_the_orientation_in_any_letter_case():
    frame = LOGS.T.assign(Regimen=["a", "b"] * 11)
    assert told(matrix_of(frame, group="regimen"), "that is where the group labels are")


def test_a_long_table_takes_its_measure_in_any_letter_case():
    long = LOGS.rename_axis(index="gene", columns="sample").stack().rename("Glow").to_frame()
    long["Haze"] = long.Glow.to_numpy()[::-1]
    assert_reads(matrix_of(long, measure="glow"), LOGS)


def test_a_family_of_weak_genes_at_the_end_does_not_describe_the_samples():
    random = np.random.default_rng(0)
    genes = [f"YAL{i:03d}W" for i in range(1500)] + [f"tV(AAC)E{i}" for i in range(90)]
    counts = np.vstack([random.poisson(5000, (1500, 22)), random.poisson(0.7, (90, 22))])
    frame = pd.DataFrame(counts, pd.Index(genes, name="gene"), SAMPLES)
    assert matrix_of(frame).genes == genes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roles": {"wt_l": "ignored"}}, "no row or column.*Did you mean.*'wt_"),
        ({"roles": {"wt_1": "sample annotation"}}, "genes in rows, so the column wt_1 cannot"),
        ({"roles": {"gene": "measurement"}}, "holds text"),
        ({"roles": dict.fromkeys(SAMPLES, "ignored")}, "No sample is left"),
        ({"measure": "FPKM"}, "one measure for each sample"),
    ],
)
def test_roles_that_cannot_hold_are_refused_with_the_layout(options, message):
    with pytest.raises(thp.DataError, match=message) as refusal:
        matrix_of(LOGS, **options)
    assert layout_in(refusal.value).cells[0][:2] == ["TP53", str(LOGS.iloc[0, 0])]


@pytest.mark.parametrize("size", [2, 11])
def test_merged_cells_over_repeated_titles(size):
    lines = [f"L{i // size}" for i in range(22)]
    above = ["", *(line if i % size == 0 else "" for i, line in enumerate(lines))]
    frame = LOGS.set_axis([f"rep{i % size}" for i in range(22)], axis=1)
    matrix = matrix_of(",".join(above) + "\n" + frame.to_csv(lineterminator="\n"))
    assert_reads(matrix, LOGS.set_axis([f"L{i // size} rep{i % size}" for i in range(22)], axis=1))
    assert matrix.sample_info == {"row 1": lines}


def test_a_row_of_sums_is_found_under_any_title():
    frame = pd.concat([COUNTS, COUNTS.sum().to_frame("alle zusammen").T]).rename_axis("gene")
    matrix = matrix_of(frame)
    assert_reads(matrix, COUNTS)
    assert matrix.layout.role_of("alle zusammen") == "summary"


def test_the_gene_table_is_asked_only_when_nothing_else_settles_the_orientation(monkeypatch):
    sorted_genes = LOGS.rename_axis("").assign(family=list("abc") * 12)
    assert_reads(matrix_of(sorted_genes), LOGS)
    assert_reads(matrix_of(LOGS.rename_axis("").iloc[:10]), LOGS.iloc[:10])
    monkeypatch.setattr(orientation, "as_human_or_mouse", None)
    assert_reads(matrix_of(sorted_genes, SHEET), LOGS)


def test_roles_reach_gct_files_and_several_files():
    described = pd.concat([SHEET.T, LOGS]).rename_axis("id").to_csv(sep="\t", lineterminator="\n")
    matrix = matrix_of("#1.3\n36\t22\t0\t1\n" + described, roles={"wt_2": "ignored"})
    assert_reads(matrix, LOGS.drop(columns="wt_2"))
    assert matrix.sample_info["line"] == list(SHEET.line.drop("wt_2"))
    files = [file(LOGS.iloc[:, :11], "wt.csv"), file(LOGS.iloc[:, 11:], "mut.csv")]
    assert_reads(
        read(Recipe.of(files=files, roles={"mut_4": "ignored"})), LOGS.drop(columns="mut_4")
    )


def test_a_sample_with_several_measures_can_be_left_out_by_its_name():
    frame = measures("{s}_{tag}", count=COUNTS, fpkm=LOGS)
    assert_reads(matrix_of(frame, SHEET, roles={"wt_2": "ignored"}), COUNTS.drop(columns="wt_2"))


def test_an_abundant_metabolite_stays_a_measurement():
    starts = ("Cit", "Fum", "Mal", "Lact", "Pyr", "Succ")
    acids = [start + last for start in starts for last in ("ate", "ine", "ose", "ol")]
    frame = (COUNTS.iloc[:24] + LOGS.iloc[:24]).set_axis(acids)
    frame.loc["myo-Inositol"] = frame.max() * 100.003
    assert_reads(matrix_of(frame.T.rename_axis("sample")), frame)


@pytest.mark.parametrize("genes_in", ["rows", "columns"])
@pytest.mark.parametrize(("title", "unit"), [("", "counts"), ("", "-"), ("Unit", "ng/ml")])
def test_a_row_of_units_is_no_gene_sample_or_group(genes_in, title, unit):
    table = LOGS if genes_in == "rows" else LOGS.T.rename_axis("sample")
    units = pd.DataFrame(unit, pd.Index([title], name=table.index.name), table.columns)
    matrix = matrix_of(pd.concat([units, table]))
    assert_reads(matrix, LOGS)
    assert not matrix.sample_info
    assert told(matrix, "holds units")


@pytest.mark.parametrize("title", ["", "unit"])
def test_a_first_row_of_different_words_holds_labels(title):
    labels = pd.DataFrame([list(SHEET.line)], pd.Index([title], name="gene"), SAMPLES)
    matrix = matrix_of(pd.concat([labels, LOGS]))
    assert list(matrix.sample_info.values()) == [list(SHEET.line)]
