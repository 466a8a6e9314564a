"""Installs the project outside the checkout, and runs the command and the dashboard from another
folder.

That environment has pandas 3, so the tests that lean most on pandas run there too.

python -m scripts.check_install [REQUIREMENT]     by default a freshly built wheel; or git+file:///path/to/clone
"""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

from tests.browser.driver import User, chromium, dashboard

ROOT = Path(__file__).resolve().parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet"]
# On Python 3.11, anndata holds the main test environment at pandas 2.
PANDAS_3 = ["pandas>=3", "pytest", "hypothesis", "openpyxl", "pypdf"]
PANDAS_TESTS = ["reading", "labels", "preparation", "network", "export", "saved"]
PAGES = {
    "Data": "Ready: 150 genes",
    "Modules": "carbon dioxide transport",
    "Hubs": "share the top rank",
    "Differences": "differ in level between the 3 groups",
    "Checks": "No check has passed",
    "Export": "The figure, as on",
}


def build_wheel(folder: Path) -> Path:
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = {name.split("/")[0] for name in archive.namelist() if ".dist-info/" not in name}
    if names != {"thp_core"}:
        sys.exit(f"The wheel should install thp_core alone, not {sorted(names)}.")
    return wheel


def install(requirement: str | Path, environment: Path) -> Path:
    venv.create(environment, symlinks=os.name != "nt")
    pip = [*PIP, "--python", str(environment), "install", "--no-compile"]
    subprocess.run([*pip, requirement, *PANDAS_3], check=True)
    return environment / ("Scripts/thp.exe" if os.name == "nt" else "bin/thp")


def check_command(thp: Path, folder: Path) -> None:
    shutil.copy(ROOT / "sample_data/leukaemia.csv", folder)
    subprocess.run([thp, "run", "leukaemia.csv", "--out", "results"], cwd=folder, check=True)
    if (edges := (folder / "results/edges.csv").read_bytes().count(b"\n") - 1) != 144:
        sys.exit(f"The installed command found {edges} links, not 144.")
    if b"perilipin 2" not in (folder / "results/gene_info.csv").read_bytes():
        sys.exit("The installed command does not know the genes' names.")


def check_dashboard(thp: Path, folder: Path) -> None:
    with chromium() as browser, dashboard(command=[thp], cwd=folder) as (url, _):
        user = User(browser, url).open()
        user.example("leukaemia")
        if "PLIN2" not in user.sight().labelled.values():
            sys.exit("The installed map does not label ADFP with today's symbol, PLIN2.")
        for page, words in PAGES.items():
            user.go(page)
            user.sees(words)
        user.download("PNG", folder)


def check_pandas_3(python: Path) -> None:
    files = [f"tests/test_{name}.py" for name in PANDAS_TESTS]
    pytest = [str(python), "-m", "pytest", "--quiet", "-p", "no:cacheprovider"]
    subprocess.run([*pytest, *files], cwd=ROOT, check=True)


def main(requirement: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        thp = install(requirement or build_wheel(folder), folder / "environment")
        check_command(thp, folder)
        check_dashboard(thp, folder)
        check_pandas_3(thp.with_stem("python"))
    print("The installed command and dashboard work.")


if __name__ == "__main__":
    main(*sys.argv[1:])
