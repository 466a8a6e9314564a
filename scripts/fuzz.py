"""Damages the inputs in tests/cases and saved analyses, and reports each that is not read or
refused cleanly.

    python -m scripts.fuzz --seconds 300 --seed 1

An input fails if it raises anything but a DataError, takes too long, or needs too much memory.
The first input of each kind of failure is kept. Runs on Linux and macOS.
"""

import argparse
import json
import multiprocessing
import os
import resource
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import suppress
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from unittest.mock import patch

import thp_core as thp
from scripts.mutations import mutated
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import inspect
from thp_core.reading.cells import rows

ROOT = Path(__file__).resolve().parent.parent
CASE_FILE, SAVED_FILE = "expected.json", "analysis.thp"
SECONDS_EACH = 5
SAVED_SHARE = 0.15
SHORT_HEAD = 12  # rows
READ, REFUSED = "read", "refused"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--memory", type=int, default=1000, help="the cap, in MB")
    parser.add_argument(
        "--only", default="", help='only cases with this in their name; "saved" for saved analyses'
    )
    parser.add_argument(
        "--keep", type=Path, help="the folder for failing inputs (default: a temporary one)"
    )
    parser.add_argument("--replay", type=Path, help="read one kept input, and show the traceback")
    options = parser.parse_args()
    if options.replay:
        print(read(options.replay))
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        outcomes = fuzz(Path(scratch), options)
    print(f"{outcomes.total():,} inputs:")
    for outcome, times in outcomes.most_common():
        print(f"{times:8,} {outcome}")
    return int(bool(outcomes.keys() - {READ, REFUSED}))


def fuzz(scratch: Path, options: argparse.Namespace) -> Counter[str]:
    """Returns how often each outcome was seen."""
    tables = sorted(case.parent for case in ROOT.glob(f"tests/cases/*/{CASE_FILE}"))
    saved = saved_analyses(scratch)
    cases = [case for case in (*tables, *saved) if options.only in case.name]
    if not cases:
        sys.exit(f"No case has {options.only!r} in its name.")
    weights = [
        SAVED_SHARE / len(saved) if case in saved else (1 - SAVED_SHARE) / len(tables)
        for case in cases
    ]
    outcomes, reader = Counter[str](), Reader(options.memory)
    end = time.monotonic() + options.seconds
    for trial in count():
        if time.monotonic() > end:
            break
        random = Random(f"{options.seed} {trial}")
        case = random.choices(cases, weights)[0]
        folder = Path(shutil.copytree(case, scratch / "input"))
        damage(folder, random)
        outcome = reader.outcome(folder)
        if outcome not in (READ, REFUSED, *outcomes):
            options.keep = options.keep or Path(tempfile.mkdtemp(prefix="thp-fuzz-"))
            kept = shutil.copytree(
                folder, options.keep / f"{case.name}-{options.seed}-{trial}", dirs_exist_ok=True
            )
            print(f"{outcome}\n    --replay {kept}", flush=True)
        outcomes[outcome] += 1
        shutil.rmtree(folder)
    reader.stop()
    return outcomes


def saved_analyses(scratch: Path) -> list[Path]:
    """Returns a folder for each: those of earlier versions, and one saved now."""
    fresh = scratch / "current.thp"
    thp.fit(thp.example("leukaemia", top=12)).test().save(fresh)
    folders = []
    for file in (fresh, *sorted(ROOT.glob("tests/data/*.thp"))):
        folders.append(scratch / f"saved_{file.stem}")
        folders[-1].mkdir()
        shutil.copy(file, folders[-1] / SAVED_FILE)
    return folders


def damage(folder: Path, random: Random) -> None:
    """Files in the folder itself, such as the sample sheet, are as likely to be hit as all the
    others together.
    """
    files = sorted(file for file in folder.rglob("*") if file.is_file() and file.name != CASE_FILE)
    near = [file for file in files if file.parent == folder]
    file = random.choice(random.choice([files, near or files]))
    file.write_bytes(mutated(file.read_bytes(), random))


def read(folder: Path) -> str:
    """Returns READ or REFUSED. Any other error passes through."""
    os.chdir(folder)
    try:
        if Path(SAVED_FILE).exists():
            thp.open_analysis(SAVED_FILE)
            return READ
        case = json.loads(Path(CASE_FILE).read_text(encoding="utf-8"))
        options = {"labels": case.get("labels") or None, "group": case.get("group")}
        # Only the rows past the head are parsed in blocks, and few cases are that long.
        with suppress(thp.DataError), patch.object(rows, "HEAD_ROWS", SHORT_HEAD):
            inspect(Recipe.of(files=case["data"], **options))
        thp.load(case["data"], **options)
    except thp.DataError:
        return REFUSED
    return READ


class Reader:
    """Reads in a process of its own, which is replaced when it hangs, dies or grows too large."""

    def __init__(self, memory: int) -> None:
        self.memory = memory
        self.start()

    def start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs, self.memory), daemon=True)
        self.process.start()
        theirs.close()
        self.connection.recv()  # its imports do not count against the first input

    def stop(self) -> None:
        self.process.kill()
        self.process.join()

    def outcome(self, folder: Path) -> str:
        self.connection.send(folder)
        try:
            if not self.connection.poll(SECONDS_EACH):
                return self.restart(f"took over {SECONDS_EACH} s")
            outcome, megabytes = self.connection.recv()
        except EOFError:
            return self.restart("ended the process")
        return (
            self.restart(f"needed over {self.memory} MB")
            if megabytes > self.memory
            else str(outcome)
        )

    def restart(self, outcome: str) -> str:
        self.stop()
        self.start()
        return outcome


def serve(connection: Connection, memory: int) -> None:
    # MacOS may refuse. The limit protects the computer; the peak below is the test.
    with suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_DATA, (3 * memory * 10**6,) * 2)
    thp.example("leukaemia")
    connection.send("ready")
    while True:
        folder = connection.recv()
        try:
            outcome = read(folder)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [frame for frame in frames if "thp_core" in frame.filename] or frames
            outcome = (
                f"{type(error).__name__} at "
                f"{os.path.relpath(ours[-1].filename, ROOT)}:{ours[-1].lineno}"
            )
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        connection.send((outcome, peak / (1e6 if sys.platform == "darwin" else 1e3)))


if __name__ == "__main__":
    sys.exit(main())
