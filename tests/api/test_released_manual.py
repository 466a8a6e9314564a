"""Programs that follow the manual of release 1.2 keep working."""

import re
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

import thp_core as thp
from tests.helpers import LEUKAEMIA, ROOT, transposed
from thp_core.cli import command

MANUAL = ROOT / "tests/data/manual_1.2"
API = (MANUAL / "api.txt").read_text(encoding="utf-8")


def table_rows(heading):
    return API.split(heading)[1].split("\n\n")[0].splitlines()[2:]


def names_in(text):
    return re.findall(r"`(\w+)`", text)


@pytest.mark.parametrize("page", sorted(MANUAL.iterdir()), ids=lambda page: page.stem)
def test_its_programs_print_what_it_promised(page, request, tmp_path, monkeypatch, capsys):
    text = page.read_text(encoding="utf-8")
    if 'example("ovarian")' in text:
        request.getfixturevalue("online")
    monkeypatch.chdir(tmp_path)
    matrix, labels = transposed(pd.read_csv(LEUKAEMIA, index_col=0))
    matrix.to_csv("expression.csv")
    labels.assign(batch=["x", "y"] * 56).to_csv("samples.csv")  # the batches are made up
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    printed = capsys.readouterr().out.splitlines()
    for line, start in zip(printed, re.findall(r"# → (.*)", text), strict=True):
        assert re.match(re.escape(start) + r"(?!\d)", line)
    for arguments in re.findall(r"^thp (.*)", text, re.MULTILINE):
        result = CliRunner().invoke(command, shlex.split(arguments), catch_exceptions=False)
        assert result.exit_code == 0


def test_its_names_exist(leukaemia):
    holders = (thp, thp.simulation, leukaemia.data, leukaemia, leukaemia.test())
    names = names_in("".join(table_rows("| Name | What it does |")))
    assert len(names) > 60
    assert [name for name in names if not any(hasattr(one, name) for one in holders)] == []


def test_its_results_have_their_members(leukaemia):
    net = leukaemia.test()
    differences = leukaemia.differences()
    results = [
        (differences, differences.network, differences.network.settings),
        (net.replicate(),),
        (net.link("IGKC", "IGL@"),),
        (net.compare(net),),
        (net.p_value_histogram(), net),
    ]
    for row, holders in zip(table_rows("| Result | Members |"), results, strict=True):
        for name in names_in(row.split("|")[2]):
            assert any(hasattr(holder, name) for holder in holders), name


def test_its_tables_have_their_columns(leukaemia):
    data = leukaemia.data
    tables = (data.components(n=5), data.sample_checks(), data.levels())
    for row, table in zip(
        table_rows("| Table | Has a row for | Columns |")[1:], tables, strict=True
    ):
        columns = names_in(row.split("|")[3].split(". ")[0])
        assert columns and set(columns) <= set(table)


def test_its_flags_exist():
    flags = set(re.findall(r"--[a-z-]+", "".join(table_rows("| Option | What it does |"))))
    usage = CliRunner().invoke(command, ["run", "--help"]).output
    assert flags and flags <= set(re.findall(r"--[a-z-]+", usage))
