"""Per-sample files, folders, archives and long tables. All values are simulated."""

import bz2
import gzip
import lzma

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file
from tests.reading.liver_files import (
    COUNTS,
    GENES,
    LONG,
    SAMPLES,
    SHEET,
    assert_is,
    matrix_of,
    said,
    salmon,
    tarred,
    tsv,
    zipped,
)
from thp_core.data import limits
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import read
from thp_core.reading.files.containers import as_folders
from thp_core.support.errors import Question


def star(x, forward):
    summary = "".join(
        f"N_{name}\t9\t9\t9\n" for name in ("unmapped", "multimapping", "noFeature", "ambiguous")
    )
    return summary + tsv(
        {1: x + 1, 2: (x * forward).round(), 3: (x * (1 - forward)).round()}, header=False
    )


def on_disk(files, folder):
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    return folder


PROGRAMS = {
    "{}/salmon/quant.sf": salmon,
    "{}_abundance.tsv": lambda x: tsv(
        {"length": 5, "eff_length": 4.5, "est_counts": x, "tpm": x / 7}, "target_id"
    ),
    "{}.genes.results": lambda x: tsv(
        {"transcript_id(s)": "t", "FPKM": x / 3, "TPM": x / 7, "expected_count": x}
    ),
    "{}.tab": lambda x: tsv(
        {"Strand": "+", "Start": 5, "End": 90, "Coverage": x / 2, "FPKM": x / 3, "TPM": x}
    ),
    "{}.txt": lambda x: tsv({"molecules per cell": x.sample(frac=1, random_state=x.iloc[0])}),
    "{}.csv": lambda x: (
        x.sample(frac=1, random_state=x.iloc[0]).rename("reads").reset_index().to_csv()
    ),
    "{}.TSV": lambda x: tsv({"chr": "1", "name": x.index, "sample": x.name, "count": x}).replace(
        "gene", "id", 1
    ),
    "{}.counts": lambda x: tsv({1: x}, header=False) + "__ambiguous\t7\n",
}


@pytest.mark.parametrize("pattern", PROGRAMS)
@pytest.mark.parametrize("given", ["files", "folder", "zip", "tar", "upload"])
def test_one_file_for_each_sample(pattern, given, tmp_path):
    files = {"run/" + pattern.format(sample): PROGRAMS[pattern](x) for sample, x in COUNTS.items()}
    extras = files | {
        "run/README.txt": "Made by the core.",
        "run/liver1/info.json": "{}",
        "run/.DS_Store": "\0",
    }
    ways = {
        "files": lambda: [file(text, path) for path, text in files.items()],
        "folder": lambda: on_disk(extras, tmp_path),
        "zip": lambda: zipped(extras),
        "tar": lambda: tarred(extras, "gz"),
        "upload": lambda: as_folders(file(text, path) for path, text in extras.items()),
    }
    matrix = matrix_of(ways[given]())
    assert_is(matrix)
    assert ("README.txt" in said(matrix)) == (given != "files")


def test_measure_chooses_the_column():
    files = [file(salmon(x), f"{sample}/quant.sf") for sample, x in COUNTS.items()]
    assert matrix_of(files).units == "counts"
    assert matrix_of(files, measure="tpm").units is None
    assert_is(matrix_of(files, measure="tpm"), COUNTS / 7)
    with pytest.raises(Question, match="no measure 'FPKM'.*'TPM', 'NumReads'"):
        matrix_of(files, measure="FPKM")


def test_unknown_measures_are_asked_about():
    files = [
        file(tsv({"spliced": x, "unspliced": x / 2}), f"{sample}.tsv")
        for sample, x in COUNTS.items()
    ]
    with pytest.raises(Question, match="--measure.*'spliced', 'unspliced'"):
        matrix_of(files)
    assert_is(matrix_of(files, measure="spliced"))


def test_group_files_with_one_header_are_not_samples():
    parts = [COUNTS.iloc[:, i : i + 2].set_axis(["rep1", "rep2"], axis=1) for i in (0, 2, 4)]
    matrix = matrix_of([file(part, f"{name}.csv") for name, part in zip("ABC", parts, strict=True)])
    np.testing.assert_array_equal(matrix.values.T, COUNTS)


@pytest.mark.parametrize(
    ("forward", "expected", "words"),
    [
        ([0.5] * 6, COUNTS + 1, "values are unstranded"),
        ([0.97] * 6, (COUNTS * 0.97).round(), "values are stranded_first"),
        ([0] * 6, COUNTS, "values are stranded_second"),
        ([0] * 5 + [0.5], COUNTS + 1, "differ in strandedness"),
    ],
)
def test_strandedness(forward, expected, words):
    files = [
        file(star(COUNTS[s], f), f"{s}ReadsPerGene.out.tab")
        for s, f in zip(SAMPLES, forward, strict=True)
    ]
    matrix = matrix_of(files)
    assert_is(matrix, expected)
    assert words in said(matrix)


def test_files_of_one_name_are_never_paired_by_order():
    with pytest.raises(thp.DataError, match="6 of the files are called quant.sf.*folder"):
        matrix_of([file(salmon(x), "quant.sf") for _, x in COUNTS.items()], labels=file(SHEET))


def test_genes_are_preferred_to_transcripts_and_other_choices_are_asked_about():
    files = {f"{s}/quant.genes.sf": salmon(x) for s, x in COUNTS.items()}
    assert_is(
        matrix_of(zipped(files | {f"{s}/quant.sf": salmon(x * 2) for s, x in COUNTS.items()}))
    )
    kinds = {"raw": 1, "fpkm": 0.5}
    both = zipped(
        {
            f"{s}.{k}.txt": tsv({1: x * kinds[k]}, header=False)
            for s, x in COUNTS.items()
            for k in kinds
        }
    )
    with pytest.raises(Question) as asked:
        matrix_of(both)
    np.testing.assert_array_equal(
        matrix_of(both, sheet=asked.value.choices[0]).values.T, COUNTS / 2
    )


@pytest.mark.parametrize("content", ["", "\0\1\2", "Error: disk full\n"])
def test_a_damaged_sample_does_not_go_missing(content):
    files = {f"{s}.txt": tsv({"count": x}) for s, x in COUNTS.items()}
    with pytest.raises(thp.DataError, match="liver4.txt"):
        matrix_of(zipped(files | {"liver4.txt": content}))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_packed_files(pack):
    content = pack(COUNTS.to_csv().encode())
    assert_is(matrix_of(file(content)))
    for damaged in (content[:-20], content[:30] + bytes(20) + content[50:]):
        with pytest.raises(thp.DataError, match="damaged"):
            matrix_of(file(damaged))


def test_a_sample_sheet_inside_is_used_unless_another_is_given():
    archive = tarred({"counts.csv": COUNTS.to_csv(), "design.csv": SHEET.to_csv()}, "xz")
    matrix = matrix_of(archive)
    assert matrix.sample_info["diet"] == list(
        SHEET.diet
    ) and "design.csv came with the data" in said(matrix)
    matrix = matrix_of(
        archive, labels=zipped({"other.csv": SHEET.rename(columns={"diet": "arm"}).to_csv()})
    )
    assert list(matrix.sample_info) == [
        "arm"
    ] and "Not read as data: 1 other file (design.csv)" in said(matrix)


def test_several_matrices_inside():
    assert_is(
        matrix_of(
            zipped({"a.csv": COUNTS.iloc[:, :3].to_csv(), "b.csv": COUNTS.iloc[:, 3:].to_csv()})
        )
    )
    archive = zipped({"counts.csv": COUNTS.to_csv(), "tpm.csv": (COUNTS / 7).to_csv()})
    with pytest.raises(Question, match="'counts.csv', 'tpm.csv'"):
        matrix_of(archive)
    assert_is(matrix_of(archive, sheet="tpm.csv"), COUNTS / 7)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_archives_write_nothing_and_keep_to_the_limits(pack, tmp_path, monkeypatch):
    monkeypatch.chdir(on_disk({"inner/note": ""}, tmp_path) / "inner")
    archive = pack({"../counts.csv": COUNTS.to_csv()})
    assert_is(matrix_of(archive))
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["inner", "note"]
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(thp.DataError, match="unpacked, is too large"):
        matrix_of(archive)


def test_a_tar_archive_that_ends_between_two_samples():
    whole = tarred({f"{s}.txt": tsv({"count": x}) for s, x in COUNTS.items()})
    with pytest.raises(thp.DataError, match="cut short"):
        matrix_of(file(whole.content[: 4 * 1024], "data.tar"))


def test_a_shared_recipe_finds_its_files_again(tmp_path, monkeypatch):
    files = {f"download/id{i}/{s}.tsv": tsv({"count": COUNTS[s]}) for i, s in enumerate(SAMPLES)}
    on_disk(files | {"design.csv": SHEET.to_csv()}, tmp_path)
    monkeypatch.chdir(tmp_path)
    for given in ([tmp_path / path for path in files], f"{tmp_path}/download/"):
        options = Recipe.of(files=given, labels=tmp_path / "design.csv").by_name().options()
        assert tmp_path.name not in str(options)
        assert_is(read(Recipe.of(**options)))


@pytest.mark.parametrize("seed", range(4))
def test_long_tables_in_any_order(seed):
    table = LONG.assign(tpm=LONG["count"] / 7, age=LONG["sample"].str[-1].astype(int) + 40)
    table = table.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    matrix = matrix_of(file(table, index=seed % 2 == 0))
    assert_is(matrix)
    assert matrix.sample_info["diet"] == list(SHEET.diet[matrix.samples])
    assert matrix.sample_info["age"] == [f"4{sample[-1]}" for sample in matrix.samples]
    assert_is(matrix_of(file(table, index=False), measure="tpm"), COUNTS / 7)


def test_long_tables_with_gaps_repeats_and_unknown_titles():
    matrix = matrix_of(file(LONG.iloc[1:], index=False))
    assert np.isnan(matrix.values).sum() == 1 and "missing, not as zero" in said(matrix)
    with pytest.raises(thp.DataError, match="several rows for the same gene and sample"):
        matrix_of(file(pd.concat([LONG, LONG]), index=False))
    melted = file(LONG.iloc[:, :3].set_axis(["Var1", "Var2", "value"], axis=1), index=False)
    assert_is(matrix_of(melted, labels=file(SHEET)))
    assert_is(matrix_of(melted, genes_in="rows"))


def test_text_in_the_usual_measure_is_no_reason_to_take_another():
    table = LONG.assign(NPX=["too low" if i % 3 else i / 7 for i in range(len(LONG))])
    with pytest.raises(thp.DataError, match=r"'too low' among its numbers.*NPX"):
        matrix_of(file(table, index=False))
    assert_is(matrix_of(file(table, index=False), measure="count"))


def test_nor_is_it_a_reason_to_take_a_column_that_is_no_measure():
    ct = ["too low" if i % 3 else i / 7 for i in range(len(LONG))]
    table = LONG.rename(columns={"count": "Tm"}).assign(Ct=ct)
    with pytest.raises(thp.DataError, match=r"'too low' among its numbers.*Ct"):
        matrix_of(file(table, index=False))


def test_the_same_holds_in_a_file_for_each_sample():
    counts = ["too low" if i % 3 else i for i in range(len(GENES))]
    tables = {s: pd.DataFrame({"expected_count": counts, "TPM": COUNTS[s] / 7}) for s in SAMPLES}
    files = [file(table, f"{sample}.csv") for sample, table in tables.items()]
    with pytest.raises(thp.DataError, match=r"'too low' among its numbers.*expected_count"):
        matrix_of(files)
    assert_is(matrix_of(files, measure="TPM"), COUNTS / 7)


def test_a_sample_whose_rows_disagree_on_its_group_loses_only_its_own_label():
    table = LONG.rename(columns={"diet": "group"})
    table.loc[table.index[table["sample"] == "liver1"][3], "group"] = "FED"
    matrix = matrix_of(file(table, index=False))
    assert matrix.sample_info["group"] == ["", *SHEET.diet[1:]]
    assert "disagree on group, so they have no value there: liver1." in said(matrix)


@pytest.mark.parametrize("numbered", [False, True])
def test_a_long_table_whose_top_is_all_one_sample(numbered):
    wide = pd.DataFrame(
        np.arange(1600.0).reshape(400, 4) ** 0.5, [f"g{i}" for i in range(400)], list("WXYZ")
    )
    table = wide.rename_axis(index="symbol", columns="run").reset_index().melt("symbol")
    assert_is(matrix_of(file(table, index=numbered)), wide)


def test_a_workbook_for_each_sample(tmp_path):
    for sample, x in COUNTS.items():
        x.rename("count").to_excel(tmp_path / f"{sample}.xlsx")
    assert_is(matrix_of(tmp_path))


def test_patients_by_visits_are_not_a_long_table():
    visits = pd.MultiIndex.from_product(
        [list("PQRSTU"), ["before", "during", "after"]], names=["patient", "visit"]
    )
    wide = pd.DataFrame(np.random.default_rng(0).normal(8, 1, (18, 4)), visits, GENES[:4])
    assert matrix_of(file(wide), genes_in="columns").genes == GENES[:4]
