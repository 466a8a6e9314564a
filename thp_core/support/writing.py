"""Writes files into a folder: all or none."""

import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from thp_core.support.errors import DataError
from thp_core.support.monitor import advance
from thp_core.support.wording import some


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
    """Build every file aside, then swap them in.

    On any failure, the earlier files are as they were.
    """
    if folders := [name for name in builders if (folder / name).is_dir()]:
        raise DataError(
            f"{folder / folders[0]} is a folder, so that file cannot be written. Move it, or choose"
            " another name."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp: on Windows, files would keep its owner-only permissions when moved out.
        aside = folder / f".thp-{secrets.token_hex(6)}"
        aside.mkdir()
        try:
            for done, (name, build) in enumerate(builders.items()):
                advance("Writing files", done, len(builders))
                (aside / f"new-{name}").write_bytes(build())
            advance("Writing files", len(builders), len(builders))
            _swap_in(list(builders), aside, folder)
        finally:
            # Only if putting them back failed too: they must not be deleted.
            if not any(aside.glob("old-*")):
                shutil.rmtree(aside, ignore_errors=True)
    except OSError as error:
        raise DataError(
            f"Cannot write to {folder} ({error.strerror or error}). Close any of its files that are"
            " open in other programs, check the free space, or choose another folder."
        ) from None
    return [folder / name for name in builders]


def _swap_in(names: list[str], aside: Path, folder: Path) -> None:
    moves = [(folder / name, aside / f"old-{name}") for name in names if (folder / name).exists()]
    moves += [(aside / f"new-{name}", folder / name) for name in names]
    made = []
    try:
        for origin, target in moves:
            origin.replace(target)
            made.append((origin, target))
    except BaseException:
        for origin, target in reversed(made):
            target.replace(origin)
        raise
    for old in list(aside.glob("old-*")):
        old.unlink()
