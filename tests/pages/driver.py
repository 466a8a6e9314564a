"""Drives the dashboard without a browser, through Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest

from pages.parts.shell import frame, state
from pages.parts.shell.markdown import JOINER
from tests.helpers import ROOT

RESULT_PAGES = ["Network", "Modules", "Hubs", "Differences", "Checks", "Export"]


class App:
    def __init__(self, copy_of=None):
        self.at = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        if copy_of:
            self.at.query_params[state.TAB_PARAMETER] = copy_of
        self.run()

    def run(self):
        self.at.run()
        assert not self.at.exception
        assert frame.FAULT not in self.text
        return self

    @property
    def text(self):
        kinds = ("markdown", "caption", "error", "warning", "info", "success", "code")
        shown = "\n".join(e.value for kind in kinds for e in getattr(self.at, kind))
        return shown.replace("\\", "").replace(JOINER, "")

    @property
    def workspace(self):
        return self.at.session_state["workspace"]

    def go(self, page):
        self.at.switch_page(frame.PAGES[page])
        return self.run()

    def set(self, key, value):
        widget = self.at.get_by_key(key)
        widget.set_value(str(value) if widget.type == "text_input" else value)
        return self.run()

    def click(self, label):
        next(button for button in self.at.button if label in (button.label, button.key)).click()
        return self.run()

    def tab(self, key, name):
        self.at.session_state[key] = name
        return self.run()

    def unfolded_export(self, fold="methods_fold"):
        return self.go("Export").tab(fold, True)

    def upload(self, label, name, content):
        content = content if isinstance(content, bytes) else content.to_csv().encode()
        next(box for box in self.at.file_uploader if label in box.label).upload(name, content)
        return self.run()
