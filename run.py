"""Runs THP Explorer from a clone, in an environment of its own (.venv) that it makes on first use.

python run.py [ARGUMENTS]        the dashboard, or any other `thp` command
python run.py test [ARGUMENTS]   the tests
"""

import signal

if __name__ == "__main__" and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C then ends this with no traceback

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "constraints.txt"
NEWEST_LOCKED = (3, 15)  # a later Python has no wheels of the locked versions


def environment_works(*, with_pip: bool) -> bool:
    probe = ["-m", "pip", "--version"] if with_pip else ["--version"]
    try:
        return subprocess.run([PYTHON, *probe], capture_output=True).returncode == 0
    except OSError:
        return False


def create_environment(*, with_pip: bool) -> None:
    if environment_works(with_pip=with_pip):  # making it again would overwrite a running Python
        return
    try:
        venv.create(ENVIRONMENT, with_pip=with_pip, symlinks=os.name != "nt")
    except OSError as error:
        sys.exit(
            f"{ENVIRONMENT} could not be made ({error}). Close any running THP Explorer, "
            "and check that you can write to this folder."
        )
    except subprocess.CalledProcessError:
        sys.exit(
            f"pip could not be put into {ENVIRONMENT}. On Debian or Ubuntu, install python3-venv."
        )


def locked() -> dict[str, str]:
    """The variables under which uv and pip install, and build with, the locked versions."""
    variables = dict(os.environ)
    if sys.version_info[:2] <= NEWEST_LOCKED:
        for tool in ("UV", "UV_BUILD", "PIP", "PIP_BUILD"):
            variables[f"{tool}_CONSTRAINT"] = LOCK.name  # both would split a path at its spaces
    return variables


def install_with_uv(project: list[str]) -> bool:
    uv = shutil.which("uv")
    if uv is None:
        return False
    create_environment(with_pip=False)
    command = [uv, "pip", "install", "--python", str(PYTHON), *project]
    if subprocess.call(command, cwd=ROOT, env=locked()) == 0:
        return True
    # uv does not read pip's settings, such as an institute's mirror.
    print("uv could not install the packages. Trying pip.", flush=True)
    return False


def install_with_pip(project: list[str]) -> bool:
    create_environment(with_pip=True)
    command = [str(PYTHON), "-m", "pip", "install", *project]
    return subprocess.call(command, cwd=ROOT, env=locked()) == 0


def spell_path_in_ascii() -> None:
    """Python 3.11 on Windows reads a .pth file in the locale's encoding, not in UTF-8."""
    if not str(ROOT).isascii():
        line = f"import sys; sys.path.append({str(ROOT)!a})\n"
        for link in ENVIRONMENT.glob("[Ll]ib/**/site-packages/*thp_explorer.pth"):
            link.unlink()  # uv may have linked it to its cache
            link.write_text(line, encoding="ascii")


def install(extras: str) -> None:
    """Install the project, unless this folder has it with its present dependencies."""
    stamp = ENVIRONMENT / f"installed{extras}"
    dependencies = (ROOT / "pyproject.toml").read_bytes() + LOCK.read_bytes()
    wanted = hashlib.sha256(dependencies + os.fsencode(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Setting up, the first time only. With pip this takes a minute or two.", flush=True)
    project = ["--editable", f".{extras}"]
    if not (install_with_uv(project) or install_with_pip(project)):
        sys.exit(
            "The packages could not be installed; pip gives the cause above. If a file is in use or"
            " access is denied, close any running THP Explorer. If a download failed, check the "
            "connection."
        )
    spell_path_in_ascii()
    stamp.write_text(wanted, encoding="ascii")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("THP Explorer needs Python 3.11 or newer. Get it from python.org.")
    testing = arguments[:1] == ["test"]
    install("[test]" if testing else "")
    module = (  # three workers fill two cores, since browser tests spend much of their time waiting
        ["pytest", "--numprocesses=3", "--dist=worksteal", *arguments[1:]]
        if testing
        else ["thp_core", *arguments]
    )
    command = [str(PYTHON), "-m", *module]
    if testing:
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that stopping this process stops the server
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
