"""A GEO accession, against a local server with made files."""

import gzip
import json
import os
import runpy
import threading
from pathlib import Path

import numpy as np
import pytest

import thp_core as thp
from tests.helpers import file_server
from thp_core.downloads import download
from thp_core.downloads.geo_series import addresses_in

FOLDER = "/series/GSE9nnn/GSE9001/matrix/"
MATRIX = f"{FOLDER}GSE9001_series_matrix.txt.gz"
ANNOTATION = "/platforms/GPLnnn/GPL77/annot/GPL77.annot.gz"
SUBMITTED = "/query/acc.cgi?targ=self&acc=GPL77&form=text&view=full"
COUNTS = (
    "/download/?type=rnaseq_counts&acc=GSE9001&format=file"
    "&file=GSE9001_raw_counts_GRCh38.p13_NCBI.tsv.gz"
)
CAPTCHA = b"<!doctype html><html><body>reCAPTCHA</body></html>"
SAMPLES = [f"GSM{100 + i}" for i in range(24)]
STATES = ["normal"] * 11 + ["tumour"] * 13
SIZES = {"normal": 11, "tumour": 13}
SYMBOLS = ["TP53", "EGFR", "MYC", "BRCA1", "KRAS", "PTEN", "ESR1", "CD4///CD8A"]


def packed(rows):
    return gzip.compress("".join("\t".join(map(str, row)) + "\n" for row in rows).encode())


def series(platform="GPL77", kind="RNA", probes=8, lines=None, samples=SAMPLES):
    lines = lines or [("characteristics_ch1", [f"state: {state}" for state in STATES])]
    values = np.random.default_rng(0).normal(8, 1, (probes, 24)).round(3)
    return packed(
        [
            ["!Series_title", "Invented values"],
            ["!Series_platform_id", "GPL1"],
            ["!Sample_geo_accession", *samples],
            ["!Sample_type", *[kind] * 24],
            ["!Sample_platform_id", *[platform] * 24],
            *([f"!Sample_{field}", *cells] for field, cells in lines),
            ["!series_matrix_table_begin"],
            ["ID_REF", *samples],
            *([f"p{i}", *row] for i, row in enumerate(values)),
            ["!series_matrix_table_end"],
        ]
    )


def platform(first="^Annotation", title="Gene symbol"):
    rows = [[f"p{i}", "a gene", symbol] for i, symbol in enumerate(SYMBOLS)]
    table = [["ID", "Gene title", title], *reversed(rows)]
    return packed([[first], ["!platform_table_begin"], *table, ["!platform_table_end"]])


@pytest.fixture
def host(monkeypatch, tmp_path):
    """The files that are served, which a test may change."""
    files = {MATRIX: series(), ANNOTATION: platform()}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("THP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(download, "_wait", lambda _: None)
    with file_server(files) as url:
        monkeypatch.setenv("THP_GEO_URL", url)
        yield files


def cached():
    return sorted(file.name for file in Path("cache/geo").glob("*"))


def test_a_series_comes_with_labels_and_names_and_is_kept(host):
    data = thp.load("gse9001")
    assert data.sizes == SIZES
    assert data.gene_info().symbol.dropna().tolist() == SYMBOLS[:-1]
    host.clear()
    assert thp.load("GSE9001").gene_info().equals(data.gene_info())


def test_the_command_its_methods_script_and_saved_file(host, run):
    assert json.loads(run("inspect", "GSE9001", "--json")[1])["groups"] == SIZES
    assert run("run", "GSE9001", "--out", "GSE9001")[0] == 0
    assert "series GSE9001 (platform GPL77)" in next(Path("GSE9001").glob("methods*")).read_text()
    assert thp.open_analysis("GSE9001/analysis.thp").data.sizes == SIZES
    runpy.run_path(str(next(Path("GSE9001").glob("*.py"))))
    assert Path("repeated/edges.csv").read_bytes() == Path("GSE9001/edges.csv").read_bytes()


def test_a_file_of_that_name_goes_first(host):
    Path("GSE9001").write_bytes(series(probes=5))
    assert len(thp.load("GSE9001").genes) == 5
    with pytest.raises(thp.DataError, match="GSE9002 is a GEO accession.*by itself"):
        thp.load(["GSE9001", "GSE9002"])
    assert not cached()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (CAPTCHA, "wants a browser"),
        (series()[:-30], "cut short"),
        (b"", "cut short"),
        (b"Service down", "another kind of file"),
        (None, "HTTP 404.*Check the accession"),
    ],
    ids=["captcha", "cut", "empty", "text", "absent"],
)
def test_a_bad_answer_is_never_kept_and_names_the_way_out(host, answer, words):
    host.clear()
    if answer is not None:
        host[MATRIX] = answer
    with pytest.raises(thp.DataError, match=f"{words}.*By hand: open http.*{FOLDER}") as failure:
        thp.load("GSE9001")
    assert ("Check the accession" in str(failure.value)) == (answer is None)
    assert addresses_in(str(failure.value))[-1] == os.environ["THP_GEO_URL"] + FOLDER
    assert not cached()


def test_a_cut_download_is_tried_again(host, monkeypatch):
    host[MATRIX] = series()[:-30]
    monkeypatch.setattr(download, "_wait", lambda _: host.update({MATRIX: series()}))
    assert thp.load("GSE9001").sizes == SIZES


def test_a_download_can_be_cancelled(host):
    cancel = threading.Event()
    with pytest.raises(thp.Cancelled), thp.progress(lambda *_: cancel.set(), cancel=cancel):
        thp.load("GSE9001")
    assert not cached()


def test_several_platforms_are_a_question(host):
    with pytest.raises(thp.DataError, match="no platform 'GPL5'.*'GPL77'"):
        thp.load("GSE9001", sheet="GPL5")
    Path("cache/geo/GSE9001_series_matrix.txt.gz").unlink()
    del host[MATRIX]
    names = [f"GSE9001-{name}_series_matrix.txt.gz" for name in ("GPL77", "GPL78")]
    host[FOLDER] = "".join(
        f'<a href="{name}">x</a>' for name in ["../", "GSE.txt", *names]
    ).encode()
    host[FOLDER + names[1]] = series("GPL78", probes=5)
    with pytest.raises(thp.DataError, match=r"several platforms.*one of: 'GPL77', 'GPL78'\.$"):
        thp.load("GSE9001")
    assert len(thp.load("GSE9001", sheet="GPL78").genes) == 5


def test_without_curated_names_the_submitters_serve_or_a_warning_tells(host):
    del host[ANNOTATION]
    host[SUBMITTED] = CAPTCHA
    (warning,) = [notice for notice in thp.load("GSE9001").notices if "GPL77.annot" in notice]
    assert "wants a browser" in warning and SUBMITTED in warning
    host[SUBMITTED] = gzip.decompress(platform("^PLATFORM = GPL77", "GENE_SYMBOL"))
    assert thp.load("GSE9001").gene_info().symbol[0] == "TP53"


@pytest.mark.parametrize("first", ["^Annotation", "^PLATFORM = GPL77"])
def test_a_platform_saved_by_hand_names_the_genes(host, first):
    Path("GPL77.gz").write_bytes(platform(first))
    assert thp.load("GSE9001", symbols="GPL77.gz").genes == [*SYMBOLS[:-1], "p7"]


def test_a_sequencing_series_takes_ncbis_counts(host):
    host[MATRIX] = series(kind="SRA", probes=0)
    with pytest.raises(thp.DataError, match="no human counts.*GSE9001/suppl/.*label file"):
        thp.load("GSE9001")
    host[COUNTS] = CAPTCHA
    with pytest.raises(thp.DataError, match="rnaseq_counts.*wants a browser.*label file"):
        thp.load("GSE9001")
    ids = [7157, 1956, 4609, 672, 3845, 5728, 2099, 920]
    counts = np.random.default_rng(0).poisson(300, (8, 24))
    rows = ([gene, *row] for gene, row in zip(ids, counts, strict=True))
    host[COUNTS] = packed([["GeneID", "GSM999", *SAMPLES[:0:-1]], *rows])
    data = thp.load("GSE9001")
    assert sorted(data.samples["normal"]) == SAMPLES[1:11]
    assert data.genes == list(map(str, ids))
    assert "no counts: GSM100" in str(data.notices) and "GSM999" in str(data.notices)


def test_an_array_series_without_values(host):
    host[MATRIX] = series(probes=0)
    with pytest.raises(thp.DataError, match="no values in its series matrix.*suppl/"):
        thp.load("GSE9001")


TITLES = ("title", [f"{state}, rep {i}" for i, state in enumerate(STATES)])


@pytest.mark.parametrize(
    "lines",
    [
        [TITLES],
        [("description", ["Expression data"] * 24), ("description", STATES)],
        [("characteristics_ch1", ["liver"] * 24), ("characteristics_ch1", STATES)],
        [TITLES, ("source_name_ch1", STATES), ("description", [f"A {one}" for one in STATES])],
    ],
)
def test_groups_are_found_wherever_geo_has_them(host, lines):
    host[MATRIX] = series(lines=lines)
    assert thp.load("GSE9001").sizes == SIZES


def test_titles_that_tell_other_groups_than_a_characteristic_are_a_question(host):
    host[MATRIX] = series(lines=[TITLES, ("characteristics_ch1", ["sex: F", "sex: M"] * 12)])
    with pytest.raises(thp.DataError, match="'sex', 'groups in the titles'"):
        thp.load("GSE9001")


def on_two_platforms(host, second_kind):
    others = [f"GSM{200 + i}" for i in range(24)]
    names = [f"GSE9001-{name}_series_matrix.txt.gz" for name in ("GPL77", "GPL78")]
    del host[MATRIX]
    host[FOLDER] = "".join(f'<a href="{name}">x</a>' for name in names).encode()
    host[FOLDER + names[0]] = series("GPL77", "SRA", probes=0)
    host[FOLDER + names[1]] = series("GPL78", second_kind, probes=0, samples=others)
    counts = np.random.default_rng(0).poisson(300, (8, 48))
    rows = ([7150 + i, *row] for i, row in enumerate(counts))
    host[COUNTS] = packed([["GeneID", *others, *SAMPLES], *rows])
    return others


def test_a_series_sequenced_on_two_machines_is_one_study(host):
    others = on_two_platforms(host, "SRA")
    data = thp.load("GSE9001")
    assert sorted(data.samples["normal"]) == SAMPLES[:11] + others[:11]
    assert data.sizes == {"normal": 22, "tumour": 26}
    assert thp.load("GSE9001", group="platform").samples["GPL78"] == others
    assert thp.load("GSE9001", sheet="GPL78").sizes == SIZES


def test_an_array_beside_a_sequencer_is_a_question(host):
    on_two_platforms(host, "RNA")
    with pytest.raises(thp.DataError, match="several platforms"):
        thp.load("GSE9001")


@pytest.mark.parametrize(
    "cell",
    [
        "Age (years): 40; state: {}; site: liver, left lobe",
        "age: 40, state: {}",
        "Age:40;state:{};",
        "age=40; state={}",
        "drug: A (dose: 5; time: 12:30); state: {}",
    ],
)
def test_packed_characteristics_are_unpacked(host, cell):
    host[MATRIX] = series(lines=[("characteristics_ch1", list(map(cell.format, STATES)))])
    assert thp.load("GSE9001", group="state").sizes == SIZES


@pytest.mark.parametrize("value", ["Cre; Rosa:{}", "{} (dose: 5, time: 3)", "{}, diluted 1:2"])
def test_a_value_with_a_colon_stays_whole(host, value):
    cells = [f"state: {value.format(state)}" for state in STATES]
    host[MATRIX] = series(lines=[("characteristics_ch1", cells)])
    assert thp.load("GSE9001").sizes == {value.format(state): SIZES[state] for state in SIZES}


def test_symbols_come_from_gene_assignment_whatever_the_probes_case(host):
    cells = [f"NM_1 // {name} // a gene // 1p1 /// AK2 // {name} // a gene" for name in SYMBOLS[:6]]
    cells += ["---", "NM_3 // CD4 // a gene /// NM_4 // CD8A // a gene"]
    table = [["ID", "seqname", "gene_assignment"]]
    table += [[f"P{i}", "chr1", cell] for i, cell in enumerate(cells)]
    del host[ANNOTATION]
    rows = [["^PLATFORM = GPL77"], ["!platform_table_begin"], *table, ["!platform_table_end"]]
    host[SUBMITTED] = gzip.decompress(packed(rows))
    assert thp.load("GSE9001").gene_info().symbol.dropna().tolist() == SYMBOLS[:6]
    for by_hand in (rows, table):
        Path("GPL77.txt.gz").write_bytes(packed(by_hand))
        assert thp.load("GSE9001", symbols="GPL77.txt.gz").genes == [*SYMBOLS[:6], "p6", "p7"]
