"""The `thp` command.

Heavy imports wait until a command needs them, so that the dashboard starts quickly.
"""

import io
import json
import sys
import warnings
from pathlib import Path
from typing import Any

import click

import thp_core as thp
from thp_core.cli import flags, launcher
from thp_core.cli.console import note, progress_bars
from thp_core.cli.values import with_mappings
from thp_core.data.recipe import Recipe
from thp_core.support import terms
from thp_core.support.errors import DataError
from thp_core.support.paths import user_path


@click.group(invoke_without_command=True)
@flags.server
@click.version_option(thp.__version__, prog_name="THP Explorer")
@click.pass_context
def command(context: click.Context, port: int | None, no_browser: bool) -> None:
    """Gene networks across subtypes. With no command, this opens the dashboard."""
    if context.invoked_subcommand is None:
        launcher.serve(port, browser=not no_browser)


@command.command("open")
@click.argument("file", type=user_path)
@flags.server
@click.pass_context
def open_saved(context: click.Context, file: Path, port: int | None, no_browser: bool) -> None:
    """Open a saved analysis in the dashboard."""
    click.echo(thp.open_analysis(file).summary)
    outer = context.find_root().params
    launcher.serve(
        port or outer["port"], browser=not (no_browser or outer["no_browser"]), analysis=file
    )


@command.command()
@flags.reading
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def inspect(as_json: bool, **options: Any) -> None:
    """Tell what a file holds, before any cleaning."""
    from thp_core.preparing.loading import inspect as inspect_files

    found = inspect_files(Recipe.of(**with_mappings(options)))
    if as_json:
        click.echo(json.dumps(found))
        return
    click.echo(
        f"Samples: {found['samples']:,}\nGenes: "
        f"{found['genes']:,}\nGroups:{'' if found['groups'] else ' none'}"
    )
    click.echo("".join(f"  {group}: {n}\n" for group, n in found["groups"].items()), nl=False)
    click.echo("".join(f"- {notice}\n" for notice in found["notices"]), nl=False)


@command.command()
@click.option(
    "--out", required=True, metavar="PATH", type=user_path, help="The folder for the results."
)
@click.option("--force", is_flag=True, help="Replace earlier results in that folder.")
@flags.reading
@flags.preparing
@click.option(
    "--method", type=click.Choice(list(terms.METHODS)), default="calibrated", show_default=True
)
@click.option(
    "--penalty", help="A number for lambda, or closed-form. Default: the tuning-free rule."
)
@click.option(
    "--hidden-factors",
    metavar="N|auto",
    default="0",
    help="Take hidden factors out of each group first.",
)
@click.option("--test", type=click.Choice(list(terms.TESTS)), default="chi", show_default=True)
@click.option(
    "--signs", help="For the linear test, one sign for each group in sorted order: 1,-1 or +-"
)
@click.option(
    "--alternative",
    type=click.Choice(list(terms.ALTERNATIVES)),
    default="two-sided",
    show_default=True,
)
@click.option("--alpha", type=float, default=0.05, show_default=True)
@click.option(
    "--correction", type=click.Choice(list(terms.CORRECTIONS)), default="fdr", show_default=True
)
@click.option(
    "--rho", type=float, default=0.1, show_default=True, help="For the recovery correction."
)
@click.option("--module-sets", metavar="FILE", help="A GMT file to test and name the modules by.")
@click.option(
    "--plain-modules",
    is_flag=True,
    help="Find modules without weights or splitting, as release 1.0 did.",
)
@flags.follow_up
@click.option("--jobs", type=int, help="The number of threads. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to run on.")
def run(out: Path, force: bool, jobs: int | None, scheduler: str | None, **options: Any) -> None:
    """Analyse DATA, and write the tables, the graph file and the report."""
    from thp_core.cli.analysis import Analysis, report
    from thp_core.export.files import DEFAULT_FILES
    from thp_core.support.writing import require_room

    require_room(out, DEFAULT_FILES, force=force)
    analysis = Analysis.of(options)
    with thp.parallel(jobs, scheduler=scheduler), progress_bars(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the fit did not converge")  # it is printed as a notice
        net = analysis.carry_out(on_cluster=bool(scheduler))
        written = net.export(out, force=force)
    report(net, out, written)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console or pipe may lack Greek letters.
            stream.reconfigure(errors="backslashreplace")
    try:
        command(prog_name="thp")
    except DataError as error:
        note(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        note(
            "Error: the computer ran out of memory. Analyse fewer genes (--top), or close other "
            "programs."
        )
        sys.exit(2)
    except Exception as error:
        note(f"Error: THP Explorer itself failed ({error!r}). {terms.WHERE_TO_REPORT}")
        sys.exit(1)
