"""Names keep their letters, wherever in a file the first one beyond ASCII stands."""

import struct

import pytest

import thp_core as thp
from tests.helpers import file
from thp_core.reading.formats import r_parser
from thp_core.reading.formats.delimited import text_sheet

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
CASES = [(name, encoding) for name in ("é", "5 µg") for encoding in [*UNICODE, "cp1252"]]
CASES += [(name, encoding) for name in ("TNF-α", "≥5", "患者") for encoding in UNICODE]


def cells(content, encoding=None):
    return [row.cells for row in text_sheet(file(content), encoding).rows()]


@pytest.mark.parametrize(("name", "encoding"), CASES)
@pytest.mark.parametrize("before", [0, 7000])
def test_a_lone_letter(name, encoding, before):
    text = "gene,a,b\n" + "G1,1.5,2.5\n" * before + f"{name},3,4\n"
    found = cells(text.encode(encoding))
    assert (found[0], found[-1]) == (["gene", "a", "b"], [name, "3", "4"])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("place", [2**16 - 1, 2**22 - 1, 2**22 + 5000])
def test_a_letter_at_the_edge_of_a_piece_of_a_large_file(encoding, place):
    top = "gene,a\n" + ("G" * 997 + ",1\n") * (place // 1000 - 1)
    text = top.ljust(place, "G") + "µ,2\n"
    assert cells(text.encode(encoding))[-1][0].lstrip("G") == "µ"


def test_a_named_encoding_serves_unless_the_file_shows_its_own():
    text = "gene,Łódź\nG1,1\n"
    for encoding in ("cp1250", "utf-8-sig", "utf-16"):
        assert cells(text.encode(encoding), "cp1250")[0] == ["gene", "Łódź"]


def test_another_code_page_is_not_read_silently():
    rows = "".join(f"G{j},{j}.5,{j % 3}.25,{j % 5}.75\n" for j in range(20))
    with pytest.raises(thp.DataError, match="neither Unicode nor Windows-1252"):
        cells(("gene,群、a,b,c\n" + rows).encode("shift_jis"))
    sheet = text_sheet(file(("gene,Группа,b,c\n" + rows).encode("cp1251")))
    assert [notice.kind for notice in sheet.notices] == ["encoding_assumed"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_r_text_that_states_no_encoding(encoding):
    word = "Größe".encode(encoding)
    content = b"X\n" + struct.pack(">7i", 2, 0x40000, 0x20300, 16, 1, 9, len(word)) + word
    assert r_parser.read_objects(file(content, "x.rds"))["x"].value == ["Größe"]
