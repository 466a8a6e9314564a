"""Writes files into a folder, so that no failure costs the earlier ones.

Each file is built in a hidden folder, flushed to disk, and moved over the earlier one in one step.
An error puts all the earlier files back. A kill leaves each file whole, either earlier or new.
"""

import hashlib
import os
import re
import secrets
import shutil
import signal
import socket
import stat
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

import psutil

from thp_core.support.errors import DataError
from thp_core.support.monitor import advance
from thp_core.support.wording import some

WINDOWS = os.name == "nt"  # where a read-only file can be neither replaced nor deleted
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def require_room(folder: Path, names: Iterable[str], *, force: bool) -> None:
    if any(place.is_file() for place in (folder, *folder.parents)):
        raise DataError(
            f"{folder} is a file or lies within one, and results need a folder. Choose another "
            "name."
        )
    if not force and (earlier := [name for name in names if (folder / name).exists()]):
        raise DataError(
            f"{folder} already holds results ({some(earlier, 3)}). Choose another folder, or "
            "replace them with force (--force)."
        )


def write_all(folder: Path, builders: Mapping[str, Callable[[], bytes]]) -> list[Path]:
    """Writes all the files or none. A file that replaces another takes over its permissions."""
    try:
        if folders := [name for name in builders if (folder / name).is_dir()]:
            raise DataError(
                f"{folder / folders[0]} is a folder, so that file cannot be written. Move it, or "
                "choose another name."
            )
        folder.mkdir(parents=True, exist_ok=True)
        # Not private: on Windows, files would keep the owner-only permissions when moved out.
        with _hidden_folder(folder, mode=0o777) as aside:
            for done, (name, build) in enumerate(builders.items()):
                advance("Writing files", done, len(builders))
                _write(aside / f"new-{name}", build(), like=folder / name)
            advance("Writing files", len(builders), len(builders))
            _swap_in(list(builders), aside, folder)
    except OSError as error:
        raise DataError(
            f"Cannot write to {folder} ({error.strerror or error}). Close any of its files that are"
            " open in other programs, check the free space, or choose another folder."
        ) from None
    return [folder / name for name in builders]


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A private folder among the system's temporary files, for a library that needs one."""
    try:
        with _hidden_folder(Path(tempfile.gettempdir()), mode=0o700) as folder:
            yield folder
    except OSError as error:
        raise DataError(
            f"Cannot write to the temporary folder ({error.strerror or error}). Free some space in "
            f"{tempfile.tempdir or 'it'}, or name another folder in the variable TMPDIR."
        ) from None


# One file


def _write(path: Path, content: bytes, *, like: Path) -> None:
    """Makes a new file, with the permissions of `like` if that exists."""
    earlier = like.stat() if like.exists() else None
    mode = 0o600 if earlier else 0o666  # private until it has the earlier file's permissions
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        file.write(content)
        file.flush()
        if earlier:
            _take_permissions(path, earlier)
        os.fsync(file.fileno())


def _take_permissions(path: Path, earlier: os.stat_result) -> None:
    mode = earlier.st_mode & 0o777
    if path.stat().st_gid != earlier.st_gid:
        try:
            os.chown(path, -1, earlier.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG  # those rights were meant for another group
    with suppress(OSError):  # some drives have no permissions to set
        path.chmod(mode)


def _replace(origin: Path, target: Path) -> None:
    if not (WINDOWS and target.exists() and _is_read_only(target)):
        origin.replace(target)
        return
    mode = target.stat().st_mode
    target.chmod(mode | stat.S_IWUSR)
    try:
        origin.replace(target)
    except OSError:
        target.chmod(mode)
        raise


def _is_read_only(path: Path) -> bool:
    return not path.stat().st_mode & stat.S_IWUSR


# All files or none


def _swap_in(names: list[str], aside: Path, folder: Path) -> None:
    for name in names:
        if (folder / name).exists():
            _back_up(folder / name, aside / f"old-{name}")
    try:
        for name in names:
            _replace(aside / f"new-{name}", folder / name)
    except BaseException:
        swapped = [name for name in names if not (aside / f"new-{name}").exists()]
        _put_back(swapped, aside, folder)
        raise
    _flush_names(folder)


def _back_up(file: Path, backup: Path) -> None:
    """The file stays in its place. A hard link takes no room, but not every drive has them."""
    # A link would share the read-only mark, which Windows makes us lift to delete the backup.
    if not _is_read_only(file):
        with suppress(OSError):
            os.link(file, backup)
            return
    _write(backup, file.read_bytes(), like=file)


def _put_back(names: list[str], aside: Path, folder: Path) -> None:
    stuck = []
    for name in names:
        backup = aside / f"old-{name}"
        try:
            if os.path.lexists(backup):
                _replace(backup, folder / name)
            else:
                (folder / name).unlink()
        except OSError:
            stuck.append(name)
    if not stuck:
        return
    kept = aside
    with suppress(OSError):
        kept = aside.rename(folder / f"earlier-results-{secrets.token_hex(3)}")
    raise _NotPutBack(
        f"Writing to {folder} failed halfway, and {some(stuck, 3)} could not be put back. The "
        f"earlier files are in {kept}, with old- before their names. Copy them somewhere safe "
        "before you write again."
    )


class _NotPutBack(DataError):
    """The only copies of some earlier files are among the backups."""


def _flush_names(folder: Path) -> None:
    """Makes the moves outlast a power cut. Windows and some network drives cannot do this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


# Hidden folders, and their removal


@contextmanager
def _hidden_folder(parent: Path, *, mode: int) -> Iterator[Path]:
    """Its name tells which process owns it, so that a later run can clear up after a kill."""
    prefix = f".thp-{_this_machine()}-"
    for other in list(parent.glob(f"{prefix}*")):
        owner = re.fullmatch(r"(\d{1,9})-[0-9a-f]{12}", other.name.removeprefix(prefix))
        if owner and not psutil.pid_exists(int(owner[1])):
            _remove(other)

    folder = parent / f"{prefix}{os.getpid()}-{secrets.token_hex(6)}"
    needed = False
    with _clearing_up_before_a_stop():
        try:
            folder.mkdir(mode)
            yield folder
        except _NotPutBack:
            needed = True
            raise
        finally:
            if not needed:
                try:
                    _remove(folder)
                except (SystemExit, KeyboardInterrupt):  # the signal came just now
                    _remove(folder)
                    raise


def _this_machine() -> str:
    """A process id means nothing to another computer or container that shares the drive."""
    identity = socket.gethostname()
    with suppress(OSError):
        identity += str(Path("/proc/self/ns/pid").readlink())
    return hashlib.sha256(os.fsencode(identity)).hexdigest()[:8]


def _remove(folder: Path) -> None:
    """Never fails: by now the results are in place, or another error is on its way."""
    if WINDOWS:
        with suppress(OSError):
            for file in folder.iterdir():
                if _is_read_only(file):
                    file.chmod(stat.S_IREAD | stat.S_IWRITE)
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _clearing_up_before_a_stop() -> Iterator[None]:
    """A signal that would end the process at once first unwinds the block, and then ends it.

    A program's own handlers are left alone.
    """
    received: list[int] = []

    def unwind(number: int, _: FrameType | None) -> None:
        received.append(number)
        if len(received) == 1:  # a second signal must not break off the clearing up
            raise SystemExit(128 + number)

    taken = []
    if threading.current_thread() is threading.main_thread():  # no other may set handlers
        taken = [number for number in STOP_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, unwind)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
