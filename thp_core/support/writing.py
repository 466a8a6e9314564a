"""Writes files into a folder, so that no failure costs the earlier ones.

Each file is built in a hidden folder, flushed to disk, and moved over the earlier one in one step.
"""

import os
import secrets
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from thp_core.support.errors import DataError
from thp_core.support.monitor import advance
from thp_core.support.wording import some

ABANDONED_AFTER = 3600  # seconds without a new file; no file takes that long to build


def require_room(folder: Path, names: Iterable[str], *, force: bool) -> None:
    """Refuses a place that is no folder and, without `force`, one that holds any of `names`."""
    if any(place.is_file() for place in (folder, *folder.parents)):
        raise DataError(
            f"{folder} is a file or lies within one, and results need a folder. Choose another "
            "name."
        )
    earlier = [name for name in names if (folder / name).exists()]
    if earlier and not force:
        raise _taken(folder, earlier)


def write_all(
    folder: Path, builders: Mapping[str, Callable[[], bytes]], *, force: bool = True
) -> list[Path]:
    """Writes all the files or none, and returns their paths.

    A file that replaces another takes over its permissions. Without `force` none is replaced, not
    even one that another run wrote while these were built.
    """
    # Not tempfile's folder: on Windows, files would keep its owner-only rights when moved out.
    aside = folder / f".thp-{secrets.token_hex(6)}"
    try:
        aside.mkdir(parents=True)
        _remove_abandoned(folder, now=aside.stat().st_mtime)  # a shared drive has its own clock
        for done, (name, build) in enumerate(builders.items()):
            advance("Writing files", done, len(builders))
            _write(aside / name, build(), like=folder / name)
        advance("Writing files", len(builders), len(builders))
        with ExitStack() as undo:
            for name in builders:
                _move_in(aside / name, folder / name, undo, force=force)
            undo.pop_all()
    except OSError as error:
        raise DataError(
            f"Cannot write to {folder} ({error.strerror or error}). Close any of its files that are"
            " open in other programs, check the free space, or choose another folder."
        ) from None
    finally:
        shutil.rmtree(aside, ignore_errors=True)
    return [folder / name for name in builders]


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A private folder among the system's temporary files, for a library that needs one."""
    try:
        with tempfile.TemporaryDirectory(prefix="thp-", ignore_cleanup_errors=True) as folder:
            yield Path(folder)
    except OSError as error:
        raise DataError(
            f"Cannot write to the temporary folder ({error.strerror or error}). Free some space in "
            f"{tempfile.tempdir or 'it'}, or name another folder in the variable TMPDIR."
        ) from None


def _remove_abandoned(folder: Path, now: float) -> None:
    """Removes the hidden folders of killed runs. A recent one may belong to a run that goes on."""
    for aside in folder.glob(".thp-" + "[0-9a-f]" * 12):
        with suppress(OSError):  # it has just gone, or is another user's
            if now - aside.stat().st_mtime > ABANDONED_AFTER:
                shutil.rmtree(aside)


def _taken(folder: Path, names: list[str]) -> DataError:
    return DataError(
        f"{folder} already holds results ({some(names, 3)}). Choose another folder, or replace "
        "them with force (--force)."
    )


def _move_in(new: Path, target: Path, undo: ExitStack, *, force: bool) -> None:
    """Puts `new` in the place of `target`, and tells `undo` how to take that back."""
    if target.is_dir():
        raise DataError(
            f"{target} is a folder, so that file cannot be written. Move it, or choose another "
            "name."
        )
    if force and target.exists():
        backup = new.with_name(f"earlier-{new.name}")
        _write(backup, target.read_bytes(), like=target)
        new.replace(target)
        undo.callback(backup.replace, target)
        return
    try:
        target.touch(exist_ok=force)  # of two runs, the system lets only one create it
    except FileExistsError:
        raise _taken(target.parent, [target.name]) from None
    undo.callback(target.unlink)
    new.replace(target)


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
