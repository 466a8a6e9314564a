"""What people take away: a chart's files, the table of links, and the report's search."""

import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import thp_core as thp
from tests.helpers import awkward_table, file

pytestmark = pytest.mark.browser


def test_charts_and_links_download(user, tmp_path):
    user.open().example("leukaemia")
    user.sees("144 direct links")
    links = pd.read_csv(user.download("Download edges.csv", tmp_path))
    released = list(thp.fit(thp.example("leukaemia")).test().edges)
    assert list(links)[: len(released)] == released
    assert {"known", "caution", "name_a", "name_b"} <= set(links)

    user.select("Groups", "Groups side by side")
    user.sees("not yet a tested difference")
    with zipfile.ZipFile(user.download("Download this chart", tmp_path)) as files:
        assert files.read("groups_side_by_side_89mm.pdf").startswith(b"%PDF")

    user.go("Hubs")
    user.sees("Links (degree)")
    with zipfile.ZipFile(user.download("Download this chart", tmp_path)) as files:
        hub = pd.read_csv(files.open("hubs.csv")).iloc[0]
        assert b"Links (degree)</text>" in files.read("hubs_183mm.svg")
    assert hub.degree == (links[["gene_a", "gene_b"]] == hub.gene).to_numpy().sum()


def test_the_report_finds_a_gene_in_rows_that_are_folded_away(user, tmp_path):
    net = thp.fit(thp.load(file(awkward_table()))).test(alpha=0.9, correction="none")
    user.page.goto(net.export(tmp_path, "report.html")[0].as_uri())
    links = user.page.locator(".listing").filter(has=user.page.get_by_text("Gene A", exact=True))
    rows, search = links.locator("tbody tr"), user.page.get_by_label("Find a gene")
    expect(rows).to_have_count(15)

    search.fill("</SCRIPT>")
    expect(rows).to_have_count(len(net.neighbours("</script>")))
    expect(rows.last).to_contain_text("</script>")
    assert user.look(user.page.locator(".thp-map")).selected["genes"] == ["</script>"]

    search.fill("no such gene")
    user.page.get_by_text("No gene in this report has that name.").wait_for()
    links.get_by_role("button", name="more").click()
    expect(rows).to_have_count(len(net.edges))
