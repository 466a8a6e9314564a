"""The `thp` command.

Heavy imports wait until a command needs them, so that the dashboard starts quickly.
"""

import io
import json
import sys
from pathlib import Path
from typing import Any

import click

from thp_core.cli import flags, launcher
from thp_core.cli.console import note
from thp_core.cli.console import progress_bars as progress_bars
from thp_core.cli.values import with_mappings
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.support import terms
from thp_core.support.errors import DataError
from thp_core.support.monitor import one_step
from thp_core.support.paths import user_path
from thp_core.support.version import __version__


class _Commands(click.Group):
    """`run` takes its options from the analyses, which load the heavy libraries."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*super().list_commands(ctx), "run"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name == "run":
            from thp_core.cli.run import run

            return run
        return super().get_command(ctx, cmd_name)


@click.group(cls=_Commands, invoke_without_command=True)
@flags.server
@click.version_option(__version__, prog_name="THP Explorer")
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
    from thp_core.export.saved import read_analysis
    from thp_core.network.summary import links_sentence

    click.echo(links_sentence(read_analysis(Source.of(file))))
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

    with progress_bars(), one_step("Loading"):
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
