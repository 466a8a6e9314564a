"""The quick ways through large files give what the plain ways give."""

import gzip
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import thp_core as thp
from thp_core.data import limits, quality
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.preparing.loading import read
from thp_core.reading.cells import rows, text_rows
from thp_core.reading.cells.blocks import BlockParser
from thp_core.reading.cells.table import read_table
from thp_core.reading.formats.delimited import text_sheet

NUMBERS = st.floats(allow_nan=False).map(repr) | st.from_regex(
    r"-?[0-9]{1,22}(\.[0-9]{0,25})?", fullmatch=True
)
GAPS = ["", "NA", "NaN", "nan", "-", ".", "#N/A"]
ODD = [
    *(
        "nd",
        "<LOD",
        "<0.5",
        "low",
        "-999",
        "Nan",
        "nan(1)",
        "-nan",
        "-Inf",
        "+1",
        "+-1",
        "1e",
        "1e999",
        "0x1",
        "1_0",
    ),
    *(
        "1,5",
        "1.234,5",
        "1 234",
        " 1",
        "1 ",
        " ",
        "−1",
        "١",
        "1\x002",
        "#x",
        " #x",
        "!x",
        "\ufeff1",
        "\x1c",
    ),
    *(
        '"1"',
        '""',
        '" "',
        '"',
        '"a',
        'a"',
        '"a""b"',
        ' "1"',
        '"1" ',
        '"a\tb"',
        '"a,b"',
        '"a\nb"',
        "\n",
        "\r",
    ),
]


@st.composite
def tables(draw):
    """Plain rows, of which a few have an odd cell or another width."""
    delimiter, decimal = draw(st.sampled_from(["\t.", ",.", ";,", "\t,"]))
    cell = NUMBERS.map(lambda number: number.replace(".", decimal)) | st.sampled_from(GAPS)
    cells = draw(st.lists(st.lists(cell, min_size=4, max_size=4), min_size=3, max_size=8))
    quote, end = draw(st.sampled_from(["", '"'])), draw(st.sampled_from([[], [], [""]]))
    body = [[f"{quote}g{i}{quote}", *row, *end] for i, row in enumerate(cells)]
    for _ in range(draw(st.integers(0, 2))):
        row = draw(st.sampled_from(body))
        at = draw(st.integers(0, len(row) - 1))
        row[at : at + draw(st.sampled_from([1, 1, 1, 0, 9]))] = draw(
            st.lists(st.sampled_from(ODD + GAPS), max_size=1)
        )
        row += [] if row else [""]
    return (
        "\n".join(map(delimiter.join, [list("gabcd"), *body])) + draw(st.sampled_from(["", "\n"])),
        delimiter,
        decimal,
    )


def outcome(content, delimiter, decimal, numeric, missing=(), size=40):
    with patch.object(rows, "HEAD_ROWS", 1), patch.object(text_rows, "BLOCK_CHARACTERS", size):
        try:
            found = text_sheet(Source("t.txt", content), "utf-8", delimiter).rows()
            table = read_table(
                rows.under_header("t.txt", next(found).cells, found), numeric, decimal, missing
            )
        except thp.DataError as error:
            return str(error)
    bits = np.where(np.isnan(table.numbers), np.nan, table.numbers).tobytes()
    return bits, table.lines, table.text, table.strays, table.notices


def row_by_row(*arguments):
    with patch.object(BlockParser, "parse", return_value=None):
        return outcome(*arguments)


@settings(max_examples=200, deadline=None)
@given(
    tables(),
    st.sampled_from([[1, 2, 3, 4], [1, 3], [2, 4], [4]]),
    st.sampled_from([(), ("NA",), ("nan", "low", "-999")]),
    st.sampled_from([1, 100, 10_000]),
)
def test_blocks_and_rows_agree(table, numeric, missing, size):
    text, delimiter, decimal = table
    arguments = (text.encode(), delimiter, decimal, numeric, missing, size)
    assert outcome(*arguments) == row_by_row(*arguments)


@pytest.mark.parametrize(("delimiter", "decimal"), ["\t.", ",.", ";,"])
def test_they_agree_on_each_odd_cell_in_each_place(delimiter, decimal):
    for cell in ODD + GAPS:
        for at in (0, 1, 2, 4):
            odd = [
                cell if j == at else plain for j, plain in enumerate(["x", "1", "2", "NaN", "4"])
            ]
            for last in ("z1234", "z123"):
                content = "\n".join(map(delimiter.join, ["gabcd", "y1234", odd, last])).encode()
                arguments = (content, delimiter, decimal, [1, 3, 4], (), 1)
                assert outcome(*arguments) == row_by_row(*arguments), odd


@given(st.lists(NUMBERS, min_size=1, max_size=20))
@settings(deadline=None)
def test_a_block_has_the_bits_that_float_gives(cells):
    cells = [*cells, "9007199254740993", "2.2250738585072011e-308", "4.9e-324", "-0.0"]
    block = BlockParser(3, [1, 2], [0], ".", ["NA"]).parse(
        [f'"g",{cell},NA\n' for cell in cells], ","
    )
    assert block.numbers[:, 0].tobytes() == np.array([float(cell) for cell in cells]).tobytes()
    assert np.isnan(block.numbers[:, 1]).all() and set(block.text[0]) == {"g"}


def test_a_bad_row_is_reported_before_a_bad_byte_further_down():
    content = b"g,a\nx,1\ny,1,2\n" + b"z,1\n" * 5000 + b"\xff,1\n"
    assert "Row 3" in outcome(content, ",", ".", [1], (), 10**6)
    assert "not utf-8 text throughout" in outcome(
        content.replace(b"1,2", b"1"), ",", ".", [1], (), 10**6
    )


def test_a_long_geo_table_is_read_in_blocks_up_to_its_padded_last_line(monkeypatch):
    monkeypatch.setattr(text_rows, "BLOCK_CHARACTERS", 500)
    body = [f'"p{i}"\t{i}.5\t{i}.25' for i in range(500)]
    top = ["!Series_title\tx", "!series_matrix_table_begin", "ID_REF\tGSM1\tGSM2"]
    content = "\n".join([*top, *body, "!series_matrix_table_end\t\t"]).encode()
    with patch.object(BlockParser, "parse", autospec=True, side_effect=BlockParser.parse) as parse:
        matrix = read(Recipe.of(files=Source("series.txt", content)))
    assert parse.call_count > 3
    np.testing.assert_array_equal(matrix.values, np.arange(500) + np.array([[0.5], [0.25]]))


@settings(deadline=None)
@given(
    arrays(
        float, st.tuples(st.integers(1, 25), st.just(6)), elements=st.sampled_from([0.0, 1.0, 2.0])
    )
)
def test_ties_are_found_without_sorting_every_gene(x):
    commonest = [np.unique(column, return_counts=True)[1].max() for column in x.T]
    assert quality.mostly_one_value(x).tolist() == [10 * times > 7 * len(x) for times in commonest]


def test_rows_that_agree_at_a_glance_are_compared_in_full():
    x = np.zeros((4, 1000))
    x[[1, 3], 1] = 1
    assert quality.identical_rows(x) == [(0, 2), (1, 3)]


def test_gzip_is_refused_by_the_size_that_it_states_unless_it_is_cut_short(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 5_000_000)
    packed = gzip.compress(b"g,1,2\n" * 1_000_000)
    with pytest.raises(thp.DataError, match="unpacked, is too large"):
        Source("large.csv.gz", packed).start()
    with pytest.raises(thp.DataError, match="cut short"):
        list(Source("cut.csv.gz", packed[: len(packed) * 3 // 4] + b"\xff" * 4).chunks())
