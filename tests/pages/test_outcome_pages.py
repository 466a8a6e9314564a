"""Survival on the Modules page."""

from tests.analyses.cohort import cohort
from tests.pages.driver import App


def test_the_page_shows_the_pair_and_lets_it_be_changed():
    values, sheet = cohort()
    app = (
        App()
        .go("Data")
        .upload("Expression", "values.csv", values)
        .upload("Labels", "sheet.csv", sheet)
    )
    app.set("data.group", "subtype").go("Modules")
    assert "with an annotation within the groups: age" in app.tab("modules_tab", "Annotations").text
    assert "OS_STATUS = 1:DECEASED" in app.tab("modules_tab", "Survival").text
    app.at.session_state["modules_tab"] = "Survival"
    assert "OS_STATUS = 0:LIVING" in app.set("outcomes.value.OS_STATUS", "0:LIVING").text
    assert "event_value='0:LIVING'" in app.unfolded_export("script_fold").text


def test_another_time_brings_its_own_event_column():
    values, sheet = cohort()
    sheet["DFS_MONTHS"] = sheet.OS_MONTHS / 2
    sheet["DFS_STATUS"] = sheet.OS_STATUS.replace({"1:DECEASED": "1:Recurred"})
    app = App().go("Data").upload("Expression", "values.csv", values)
    app.upload("Labels", "sheet.csv", sheet).set("data.group", "subtype").go("Modules")
    app.tab("modules_tab", "Survival")
    app.at.session_state["modules_tab"] = "Survival"
    assert "DFS_STATUS = 1:Recurred" in app.set("outcomes.time", "DFS_MONTHS").text


def test_outcomes_are_exported_at_the_shared_rate_with_no_visit_to_their_tabs():
    values, sheet = cohort()
    app = App().go("Data").upload("Expression", "values.csv", values)
    app.upload("Labels", "sheet.csv", sheet).set("data.group", "subtype").go("Modules")
    methods = app.set("fdr", 1e-40).unfolded_export().text
    assert "at 1e-40 over all these tests" in methods and "at 1e-40 over the modules" in methods
    assert "No module goes clearly" in app.go("Modules").tab("modules_tab", "Survival").text
