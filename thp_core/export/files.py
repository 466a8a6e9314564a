"""Every file that can be exported, and the writing of them: all or none."""

import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from thp_core.export import graph_files, methods, spreadsheets
from thp_core.export.report import report
from thp_core.export.result_tables import CSV_TABLES
from thp_core.export.saved import saved_analysis
from thp_core.export.script import script
from thp_core.network.network import Network
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.scene_builder import build_scene
from thp_core.support.errors import DataError, require_choice
from thp_core.support.monitor import advance
from thp_core.support.wording import some

if TYPE_CHECKING:
    from thp_core.plotting.print_figure.drawing import Printed

PREVIEW_PIXELS = 1440  # across; Streamlit would shrink a wider picture


def _figure(kind: str, net: Network, options: FigureOptions) -> bytes:
    from thp_core.plotting.print_figure.drawing import (
        print_figure,  # Matplotlib takes a while to import
    )

    return print_figure(build_scene(net, net.additions.view), kind, options).content


def preview(net: Network, options: FigureOptions) -> "Printed":
    """Returns the figure as a PNG for the screen. The latest is kept."""
    from thp_core.plotting.print_figure.drawing import MM_PER_INCH, print_figure

    wanted = (replace(net.additions), options)
    drawn, printed = net.memo.get("preview", (None, None))
    if drawn != wanted:
        dpi = PREVIEW_PIXELS * MM_PER_INCH / options.millimetres
        printed = print_figure(build_scene(net, wanted[0].view), "png", options, dpi)
        net.memo["preview"] = (wanted, printed)
    return cast("Printed", printed)


def _table(name: str, net: Network, _: FigureOptions) -> bytes:
    if (table := CSV_TABLES[name](net)) is None:
        raise DataError(f"This analysis has nothing to put into {name}.csv. Leave that file out.")
    return spreadsheets.csv_bytes(table)


Writer = Callable[[Network, FigureOptions], bytes]

_ALWAYS: dict[str, Writer] = {
    "edges.csv": lambda net, _: spreadsheets.csv_bytes(net.edges),
    "hubs.csv": lambda net, _: spreadsheets.csv_bytes(net.hubs(None)),
    "modules.csv": lambda net, _: spreadsheets.csv_bytes(net.modules()),
    "results.xlsx": lambda net, _: spreadsheets.workbook(net),
    "network.graphml": lambda net, _: graph_files.graphml(net),
    "report.html": lambda net, _: report(net),
    "methods.txt": lambda net, _: methods.methods_paragraph(net).encode(),
    "repeat_analysis.py": lambda net, _: script(net).encode(),
    "analysis.thp": lambda net, _: saved_analysis(net),
}
_ON_REQUEST: dict[str, Writer] = {
    "precision.csv": lambda net, _: spreadsheets.csv_bytes(spreadsheets.precision_table(net)),
    "network.sif": lambda net, _: graph_files.sif(net),
    "figure.svg": partial(_figure, "svg"),
    "figure.pdf": partial(_figure, "pdf"),
    "figure.png": partial(_figure, "png"),
}
_WHERE_THEY_APPLY: dict[str, Writer] = {f"{name}.csv": partial(_table, name) for name in CSV_TABLES}
FILES = _ALWAYS | _ON_REQUEST | _WHERE_THEY_APPLY
DEFAULT_FILES = (*_ALWAYS, *_WHERE_THEY_APPLY)


def applies(net: Network, file: str) -> bool:
    """Some tables need genes, or work that was not asked for."""
    table = CSV_TABLES.get(file.removesuffix(".csv"))
    return table is None or table(net) is not None


def export(
    net: Network,
    folder: Path,
    files: Iterable[str] | None,
    *,
    force: bool,
    figure: Mapping[str, Any] | None = None,
) -> list[Path]:
    options = FigureOptions.of(figure)
    if files is None:
        files = [name for name in DEFAULT_FILES if applies(net, name)]
    names = [files] if isinstance(files, str) else list(files)
    for name in names:
        require_choice("file", name, list(FILES))
    require_room(folder, names, force=force)
    return write_all(folder, {name: partial(FILES[name], net, options) for name in names})


def left_over(folder: Path, written: Iterable[Path]) -> list[str]:
    """Result files in `folder` that an earlier export made, and this one did not replace."""
    new = {path.name for path in written}
    return [name for name in FILES if name not in new and (folder / name).is_file()]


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
