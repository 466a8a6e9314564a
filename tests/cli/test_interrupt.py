"""Ctrl+C, at a chosen moment in a real process."""

import os
import signal
import subprocess
import sys

import pytest

from tests.helpers import LEUKAEMIA, ROOT

pytestmark = pytest.mark.skipif(os.name == "nt", reason="a process cannot send itself Ctrl+C")

# Python runs this before the program. An audit event is raised at each import and opened file.
PRESS = """
import os, signal, sys

def press(event, arguments):
    if event == {event!r} and str(arguments[0]).endswith({name!r}):
        os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # as in a terminal
sys.addaudithook(press)
"""


def interrupted(folder, event, name, *arguments):
    (folder / "sitecustomize.py").write_text(PRESS.format(event=event, name=name))
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])},
        capture_output=True,
        text=True,
        timeout=120,
    )


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("click", ["-m", "thp_core", "--no-browser"]),
        ("thp_core.support.errors", ["-m", "thp_core", "--no-browser"]),
        ("streamlit.config", ["-m", "thp_core", "--no-browser"]),
        ("numpy.linalg", ["-m", "thp_core", "run", LEUKAEMIA, "--out", "results"]),
        ("venv", [ROOT / "run.py", "--version"]),
    ],
)
def test_during_start_up_it_ends_quietly(module, arguments, tmp_path):
    ended = interrupted(tmp_path, "import", module, *arguments)
    assert (ended.returncode, ended.stderr) == (-signal.SIGINT, "")


def test_while_files_are_written_it_leaves_none(tmp_path):
    arguments = ["-m", "thp_core", "run", LEUKAEMIA, "--top", 20, "--out", "results"]
    ended = interrupted(tmp_path, "open", "hubs.csv", *arguments)
    assert ended.returncode == 1 and ended.stderr.endswith("Aborted!\n")
    assert "Traceback" not in ended.stderr
    assert not list((tmp_path / "results").iterdir())
