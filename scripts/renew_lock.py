"""Writes the newest versions that pyproject.toml allows into constraints.txt. It needs uv.

python -m scripts.renew_lock

It fails if some supported Python or system would then have to compile a package.
"""

import subprocess
import sys
import tomllib

from run import LOCK, NEWEST_LOCKED, ROOT

HEADER = "# What run.py and CI install. Renew it with: python -m scripts.renew_lock\n"
PYTHONS = [f"3.{minor}" for minor in range(11, NEWEST_LOCKED[1] + 1)]
SYSTEMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]
COMPILE = ["uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate", "pyproject.toml"]


def newest_versions() -> str:
    """The lock's lines, for the product, its tests and checks, and the tools that build it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    # Hatchling asks for `editables` only when it runs.
    builders = "\n".join([*project["build-system"]["requires"], "editables"])
    command = [*COMPILE, "-", "--universal", f"--python-version={PYTHONS[0]}"]
    command += ["--extra=test", "--extra=lint", "--extra=docs"]
    return subprocess.check_output(command, input=builders, text=True, cwd=ROOT)


def has_wheels(python: str, system: str) -> bool:
    """Whether the product and its tests install there from the lock, with no compiler."""
    command = [*COMPILE, "--extra=test", f"--constraint={LOCK.name}", "--only-binary=:all:"]
    command += [f"--python-version={python}", f"--python-platform={system}"]
    return subprocess.call(command, stdout=subprocess.DEVNULL, cwd=ROOT) == 0


def main() -> None:
    LOCK.write_text(HEADER + newest_versions(), encoding="ascii", newline="\n")
    unserved = []
    for python in PYTHONS:
        for system in SYSTEMS:
            if not has_wheels(python, system):
                unserved.append(f"Python {python} on {system}")
    if unserved:
        sys.exit(f"The lock lacks wheels for {', '.join(unserved)}.")


if __name__ == "__main__":
    main()
