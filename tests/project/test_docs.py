"""The manual's examples run and print what they say, and its links and its list of the API are
true.
"""

import re
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

import thp_core as thp
from tests.helpers import LEUKAEMIA, ROOT, transposed
from thp_core.cli import command

PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
}


@pytest.mark.parametrize(
    "page", [page for page, text in PAGES.items() if "```python" in text], ids=lambda p: p.name
)
def test_examples(page, request, tmp_path, monkeypatch, capsys):
    if 'example("ovarian")' in PAGES[page]:
        request.getfixturevalue("online")
    monkeypatch.chdir(tmp_path)
    matrix, labels = transposed(pd.read_csv(LEUKAEMIA, index_col=0))
    matrix.to_csv("expression.csv")
    labels.assign(batch=["x", "y"] * 56).to_csv("samples.csv")  # the batches are made up
    code = "".join(re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL))
    exec(code, {})
    promised = re.findall(r"# → (.*)", code)
    assert promised
    for printed, start in zip(capsys.readouterr().out.splitlines(), promised, strict=True):
        assert re.match(re.escape(start) + r"(?!\d)", printed)
    for line in "".join(re.findall(r"```sh\n(.*?)```", PAGES[page], re.DOTALL)).splitlines():
        if line.startswith("thp "):
            assert (
                CliRunner().invoke(command, shlex.split(line)[1:], catch_exceptions=False).exit_code
                == 0
            )


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists()
        if anchor:
            assert anchor in anchors(PAGES[target])


def test_the_listed_api_is_the_real_one():
    table = PAGES[ROOT / "docs/api.md"].split("| Name | What it does |")[1].split("\n\n")[0]
    listed, classes = set(re.findall(r"`(\w+)`", table)), (thp.Dataset, thp.Fit, thp.Network)
    exported = {*thp.__all__, *thp.simulation.__all__}
    members = {name for kind in classes for name in dir(kind)}
    assert exported <= listed <= exported | members
