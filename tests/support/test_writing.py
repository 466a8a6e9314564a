"""No failure, kill or second run costs an earlier file, or opens it to others."""

import errno
import os
import signal
import stat
import subprocess
import sys
from itertools import count
from pathlib import Path
from threading import Thread

import pytest

import thp_core as thp
from tests.helpers import ROOT
from thp_core.support.errors import DataError
from thp_core.support.writing import write_all

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and permissions")
OLD = {"a": b"old", "b": b"old"}
NEW = {"a": b"new", "b": b"new"}
BUILDERS = dict.fromkeys(NEW, lambda: b"new")

# Sends itself a signal just before the given step of the work on files.
STOPPED = """
import os, sys
from pathlib import Path
from thp_core.support.writing import write_all

folder, number, steps = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])

def count_down(event, _):
    global steps
    if event in ("open", "os.chmod", "os.link", "os.rename"):
        steps -= 1
        if steps == 0:
            os.kill(os.getpid(), number)

sys.addaudithook(count_down)
write_all(folder, dict.fromkeys("ab", lambda: b"new"))
os._exit(0)
"""


@pytest.fixture
def folder(tmp_path):
    for name, content in OLD.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def held(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def refuse(*_):
    raise PermissionError(errno.EACCES, "Permission denied")


def refuse_moves_of(monkeypatch, *names):
    move = Path.replace
    monkeypatch.setattr(Path, "replace", lambda a, b: refuse() if a.name in names else move(a, b))


@posix_only
def test_a_kill_at_any_step_leaves_whole_private_files(folder):
    outcomes = set()
    for step in count(1):
        for name, content in OLD.items():
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o600)
        line = [sys.executable, "-c", STOPPED, folder, str(int(signal.SIGKILL)), str(step)]
        run = subprocess.run(line, cwd=ROOT, capture_output=True, umask=0o022)
        if run.returncode == 0:
            break
        assert (run.returncode, run.stderr) == (-signal.SIGKILL, b"")
        assert {mode(path) for path in folder.rglob("*") if path.is_file()} == {0o600}
        outcomes.add(tuple((folder / name).read_bytes() for name in OLD))
    assert outcomes == {(b"old", b"old"), (b"new", b"old"), (b"new", b"new")}


@posix_only
def test_a_later_run_removes_what_a_killed_one_left_and_nothing_else(folder):
    for _ in range(2):
        line = [sys.executable, "-c", STOPPED, folder, str(int(signal.SIGKILL)), "3"]
        subprocess.run(line, cwd=ROOT)
    abandoned, recent = folder.glob(".thp-*")
    (folder / ".thp-notes").mkdir()
    for path in (abandoned, folder / ".thp-notes"):
        os.utime(path, (0, recent.stat().st_mtime - 2 * 3600))
    write_all(folder, BUILDERS)
    assert held(folder) == NEW | {recent.name: False, ".thp-notes": False}


def test_of_two_runs_into_one_folder_the_second_is_refused(leukaemia, tmp_path):
    first, second = leukaemia.test(alpha=0.05), leukaemia.test(alpha=0.001)
    others = []

    def overtake(*_):
        if not others:
            others.append(Thread(target=first.export, args=(tmp_path, ["edges.csv"])))
            others[0].start()
            others[0].join()

    with pytest.raises(DataError, match="already holds results"), thp.progress(overtake):
        second.export(tmp_path, ["hubs.csv", "edges.csv"])
    assert list(held(tmp_path)) == ["edges.csv"]
    assert (tmp_path / "edges.csv").read_bytes().count(b"\n") == 1 + 144


@posix_only
@pytest.mark.parametrize("earlier", [0o600, 0o664, 0o444])
def test_a_file_keeps_its_permissions(folder, earlier):
    usual = mode(folder / "a")
    (folder / "a").chmod(earlier)
    write_all(folder, BUILDERS | {"c": lambda: b"new"})
    assert (mode(folder / "a"), mode(folder / "c")) == (earlier, usual)


def test_a_file_is_on_disk_before_it_replaces_another(folder, monkeypatch):
    flushed = {}

    def note(descriptor):
        status = os.fstat(descriptor)
        flushed[status.st_ino] = (status.st_size, (folder / "a").read_bytes())

    monkeypatch.setattr(os, "fsync", note)
    write_all(folder, BUILDERS)
    assert [flushed[(folder / name).stat().st_ino] for name in NEW] == [(3, b"old")] * 2


def test_a_failed_move_undoes_the_others(folder, monkeypatch):
    refuse_moves_of(monkeypatch, "b")
    with pytest.raises(DataError, match="Permission denied"):
        write_all(folder, {"c": lambda: b"new"} | BUILDERS)
    assert held(folder) == OLD


# A limit on the size of files stands in for a full disk: both fail a write halfway.
NO_ROOM = """
import resource
import pandas as pd
from thp_core.export.spreadsheets import workbook_bytes
from thp_core.support.errors import DataError

workbook_bytes({"first": pd.DataFrame({"n": [1]})})
for rows, room in [(5000, 4000), (1, 100), (1, 4000)]:  # fails in a row, a sheet, and the theme
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    try:
        workbook_bytes(dict.fromkeys("ab", pd.DataFrame({"n": range(rows)})))
    except DataError as error:
        print(error)
"""


@posix_only
def test_a_full_temporary_folder_is_named_and_left_clean(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    run = subprocess.run(
        [sys.executable, "-c", NO_ROOM], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert run.stderr == ""
    assert run.stdout.count(f"Free some space in {tmp_path}") == 3
    assert held(tmp_path) == {}
