"""An analysis as a script that repeats it.

It uses only what docs/api.md lists, so that it runs on later versions. Users' names are written
with `repr`, so that none can become code.
"""

from dataclasses import asdict
from typing import Any

from thp_core.data.recipe import Recipe
from thp_core.export.findings import differences_of
from thp_core.export.result_tables import CSV_TABLES
from thp_core.inference.fit import Fit
from thp_core.inference.settings import DifferenceSettings, Settings
from thp_core.network.gene_sets import OwnSets
from thp_core.network.modules import ModuleRule
from thp_core.network.network import Network
from thp_core.support.version import __version__

SAVED = "analysis.thp"
ONE_LINE = 70
# In gene sets that are written into the script; larger ones are read from their file.
MOST_LISTED_GENES = 5000
BESIDE_IMPORTS = ["from contextlib import chdir", "from pathlib import Path", ""]
BESIDE = [
    "",
    "def folder_of(file):",
    '    """Files are looked for here, then beside this script and in the folders above it."""',
    "    folders = [Path(), *Path(__file__).resolve().parents]",
    "    return next((folder for folder in folders if (folder / file).exists()), Path())",
    "",
    "",
]


def script(net: Network) -> str:
    fit = net.fit
    steps = [
        *_loading("data", fit.data.recipe),
        *(
            ["# The saved results came from an earlier release's maths; this uses today's."]
            if fit.outdated
            else []
        ),
        f"fit = {_fit(fit)}",
        f"net = {_test(net.settings)}",
        *_modules(net),
        "print(net.summary)",
        *_checks(net),
        *_replication(net),
        f'net.export("repeated", {_tables(net)!r}, force=True)',
        *_differences(net),
    ]
    body = "\n".join(steps)
    finds_files = "folder_of(" in body
    head = [
        (
            f'"""Repeats an analysis made with THP Explorer {__version__}. Run it beside the data'
            ' files."""'
        ),
        "",
        *(BESIDE_IMPORTS if finds_files else []),
        "import thp_core as thp",
        "",
        *(BESIDE if finds_files else []),
    ]
    return "\n".join([*head, body, ""])


def _loading(variable: str, recipe: Recipe | None) -> list[str]:
    options = recipe.options() if recipe else {}
    if "example" in options:
        load = _call("thp.example", options.pop("example"), options)
    elif "files" in options:
        load = _call("thp.load", options.pop("files"), options)
    else:
        load = (
            f"thp.open_analysis({SAVED!r}).fit.data  # the data came from arrays, which this file "
            "holds"
        )
    if not (recipe and recipe.sources):
        return [f"{variable} = {load}"]
    return _in_folder_of(recipe.sources[0].path, f"{variable} = {load}")


def _in_folder_of(file: str, code: str) -> list[str]:
    return [f"with chdir(folder_of({file!r})):", *(f"    {line}" for line in code.split("\n"))]


def _fit(fit: Fit) -> str:
    factors = f", hidden_factors={fit.hidden_factors!r}" if fit.hidden_factors else ""
    return f"thp.fit(data, method={fit.method!r}, penalty={fit.penalty_argument!r}{factors})"


def _comparison(settings: DifferenceSettings) -> str:
    chosen = {
        "groups": settings.groups,
        "versus_rest": settings.versus_rest,
        "alpha": settings.alpha,
    }
    return f"differences({_keywords({name: value for name, value in chosen.items() if value is not None})})"


def _modules(net: Network) -> list[str]:
    lines = []
    if net.module_rule != ModuleRule():
        lines.append(f"net = net.with_modules({_keywords(asdict(net.module_rule))})")
    uses = {"name_modules": net.additions.naming_sets, "enrichment": net.additions.tested_sets}
    latest = None
    for method, sets in uses.items():
        if sets:
            lines += [] if sets is latest else _gene_sets(sets, net.fit.data.genes)
            lines.append(f"net.{method}(gene_sets)")
            latest = sets
    return lines


def _gene_sets(own: OwnSets, genes: list[str]) -> list[str]:
    from_file = own.source.lower().endswith((".gmt", ".gz", ".txt"))
    if from_file and sum(map(len, own.sets.values())) > MOST_LISTED_GENES:
        return [f"gene_sets = folder_of({own.source!r}) / {own.source!r}"]
    listed = (
        f"    {name!r}: {[genes[j] for j in members]!r}," for name, members in own.sets.items()
    )
    return [f"gene_sets = {{  # the analysed genes of {own.source!r}", *listed, "}"]


def _checks(net: Network) -> list[str]:
    lines = []
    for name, check in net.checks.items():
        unknown = not check.arguments and name != "hidden_factors"
        remark = "  # its runs and seed were not saved, so these are the defaults" * unknown
        lines.append(f"print(net.{name}({_keywords(check.arguments)}).verdict){remark}")
    return lines


def _replication(net: Network) -> list[str]:
    if not (found := net.additions.replication):
        return []
    if found.cohort is None:
        return ["print(net.replicate().summary)"]
    if found.preparation is None:
        return [
            "# The second cohort came from arrays, which were not kept. Give it to net.replicate "
            "here."
        ]
    return [
        *_loading("second", Recipe.of(**found.preparation)),
        "print(net.replicate(second).summary)",
    ]


def _tables(net: Network) -> list[str]:
    replication, own = net.additions.replication, net.additions.tested_sets
    further = {
        "own_enrichment.csv": own and CSV_TABLES["own_enrichment"](net) is not None,
        "checks.csv": net.checks,
        "replication.csv": replication and (replication.cohort is None or replication.preparation),
    }
    return [
        "edges.csv",
        "hubs.csv",
        "modules.csv",
        *(name for name, made in further.items() if made),
    ]


def _differences(net: Network) -> list[str]:
    if not (diff := differences_of(net)):
        return []
    fit = "fit" if diff.network.fit is net.fit else _fit(diff.network.fit)
    return [
        f"diff = {fit}.{_comparison(diff.settings)}",
        "print(diff.summary)",
        'diff.network.export("repeated", ["rewired_genes.csv", "changed_links.csv"], force=True)',
    ]


def _keywords(options: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def _test(settings: Settings) -> str:
    if isinstance(settings, DifferenceSettings):
        return f"fit.{_comparison(settings)}.network"
    defaults = asdict(Settings())
    always = ("alpha", "correction")
    given = {
        name: value
        for name, value in asdict(settings).items()
        if value != defaults[name] or name in always
    }
    return _call("fit.test", given.pop("test", "chi"), given)


def _call(function: str, first: Any, options: dict[str, Any]) -> str:
    arguments = [repr(first), *(f"{name}={value!r}" for name, value in options.items())]
    if sum(map(len, arguments)) < ONE_LINE:
        return f"{function}({', '.join(arguments)})"
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
