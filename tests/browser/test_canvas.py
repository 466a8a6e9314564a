"""What only a browser can show: clicks on the graph, names on screen, the offline report, and the
server's limits.
"""

import subprocess
import sys

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import thp_core as thp
from tests.browser.driver import User, dashboard, free_port, wait_until_serving
from tests.helpers import AWKWARD, AWKWARD_GROUPS, ROOT, awkward_table, file, table
from thp_core.plotting.scene_builder import LEADING_HUBS

pytestmark = pytest.mark.browser


def gene(name):
    return {"genes": [name], "module": None}


def place(sight, name):
    return pytest.approx(sight.gene(name)["place"], abs=1e-3)


def click_label(user, label):
    left, top, right, bottom = label["box"]
    user.page.mouse.click((left + right) / 2, (top + bottom) / 2)
    return user.sight()


def test_clicks_and_keys(user, leukaemia):
    net = leukaemia.test()
    neighbours = len(net.neighbours("ADFP"))
    user.open().example("leukaemia")
    opening = user.sight()
    assert (
        len(opening.links) == 144
        and len(opening.labelled) >= 0.95 * len(opening.genes)
        and not opening.overlaps
    )
    user.page.mouse.move(*opening.gene("ADFP")["at"])
    expect(user.page.locator(".thp-tip")).to_contain_text(f"perilipin 2 {neighbours} links")

    panel = user.page.locator(".st-key-panel")
    assert user.click_gene("ADFP").selected == gene("ADFP")
    user.sees(f"has {neighbours} direct links", panel)
    beside = user.sight()
    assert (
        beside.scale == opening.scale
        and beside.holds("ADFP")
        and beside.box[2] <= panel.bounding_box()["x"]
    )
    user.click("Close")
    assert user.sight().selected is None
    user.click_link("IGKC", "IGL@")
    user.sees("IGKC – IGL", panel)

    user.page.keyboard.press("Escape")
    expect(panel).to_have_count(0)
    for key in ("n", "Enter"):
        user.page.keyboard.press(key)
    user.sees(f"has {net._record.degrees.max()} direct links", panel)
    user.page.keyboard.press("+")
    closer = user.sight()
    user.page.keyboard.press("ArrowLeft")
    assert (
        closer.scale > opening.scale
        and user.sight().gene("ADFP")["at"][0] > closer.gene("ADFP")["at"][0]
    )

    user.click("Full screen")
    expect(user.page.locator(".st-key-explorer")).to_have_css("width", "1280px")
    user.select("Groups", "Groups side by side")  # the menu lies above the full screen
    user.click("Full screen")
    expect(user.page.locator(".thp-map")).to_have_count(3)
    _, height = user.sight(0).gene("ADFP")["at"]
    user.drag(np.add(user.sight(2).box[:2], 3), 30, 20)
    for number in (2, 0):  # the others follow the one that was panned
        assert user.sight(number).gene("ADFP")["at"][1] == pytest.approx(height + 20, abs=1)


def test_drags_and_the_view_survive(user, tmp_path):
    user.open().example("leukaemia")
    opening = user.sight()
    x, y = opening.gene("ADFP")["at"]
    user.drag(opening.gene("HBD")["at"], 15, 15)
    user.drag((x, y), 20, 30)  # without waiting for the server
    dragged = user.sight()
    assert dragged.gene("ADFP")["at"] == pytest.approx([x + 20, y + 30], abs=1)
    assert place(dragged, "HBD") != opening.gene("HBD")["place"]

    user.type("Find a gene", "IGKC")
    assert user.sight().selected == gene("IGKC")
    user.click("Close")
    user.click("Zoom in")
    zoomed = user.sight()

    def is_kept():
        now = user.sight()
        assert all(now.gene(name)["place"] == place(dragged, name) for name in ("ADFP", "HBD"))
        assert now.gene("ADFP")["at"] == pytest.approx(zoomed.gene("ADFP")["at"], abs=2)

    is_kept()
    user.set_alpha(0.04)
    user.sees("α = 0.04")
    is_kept()
    user.go("Export")
    saved = user.download("Save the analysis", tmp_path)
    user.go("Network")
    is_kept()
    user.page.reload()
    is_kept()
    user.open().upload(".thp file", saved)
    is_kept()
    user.click("Look")
    user.click("Undo my drags")
    assert user.sight().gene("ADFP")["place"] != place(dragged, "ADFP")


def test_a_map_with_regions(user, tmp_path):
    table((150, 150), 400).to_csv(tmp_path / "simulated.csv")
    user.open("Data").upload("Expression data", tmp_path / "simulated.csv")
    user.sees("Ready: 400 genes")
    user.go("Network")
    far = user.sight()
    names = [label for label in far.labels if label["module"]]
    assert len(names) > len(far.regions) / 2 and not far.overlaps
    assert 0 < len(far.labelled) <= LEADING_HUBS
    expect(user.page.locator(".thp-strip")).to_contain_text("Top hub")

    # The wheel is the page's until the map is clicked, and Ctrl always zooms.
    user.page.mouse.move(*far.regions[0]["at"])
    user.page.mouse.wheel(0, 40)
    user.page.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 0")
    expect(user.page.locator(".thp-hint")).not_to_have_css("opacity", "0")
    assert user.sight().scale == far.scale
    user.page.keyboard.down("Control")
    user.page.mouse.wheel(0, -20)
    user.page.keyboard.up("Control")
    closer = user.sight()
    assert closer.scale > far.scale

    # A hub's label selects it, and so does a symbol in the name of a module.
    hub = next(label for label in closer.labels if label["genes"])
    assert click_label(user, hub).selected == gene(hub["genes"][0])
    user.page.mouse.wheel(0, 100)
    assert user.sight().scale < closer.scale
    user.click("Close")
    user.click("Show the whole")
    listed = next(label for label in user.sight().labels if label["module"])
    (chosen,) = click_label(user, listed).selected["genes"]
    assert chosen in listed["text"]
    user.click("Close")

    assert user.click_region(1).selected == {"genes": [], "module": 1}
    user.sees("Why this name", user.page.locator(".st-key-panel"))

    name = far.links[0]["genes"][0]
    user.type("Find a gene", name)
    user.sees(f"{name} has")
    near = user.sight()
    neighbours = {
        other for link in near.links if name in link["genes"] for other in link["genes"]
    } - {name}
    assert near.selected == gene(name) and near.holds(name) and near.scale > 1.5 * far.scale
    user.sees(f"{name} has {len(neighbours)} direct link")
    assert {name, *neighbours} <= near.labelled.keys() and not near.overlaps


def assert_names_are_text(user, sight):
    tip = user.page.locator(".thp-tip")
    for name in AWKWARD:
        assert sight.labelled[name].split() == name.split()
        user.page.mouse.move(*sight.gene(name)["at"])
        expect(tip).to_contain_text(name)
        expect(tip.locator("*")).to_have_count(0)


def test_names_stay_text(user, tmp_path):
    awkward_table().to_csv(tmp_path / "__a__.csv")
    user.open("Data").upload("Expression data", next(tmp_path.iterdir()))
    user.sees("__a__")
    for group in AWKWARD_GROUPS:
        user.sees(group, user.page.get_by_test_id("stPlotlyChart"))
        user.sees(f"{group}: 60")
    user.go("Network")
    user.select("Error control", "No allowance for many pairs")
    user.set_alpha(0.3)
    user.pick("Linked with chosen signs (linear test)")
    user.sees(AWKWARD_GROUPS[1], user.page.get_by_test_id("stSidebar"))
    assert_names_are_text(user, user.sight())
    user.click_gene("HLA*01*02")
    user.sees("HLA*01*02 has")
    user.go("Hubs")
    for name in AWKWARD:
        expect(
            user.page.get_by_test_id("stPlotlyChart").get_by_text(name, exact=True)
        ).to_be_attached()


def test_report_offline(user, tmp_path):
    net = thp.fit(thp.load(file(awkward_table()))).test(alpha=0.3, correction="none")
    net.negative_control(2)
    errors = []
    user.page.on("pageerror", lambda error: errors.append(error))
    user.context.set_offline(True)
    user.page.goto(net.export(tmp_path, "report.html")[0].as_uri())
    expect(user.page.locator(".js-plotly-plot")).to_have_count(3)
    shown = user.page.locator(".thp-map")
    shown.scroll_into_view_if_needed()
    assert_names_are_text(user, user.look(shown))
    user.page.mouse.click(*user.look(shown).gene("</script>")["at"])
    assert user.look(shown).selected == gene("</script>")
    assert not errors and len(user.requests) == 1


def test_the_page_follows_its_map_however_quickly_the_user_acts(user, leukaemia):
    user.open().example("leukaemia")
    user.sees("144 direct links")
    sidebar = user.page.get_by_test_id("stSidebar")

    # One press both takes the typed α and chooses a gene.
    gene = user.sight().genes[0]
    sidebar.get_by_label("Error rate (α)", exact=True).fill("0.1")
    user.page.mouse.click(*gene["at"], delay=80)
    user.sees(f"{len(leukaemia.test(alpha=0.1).edges)} direct links")
    assert user.sight().selected["genes"] == [gene["id"]]

    for pause, test in enumerate(["with chosen signs", "in any group"] * 2 + ["with chosen signs"]):
        user.page.wait_for_timeout(40 * pause)
        sidebar.get_by_text(f"Linked {test}").click()
    linear = leukaemia.test("linear", signs=[1, 1, 1], alpha=0.1)
    user.sees(f"of {len(linear.edges)} links are known")
    assert len(user.sight().links) == len(linear.edges)
    expect(sidebar.get_by_text("−1")).to_have_count(3)
    expect(user.page.locator(".st-key-navigation").get_by_role("link")).to_have_count(7)

    # The whole style is dropped if Streamlit's sanitiser finds a tag in it.
    outdated = "getComputedStyle(document.body).getPropertyValue('--outdated')"
    assert user.page.evaluate(outdated) == "1"


def test_two_tabs_do_not_disturb_each_other(user, browser):
    user.open().example("leukaemia")
    user.sees("144 direct links")
    # A duplicated tab.
    twin = User(browser, user.url, "twin").open(user.page.url.removeprefix(f"{user.url}/"))
    twin.sees("144 direct links")
    twin.go("Start")
    twin.example("ovarian-simulated")
    twin.sees("of 76 genes")
    twin.context.close()
    user.page.reload()
    user.sees("144 direct links")


def test_thp_open(user):
    saved = ROOT / "tests/data/version1.thp"
    with dashboard("open", saved) as (user.url, process):
        user.open("Hubs").sees("simulated.csv")  # straight to a page, on a fresh server
        user.open().sees(thp.open_analysis(saved).summary)
        assert listening(process) == {"127.0.0.1"}


def test_streamlit_run_is_private_too(user):
    port = free_port()
    line = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "app.py",
        f"--server.port={port}",
        "--server.headless=true",
    ]
    with subprocess.Popen(line, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        try:
            user.url = f"http://127.0.0.1:{port}"
            wait_until_serving(user.url, process)
            assert listening(process) == {"127.0.0.1"}
            # The fixture checks that no request left the computer.
            user.open("Simulate").sees("In simulated data")
        finally:
            process.kill()


def listening(process):
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    return {
        c.laddr.ip
        for member in family
        for c in member.net_connections()
        if c.status == psutil.CONN_LISTEN
    }
