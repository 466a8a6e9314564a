"""No failure, signal or kill costs an earlier file, opens it to others, or leaves litter."""

import errno
import os
import signal
import stat
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from tests.helpers import ROOT
from thp_core.support import writing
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
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
def test_a_stop_at_any_step_leaves_whole_private_files(folder, stop):
    number, outcomes = getattr(signal, stop), set()
    for step in count(1):
        write_all(folder, dict.fromkeys(OLD, lambda: b"old"))
        assert held(folder) == OLD  # what the last kill left is gone
        for name in OLD:
            (folder / name).chmod(0o600)
        line = [sys.executable, "-c", STOPPED, folder, str(int(number)), str(step)]
        run = subprocess.run(line, cwd=ROOT, capture_output=True, umask=0o022)
        if run.returncode == 0:
            break
        assert (run.returncode, run.stderr) == (-number, b"")
        assert {mode(path) for path in folder.rglob("*") if path.is_file()} == {0o600}
        outcomes.add(tuple((folder / name).read_bytes() for name in OLD))
        if stop == "SIGTERM":
            assert held(folder) in (OLD, NEW)
    assert held(folder) == NEW
    assert outcomes >= {(b"old", b"old"), (b"new", b"new")}
    assert outcomes <= {(b"old", b"old"), (b"new", b"old"), (b"new", b"new")}


def test_the_folders_of_live_runs_and_of_other_computers_are_left_alone(folder):
    foreign = folder / ".thp-00000000-999999999-0123456789ab"
    foreign.mkdir()

    def write_meanwhile():
        write_all(folder, {"c": lambda: b"new"})
        return b"new"

    write_all(folder, BUILDERS | {"b": write_meanwhile})
    assert held(folder) == NEW | {"c": b"new", foreign.name: False}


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


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_failed_move_undoes_the_others(folder, monkeypatch, hard_links):
    if not hard_links:
        monkeypatch.setattr(os, "link", refuse)
    refuse_moves_of(monkeypatch, "new-b")
    with pytest.raises(DataError, match="Permission denied"):
        write_all(folder, {"c": lambda: b"new"} | BUILDERS)
    assert held(folder) == OLD


def test_a_file_that_cannot_be_put_back_is_kept_in_sight(folder, monkeypatch):
    refuse_moves_of(monkeypatch, "new-b", "old-a")
    with pytest.raises(DataError, match="could not be put back") as raised:
        write_all(folder, BUILDERS)
    (kept,) = folder.glob("earlier-results-*")
    assert str(kept) in str(raised.value)
    assert (kept / "old-a").read_bytes() == b"old"


@pytest.mark.parametrize("fails", [False, True])
def test_read_only_files_under_the_rules_of_windows(folder, monkeypatch, fails):
    replace, unlink = os.replace, os.unlink

    def require_writable(path, **where):
        if not os.stat(path, **where).st_mode & stat.S_IWUSR:
            refuse()

    monkeypatch.setattr(writing, "WINDOWS", True)
    monkeypatch.setattr(os, "replace", lambda a, b: require_writable(b) or replace(a, b))
    monkeypatch.setattr(os, "unlink", lambda a, **at: require_writable(a, **at) or unlink(a, **at))
    for name in OLD:
        (folder / name).chmod(0o444)
    if fails:
        refuse_moves_of(monkeypatch, "new-b")
        with pytest.raises(DataError):
            write_all(folder, BUILDERS)
    else:
        write_all(folder, BUILDERS)
    assert held(folder) == (OLD if fails else NEW)
    assert {mode(folder / name) for name in OLD} == {0o444}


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
