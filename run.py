"""Runs THP Explorer from a clone, in an environment of its own (.venv) that it makes on first use.

python run.py [ARGUMENTS]        the dashboard, or any other `thp` command
python run.py test [ARGUMENTS]   the tests
"""

import hashlib
import os
import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def environment_works() -> bool:
    try:
        return (
            subprocess.run([PYTHON, "-m", "pip", "--version"], capture_output=True).returncode == 0
        )
    except OSError:
        return False


def create_environment() -> None:
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except OSError as error:
        sys.exit(
            f"{ENVIRONMENT} could not be made ({error}). Close any running THP Explorer, "
            "and check that you can write to this folder."
        )
    except subprocess.CalledProcessError:
        sys.exit(
            f"pip could not be put into {ENVIRONMENT}. On Debian or Ubuntu, install python3-venv."
        )


def install(extras: str) -> None:
    """Install the project, unless this folder has it with its present dependencies."""
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Setting up. This takes a minute or two, the first time only.", flush=True)
    if not environment_works():  # making it again would overwrite a Python that may be running
        create_environment()
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT) != 0:
        sys.exit(
            "The packages could not be installed; pip gives the cause above. If a file is in use or"
            " access is denied, close any running THP Explorer. If a download failed, check the "
            "connection."
        )
    stamp.write_text(wanted, encoding="ascii")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("THP Explorer needs Python 3.11 or newer. Get it from python.org.")
    testing = arguments[:1] == ["test"]
    install("[test]" if testing else "")
    module = (
        ["pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:]]
        if testing
        else ["thp_core", *arguments]
    )
    command = [str(PYTHON), "-m", *module]
    if testing:
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that stopping this process stops the server
    with suppress(KeyboardInterrupt):
        return subprocess.call(command)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
