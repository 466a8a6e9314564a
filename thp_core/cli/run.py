"""`thp run`: from files to a folder of results."""

import warnings
from dataclasses import fields
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from thp_core.analyses.analysis import CommandFlag, Finding, Step
from thp_core.analyses.declared import ANALYSES, findings_of, notes_of
from thp_core.cli import flags, values
from thp_core.cli.console import note, progress_bars
from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import network_part, why_no_network
from thp_core.data.notice import sentences
from thp_core.export.files import DEFAULT_FILES, FILES, export, left_over, usual_files
from thp_core.inference import cost
from thp_core.inference.fit import FitRecord, fit_data
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.link_kinds import TESTS
from thp_core.inference.link_kinds.coexpressed import COEXPRESSED
from thp_core.inference.link_kinds.direct import checked_settings
from thp_core.inference.link_kinds.no_links import NO_LINKS
from thp_core.inference.settings import Settings
from thp_core.knowledge.gene_names import names_of
from thp_core.network.network import NetworkRecord, find_coexpression, find_links, without_links
from thp_core.network.summary import links_sentence
from thp_core.preparing.gene_ids import UNKNOWN_PROBES
from thp_core.preparing.loading import load_recipe
from thp_core.support import terms
from thp_core.support.errors import DataError
from thp_core.support.monitor import one_step
from thp_core.support.paths import user_path
from thp_core.support.wording import duration
from thp_core.support.workers import parallel
from thp_core.support.writing import require_room

FOR_DIRECT_LINKS = (
    "method",
    "penalty",
    "hidden_factors",
    "test",
    "signs",
    "alternative",
    "correction",
    "rho",
)
NOTICEABLE_SECONDS = 5  # a shorter run needs no warning
ANALYSIS_FLAGS = [flag for analysis in ANALYSES for flag in analysis.flags]


def _option(flag: CommandFlag) -> flags.Decorator:
    if not flag.metavar:
        return click.option(flag.name, is_flag=True, help=flag.help)
    nargs = len(flag.metavar.split())
    return click.option(
        flag.name, metavar=flag.metavar, nargs=nargs, multiple=flag.multiple, help=flag.help
    )


@click.command()
@click.option(
    "--out", required=True, metavar="PATH", type=user_path, help="The folder for the results."
)
@click.option("--force", is_flag=True, help="Replace earlier results in that folder.")
@click.option(
    "--write",
    "further",
    metavar="FILE",
    multiple=True,
    type=click.Choice([name for name in FILES if name not in DEFAULT_FILES]),
    help="A further file, such as volcano.pdf, heat_map.png or figure.svg. Repeat it for more.",
)
@flags.reading
@flags.preparing
@click.option(
    "--coexpression",
    is_flag=True,
    help="Find co-expressed genes, not direct links. Small groups always do.",
)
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
@click.option("--test", type=click.Choice(list(TESTS)), default="chi", show_default=True)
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
@flags.together(*map(_option, ANALYSIS_FLAGS))
@click.option("--jobs", type=int, help="The number of threads. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to run on.")
def run(
    out: Path,
    force: bool,
    further: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Analyse DATA, and write the tables, the graph file and the report."""
    require_room(out, DEFAULT_FILES + further, force=force)
    # The command prints this warning as a notice. A lasting filter is safe with threads.
    warnings.filterwarnings("ignore", "the fit did not converge")
    with parallel(jobs, scheduler=scheduler), progress_bars():
        net, said = _analyse(options, on_cluster=bool(scheduler))
        with one_step("Summing up"):
            files, findings = [*usual_files(net), *further], findings_of(net)
            warned = sentences(notice for notice in notes_of(net) if notice.warning)
        note(*(warning for warning in warned if warning not in said))
        written = export(net, out, files, force=force)
    _tell(net, findings, out, written)


def _analyse(options: dict[str, Any], *, on_cluster: bool) -> tuple[NetworkRecord, list[str]]:
    """Returns the analysis, and the notices that were printed on the way."""
    with one_step("Loading"):
        data = load_recipe(values.recipe(options))
        names = names_of(data)
    note(*data.notices, repr(data), names.summary)
    if any(notice.kind == UNKNOWN_PROBES for notice in data.notes):
        note("To name the probes, add --symbols FILE.")

    # Whatever can be refused is refused before the fit, which can be long.
    data = network_part(data)
    settings = _settings(data, options)
    with one_step("Checking the options"):
        steps = [step for analysis in ANALYSES for step in analysis.plan(options, data, settings)]
    said = [notice for step in steps for notice in step.notices]
    note(*said)
    if not on_cluster:
        _tell_cost(data, settings, steps)

    with one_step("Finding the links"):
        if settings.test in TESTS:
            net = find_links(_fit(data, options), settings)
        elif settings.test == NO_LINKS.name:
            net = without_links(data)
        else:
            net = find_coexpression(data, settings.alpha)
    note(*sentences(net.notes[len(data.notes) :]))
    said += sentences(net.notes)
    for step in steps:
        try:
            with one_step(step.title):
                net = step.run(net)
        except DataError as error:  # this result rules the step out; the others go on
            note(f"Warning: left out “{step.title}”. {error}")
    return net, said


def _settings(data: DataRecord, options: dict[str, Any]) -> Settings:
    source_of = click.get_current_context().get_parameter_source
    given = [name for name in FOR_DIRECT_LINKS if source_of(name) != ParameterSource.DEFAULT]
    direct_flags = ", ".join(f"--{name.replace('_', '-')}" for name in given)
    if why_no_network(data):
        return Settings(NO_LINKS.name)
    if options["coexpression"]:
        if given:
            raise DataError(
                f"Co-expression takes none of {direct_flags}. Leave those out, or leave out "
                "--coexpression."
            )
        return COEXPRESSED.settings(options["alpha"])
    if reason := too_small_to_fit(data):
        unused = f" These options are not used: {direct_flags}." if given else ""
        note(f"Warning: {reason} So the links are of co-expression instead.{unused}")
        return COEXPRESSED.settings(options["alpha"])
    test = {field.name: options[field.name] for field in fields(Settings)}
    test["signs"] = values.signs(test["signs"])
    return checked_settings(list(data.groups), options["method"], **test)


def _tell_cost(data: DataRecord, settings: Settings, steps: list[Step]) -> None:
    seconds = cost.file_seconds(data) + sum(step.seconds for step in steps)
    if settings.test != NO_LINKS.name:
        seconds += cost.link_seconds(data, by_fit=settings.test in TESTS)
    sentence = f"The rest of the run will take about {duration(seconds)}."
    if settings.test in TESTS:
        memory = cost.estimate(len(data.genes), data.sizes.values()).memory
        sentence += f" The fit needs about {max(memory / 1e9, 0.1):.1f} GB of memory."
    if seconds > NOTICEABLE_SECONDS:
        note(sentence)


def _fit(data: DataRecord, options: dict[str, Any]) -> FitRecord:
    penalty, factors = options["penalty"], options["hidden_factors"]
    return fit_data(
        data,
        options["method"],
        None if penalty is None else values.number_or_text(penalty),
        int(factors) if factors.isdecimal() else factors,
    )


def _tell(net: NetworkRecord, findings: list[Finding], out: Path, written: list[Path]) -> None:
    click.echo(links_sentence(net))
    for found in findings:
        click.echo(f"{found.title}: {found.sentence}")
    click.echo(f"Wrote {', '.join(path.name for path in written)} to {out}")
    if stale := ", ".join(left_over(out, written)):
        note(
            f"Warning: {out} still holds {stale} from an earlier run. Do not read them with the new"
            " files."
        )
