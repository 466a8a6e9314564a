"""Installs the project outside the checkout, and runs the command and the dashboard from another
folder.

That environment has the newest releases of the dependencies, so the tests of the core run there
once more. It needs uv, and takes the Python that THP_PYTHON names, or else this one.

python -m scripts.check_install [REQUIREMENT]

The default is a freshly built wheel; another is git+file:///path/to/clone.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tests.browser.driver import User, chromium, dashboard

ROOT = Path(__file__).resolve().parent.parent
# Without anndata, which holds the main test environment at pandas 2 on Python 3.11.
TEST_TOOLS = ["pytest", "hypothesis", "openpyxl", "pypdf", "statsmodels"]
CORE_TESTS = [
    "reading/test_reading",
    "reading/test_labels",
    "preparing/test_preparation",
    "network/test_network",
    "export/test_export",
    "export/test_saved",
]
PAGES = {
    "Data": "Ready: 150 genes",
    "Modules": "TNF signaling via NF-kB",
    "Hubs": "share the top rank",
    "Differences": "differ in level between the 3 groups",
    "Checks": "No check has passed",
    "Export": "The figure, as on",
}


def build_wheel(folder: Path) -> Path:
    subprocess.run(["uv", "build", "--quiet", "--wheel", "--out-dir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = {name.split("/")[0] for name in archive.namelist() if ".dist-info/" not in name}
    if names != {"thp_core"}:
        sys.exit(f"The wheel should install thp_core alone, not {sorted(names)}.")
    return wheel


def install(requirement: str | Path, environment: Path) -> Path:
    python = os.environ.get("THP_PYTHON", sys.executable)
    subprocess.run(["uv", "venv", "--python", python, environment], check=True)
    command = ["uv", "pip", "install", "--quiet", "--python", str(environment)]
    subprocess.run([*command, requirement, *TEST_TOOLS], check=True)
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


def check_core(python: Path) -> None:
    files = [f"tests/{name}.py" for name in CORE_TESTS]
    pytest = [str(python), "-m", "pytest", "--quiet", "-p", "no:cacheprovider"]
    # A newer library's deprecation is news for the next renewal of the lock, and no failure.
    for kind in ("DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"):
        pytest += ["-W", f"default::{kind}"]
    subprocess.run([*pytest, *files], cwd=ROOT, check=True)


def main(requirement: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        thp = install(requirement or build_wheel(folder), folder / "environment")
        check_command(thp, folder)
        check_dashboard(thp, folder)
        check_core(thp.with_stem("python"))
    print("The installed command and dashboard work.")


if __name__ == "__main__":
    main(*sys.argv[1:])
