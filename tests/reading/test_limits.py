"""Small files that describe vast content, and files that point to other files."""

import gzip
import io
import json
import struct
import subprocess
import sys
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata

import thp_core as thp
from tests.helpers import for_rdata
from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.cells import stored_rows
from thp_core.reading.cells.rows import find_header
from thp_core.reading.cells.table import numeric_columns, read_table
from thp_core.reading.formats import excel, r_data
from thp_core.reading.formats.delimited import text_sheet
from thp_core.reading.labels.tables import read_text_table

LONG = 30_000  # letters in one text


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def ods(rows=1, columns=1, text="a", sheets=1, after=""):
    table = (
        f'<table:table table:name="s"><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="string">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row>{after}</table:table>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{table * sheets}</office:spreadsheet>",
        }
    )


def relation(kind, target):
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    one = f'<Relationship Id="r" Type="{kinds}/{kind}" Target="{target}"/>'
    return f"<Relationships>{one}</Relationships>"


def xlsx(rows, text="a", stated=1):
    book = '<workbook><sheets><sheet name="s" r:id="r"/></sheets></workbook>'
    return zipped(
        {
            "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": book,
            "xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/s.xml"),
            "xl/worksheets/s.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
            "xl/sharedStrings.xml": f'<sst uniqueCount="{stated}"><si><t>{text}</t></si></sst>',
        }
    )


def xlsb(places, text="a"):
    def number(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + number(n >> 7)

    def record(kind, body=b""):
        return number(kind) + number(len(body)) + body

    def wide(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    cells = b"".join(
        record(0, struct.pack("<I13x", row)) + record(7, struct.pack("<I8x", column))
        for row, column in places
    )
    sheet = record(129) + record(148, bytes(16)) + record(145) + cells + record(146)
    book = record(156, bytes(8) + wide("r") + wide("s")) + record(144) + record(157)
    shared = record(159, struct.pack("<II", 1, 1)) + record(19, b"\0" + wide(text))
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": relation("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": relation("worksheet", "worksheets/s.bin"),
            "xl/worksheets/s.bin": sheet,
            "xl/sharedStrings.bin": shared,
        }
    )


def xls(places, text="a", stated=(1, 1)):
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, first, size):
        title = name.encode("utf-16-le")
        links = (-1, -1, 1 if kind == 5 else -1)
        return struct.pack("<64sHBx3i36xiQ", title, len(title) + 2, kind, *links, first, size)

    pieces = [b"\0" + text[at : at + 8000].encode() for at in range(0, len(text), 8000)]
    shared = record(0xFC, struct.pack("<IIH", 1, 1, len(text)) + pieces[0])
    shared += b"".join(record(0x3C, piece) for piece in pieces[1:])
    sheet_at = len(begin(5) + shared) + 13 + 4
    stream = begin(5) + record(0x85, struct.pack("<I2x", sheet_at) + b"\1\0s") + shared + record(10)
    stream += begin(16) + record(0x200, struct.pack("<4xI2xH2x", *stated))
    stream += b"".join(record(0xFD, struct.pack("<HH6x", *place)) for place in places) + record(10)
    count = len(stream) // 4096 + 1
    chains = struct.pack(f"<{count + 2}i", -3, -2, *range(3, count + 2), -2)
    header = excel.OLD_EXCEL + b"\xa1\xb1\x1a\xe1" + bytes(16)
    header += struct.pack("<5H6x10i", 62, 4, 0xFFFE, 12, 6, 1, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    directory = entry("Root Entry", 5, -2, 0) + entry("Workbook", 2, 2, count * 4096)
    return (
        header.ljust(512, b"\xff").ljust(4096, b"\0")
        + chains.ljust(4096, b"\xff")
        + directory.ljust(4096, b"\0")
        + stream.ljust(count * 4096, b"\0")
    )


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def rds(body):
    return b"X\n" + ints(2, 0x40000, 0x20300) + body


def r_sequence(length):
    name = ints(2, 1, 0x40009, 14) + b"compact_intseq" + ints(254)
    return ints(238) + name + ints(14, 3) + struct.pack(">3d", length, 1, 1) + ints(254)


def r_sparse(side):
    def slot(name, value):
        return ints(0x402, 1, 0x40009, len(name)) + name + value

    named = slot(b"class", ints(16, 1, 0x40009, 9) + b"dgCMatrix") + slot(b"Dimnames", ints(254))
    return rds(ints(0x319) + named + slot(b"Dim", ints(13, 2, side, side)) + ints(254))


def tenx(genes, cells, run=""):
    size = f"%%MatrixMarket matrix coordinate integer general\n{genes} {cells} {genes * cells}\n"
    return {
        f"{run}matrix.mtx": size,
        f"{run}features.tsv": "".join(f"g{j}\n" for j in range(genes)),
        f"{run}barcodes.tsv": "".join(f"c{i}\n" for i in range(cells)),
    }


def tar_entry(size, kind=tarfile.REGTYPE):
    entry = tarfile.TarInfo("values.csv")
    entry.size, entry.type = size, kind
    return entry.tobuf(tarfile.GNU_FORMAT)


def vast_files():
    """By name, the content of each and the words of its refusal."""
    first, shared = '<row r="1"><c r="A1"><v>1</v></c></row>', '<c t="s"><v>0</v></c>'
    many = [(row, column) for row in range(200) for column in range(100)]
    column = gzip.compress(ints(13, 10**6) + bytes(4 * 10**6))
    soft = "".join(f"^SAMPLE = s{i}\n!Sample_characteristics_ch1 = k{i}: v\n" for i in range(12000))
    soft += "^DATASET = d\n!dataset_table_begin\nID_REF\t"
    soft += "\t".join(f"GSM{i}" for i in range(12000)) + "\ng" + "\t1" * 12000
    long_table = "gene,sample,value\n" + "".join(
        f"g{i},s{(i + step) % 13000},{i}.{step}\n" for i in range(13000) for step in (1, 2)
    )
    too_large = {
        "rows.ods": ods(rows=2 * 10**9),
        "columns.ods": ods(columns=2 * 10**9),
        "both.ods": ods(9000, 9000),
        "sheets.ods": ods(5000, 5000, sheets=50),
        "text.ods": ods(1000, 1000, "a" * LONG),
        "spaces.ods": ods(text='<text:s text:c="2000000000"/>'),
        "far.xlsx": xlsx(first + "<row><c s='0' r='XFD1048576'><v>1</v></c></row>"),
        "unnumbered.xlsx": xlsx(first + f'<row r="1000000">{shared * 1000}</row>'),
        "shared.xlsx": xlsx(f"<row>{shared * 100}</row>" * 200, "a" * LONG),
        "far.xlsb": xlsb([(0, 0), (10**6, 16000)]),
        "shared.xlsb": xlsb(many, "a" * LONG),
        "far.xls": xls([(0, 0), (65535, 65535)]),
        "shared.xls": xls(many, "a" * LONG),
        "vector.rds": rds(ints(14, 2**31 - 1)),
        "long_vector.rds": rds(ints(14, -1, 1, 0)),
        "texts.rds": rds(ints(16, 2**31 - 1)),
        "columns.rds": gzip.compress(rds(ints(19, 151))) + column * 151,
        "sequence.rds": rds(r_sequence(2 * 10**9)),
        "sparse.rds": r_sparse(10**5),
        "ascii.rds": b"A\n2\n262144\n131840\n14\n2000000000\n",
        "tenx.zip": zipped(tenx(20_000, 20_000)),
        "tenx_runs.zip": zipped(tenx(10_000, 10_000, "a_") | tenx(10_000, 10_000, "b_")),
        "stated.gct": b"#1.2\n1000000\t1000000\nName\tDescription\ts1\ng1\tna\t1\n",
        "described.gct": b"#1.3\n1\t900000\t0\t500\nid\ts1\n" + b"k\tv\n" * 500 + b"g\t1\n",
        "labels.soft": (soft + "\n!dataset_table_end\n").encode(),
        "long.csv": long_table.encode(),
        "member.tar": tar_entry(10**12) + bytes(1024),
    }
    files = {name: (content, "too large") for name, content in too_large.items()}
    # No room is made for what these state, so they are refused for what they hold: one cell.
    files["stated.xlsx"] = (xlsx(first, stated=4 * 10**9), "no rows of data")
    files["stated.xls"] = (xls([(0, 0)], stated=(2**31, 256)), "no rows of data")
    files["header.tar"] = (tar_entry(10**12, tarfile.GNUTYPE_LONGNAME) + bytes(1024), "damaged")
    files["one_text.rds"] = (rds(ints(16, 1, 0x40009, 2**31 - 1)), "damaged")
    return files


def write_h5ad(path):
    """Returns the open file, which lacks only its matrix."""
    file = pytest.importorskip("h5py").File(path, "w")
    for table, size in (("obs", 8), ("var", 4)):
        file[f"{table}/_index"] = [f"{table}{i}" for i in range(size)]
        file[table].attrs.update({"_index": "_index", "column-order": []})
    return file


def write_vast_h5ad(folder):
    with write_h5ad(folder / "dense.h5ad") as file:
        file.create_dataset("X", (10**5, 10**5), "f4")
    with write_h5ad(folder / "sparse.h5ad") as file:
        for part in ("data", "indices", "indptr"):
            file.create_dataset(f"X/{part}", (16 * 10**7,), "i1")
        file["X"].attrs.update({"shape": (8, 4), "encoding-type": "csr_matrix"})
    for name, size, dtype in (("names", 10**9, "S1"), ("texts", 10**5, "S10000")):
        with write_h5ad(folder / f"{name}.h5ad") as file:
            file["X"] = np.ones((8, 4))
            del file["obs/_index"]
            file.create_dataset("obs/_index", (size,), dtype)
    with write_h5ad(folder / "filled.h5ad") as file:
        file["X"] = np.ones((8, 4))
        text = file["obs/_index"].dtype
        del file["obs/_index"]
        file.create_dataset("obs/_index", (10**6,), text, fillvalue="a" * LONG)


LOAD_UNDER_A_CAP = """
import json, resource, sys
import h5py, psutil, rdata, scipy.sparse
import thp_core as thp

load = thp.load
room = psutil.Process().memory_info().data + 400 * 10**6
resource.setrlimit(resource.RLIMIT_DATA, (room, room))
for path in sys.argv[1:]:
    try:
        outcome = repr(load(path))
    except (thp.DataError, MemoryError) as error:
        outcome = repr(error)
    print(json.dumps(outcome), flush=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_each_reader_refuses_before_it_allocates(tmp_path):
    write_vast_h5ad(tmp_path)
    expected = {path.name: "too large" for path in tmp_path.iterdir()}
    for name, (content, words) in vast_files().items():
        (tmp_path / name).write_bytes(content)
        expected[name] = words
    command = [sys.executable, "-c", LOAD_UNDER_A_CAP, *(tmp_path / name for name in expected)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    outcomes = dict(zip(expected, map(json.loads, run.stdout.splitlines()), strict=False))
    assert run.returncode == 0, (list(expected)[len(outcomes) :][:1], run.stderr[-1000:])
    assert {name: said for name, said in outcomes.items() if expected[name] not in said} == {}


def test_the_same_workbooks_are_read_at_a_usual_size():
    square, text = [(0, 0), (0, 1), (1, 0), (1, 1)], "a" * LONG
    to_the_edge = (  # as LibreOffice ends a formatted sheet
        '<table:table-row table:number-rows-repeated="1048574">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    rows = ("<row>" + '<c t="s"><v>0</v></c>' * 2 + "</row>") * 2
    styled = '<row r="1048576"><c r="XFD1048576" s="0"/></row>'
    books = [ods(2, 2, text, after=to_the_edge), xlsx(rows + styled, text)]
    for content in (*books, xlsb(square, text), xls(square, text)):
        (sheet,) = excel.sheets(Source("book", content)).values()
        assert [row.cells for row in sheet.rows()] == [[text, text]] * 2


@pytest.mark.parametrize(
    "start",
    ["", "#1.2\n3\t3\n", "^DATASET = d\n!dataset_table_begin\n"],
    ids=["text", "GCT", "SOFT"],
)
def test_short_rows_are_not_filled_up_without_end(start, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LEFT_OFF_CELLS", 1000)
    rows = ["gene\t" + "\t".join(f"GSM{i}" for i in range(50))]
    rows += [f"g{j}" + "\t1.5" * (50 if j < 300 else 2) for j in range(400)]
    with pytest.raises(thp.DataError, match="lack more than 1,000 cells"):
        thp.load(Source("x.txt", (start + "\n".join(rows)).encode()))


def test_an_r_file_of_countless_small_objects(monkeypatch):
    monkeypatch.setattr(limits, "MAX_R_PARTS", 100)
    with pytest.raises(thp.DataError, match="100 parts of R objects"):
        thp.load(Source("x.rds", rds(ints(19, 200) + ints(254) * 200)))


@pytest.mark.parametrize("form", ["xdr", "ascii"])
def test_r_values_are_the_same_in_blocks_as_in_rows(form, tmp_path, monkeypatch):
    monkeypatch.setattr(stored_rows, "BLOCK_CELLS", 40)
    values = np.random.default_rng(0).normal(size=(400, 2))
    values[::7, 0] = np.nan
    frame = pd.DataFrame(values, [f"g{j}" for j in range(400)], ["a", "b"])
    frame["n"] = pd.array([None if j % 9 == 0 else j for j in range(400)], "Int32")
    frame["written"] = ["NA" if j == 355 else f"{j}.5" for j in range(400)]
    rdata.write_rds(tmp_path / "x.rds", for_rdata(frame), file_format=form)
    (sheet,) = r_data.sheets(Source.of(tmp_path / "x.rds")).values()
    table = read_table(find_header(sheet), [1, 2, 3, 4], "auto")
    expected = frame.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    np.testing.assert_array_equal(table.numbers, expected)
    assert (table.text[0], table.lines) == (list(frame.index), list(range(2, 402)))


@pytest.mark.parametrize("way", ["storage", "link", "virtual", "link behind a soft link"])
def test_h5ad_takes_nothing_from_other_files(way, tmp_path):
    h5py = pytest.importorskip("h5py")
    other = str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file["values"] = np.ones((8, 4))
    with write_h5ad(tmp_path / "x.h5ad") as file:
        if way == "storage":
            file.create_dataset("X", (8, 4), "u1", external=[(other, 0, 32)])
        elif way == "virtual":
            layout = h5py.VirtualLayout((8, 4), float)
            layout[:] = h5py.VirtualSource(other, "values", (8, 4))
            file.create_virtual_dataset("X", layout)
        elif way == "link":
            file["X"] = h5py.ExternalLink(other, "values")
        else:
            file["uns/far"] = h5py.ExternalLink(other, "/")
            file["X"] = h5py.SoftLink("/uns/far/values")
    with pytest.raises(thp.DataError, match="from other files"):
        thp.load(tmp_path / "x.h5ad")


@pytest.mark.skipif(sys.platform == "win32", reason="links need special rights")
@pytest.mark.parametrize("target", ["gone.csv", "link.csv"])
def test_no_notice_tells_where_a_folder_lies(target, tmp_path):
    values = np.random.default_rng(0).normal(size=(30, 12))
    frame = pd.DataFrame(values, [f"G{j}" for j in range(30)], [f"S{i}" for i in range(12)])
    frame.rename_axis("gene").to_csv(tmp_path / "values.csv")
    (tmp_path / "link.csv").symlink_to(tmp_path / target)
    said = " ".join(thp.load(tmp_path, one_group=True).notices)
    assert "was left out. link.csv" in said
    assert str(tmp_path) not in said


def test_reading_leaves_the_warning_filters_alone():
    """They belong to the whole process, and data is read on threads."""
    root = Path(thp.__file__).parent
    for package in ("data", "reading", "preparing", "downloads"):
        for path in (root / package).rglob("*.py"):
            assert "catch_warnings" not in path.read_text(encoding="utf-8"), path


@pytest.mark.parametrize("rows_of_numbers", [0, 400])
def test_too_much_text_is_refused_before_it_is_held(rows_of_numbers, monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_TEXT_CELLS", 100_000)
    monkeypatch.setattr("thp_core.reading.cells.table.HELD_UNCOUNTED", 1000)
    lines = ["gene," + ",".join(f"s{j}" for j in range(20))]
    lines += [f"g{i}" + ",1.5" * 20 for i in range(rows_of_numbers)]
    lines += [f"h{i}" + ",some words" * 20 for i in range(6000)]
    (tmp_path / "x.csv").write_text("\n".join(lines))
    headed = find_header(text_sheet(Source.of(tmp_path / "x.csv")))
    peak = peak_of_refusal(read_table, headed, numeric_columns(headed), ".")
    assert peak < 100_000 * sys.getsizeof("some words")


def test_empty_rows_and_comments_are_no_cells_of_text(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_TEXT_CELLS", 1000)
    monkeypatch.setattr("thp_core.reading.cells.table.HELD_UNCOUNTED", 10)
    lines = ["gene,name,a,b", *(f"g{i},word,{i},NA" for i in range(500)), *[",,,", "# end"] * 500]
    (tmp_path / "x.csv").write_text("\n".join(lines))
    table = read_table(find_header(text_sheet(Source.of(tmp_path / "x.csv"))), [2, 3], ".")
    assert table.numbers[:, 0].tolist() == list(range(500))


def test_a_label_file_of_too_much_text_is_refused_before_it_is_held(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_TEXT_CELLS", 100_000)
    (tmp_path / "x.csv").write_text("".join(f"h{i}{',some words' * 20}\n" for i in range(6000)))
    sheet = text_sheet(Source.of(tmp_path / "x.csv"))
    assert peak_of_refusal(read_text_table, sheet) < 100_000 * sys.getsizeof("some words")


def peak_of_refusal(read, *arguments):
    tracemalloc.start()
    try:
        with pytest.raises(thp.DataError, match="100,000 cells of text"):
            read(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
