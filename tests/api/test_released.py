"""What a release offered stays: names, arguments, flags, columns, files and page addresses."""

import inspect
import json
from operator import attrgetter

import click
import pytest

import thp_core as thp
from tests.helpers import ROOT
from thp_core.cli import command
from thp_core.downloads.catalogue import EXAMPLES
from thp_core.export.files import FILES


@pytest.fixture(params=["1.0", "1.1"])
def released(request):
    path = ROOT / f"tests/data/released_{request.param}.json"
    return json.loads(path.read_text(encoding="utf-8"))


def test_names_and_arguments(leukaemia, released):
    instances = {"Dataset": leukaemia.data, "Fit": leukaemia, "Network": leukaemia.test()}
    for name, arguments in released["names"].items():
        owner, _, member = name.partition(".")
        if arguments is None:
            holder, wanted = (
                (instances[owner], member) if member and owner in instances else (thp, name)
            )
            attrgetter(wanted)(holder)
            continue
        parameters = inspect.signature(attrgetter(name)(thp)).parameters
        for position, argument in enumerate(arguments):
            kind, called, *default = argument.replace("=", " ", 1).split(" ", 2)
            parameter = parameters[called]
            assert parameter.kind.name == kind, name
            assert kind != "POSITIONAL_OR_KEYWORD" or list(parameters)[position] == called, name
            assert default in ([], [repr(parameter.default)]), name
        required = [
            p for p in parameters.values() if p.default is p.empty and "VAR" not in p.kind.name
        ]
        assert all(f"{p.kind.name} {p.name}" in arguments for p in required), name


def test_flags(released):
    for name, flags in released["flags"].items():
        options = (command.get_command(click.Context(command), name) if name else command).params
        assert set(flags) <= {flag for option in options for flag in option.opts}, name


def test_tables_keep_their_columns(leukaemia, released):
    net = leukaemia.test()
    link, comparison = net.link("IGKC", "IGL@"), net.compare(leukaemia.test(alpha=0.01))
    tables = {
        "edges": net.edges,
        "hubs": net.hubs(),
        "modules": net.modules(),
        "alpha_path": net.alpha_path(),
        "annotated": net.annotated(),
        "module_summary": net.module_summary(),
        "enrichment": net.enrichment(),
        "neighbours": net.neighbours("IGKC"),
        "layout": net.layout(),
        "gene_info": leukaemia.data.gene_info(),
        "link.groups": link.groups,
        "link.samples": link.samples,
        "compare.edges": comparison.edges,
        "compare.hubs": comparison.hubs,
    }
    differences, replication = leukaemia.differences(), net.replicate()
    tables |= {
        "differences.genes": differences.genes,
        "differences.edges": differences.network.edges,
    }
    tables |= {
        "replication.edges": replication.edges,
        "replication.not_tested": replication.not_tested,
    }
    for name, columns in released["columns"].items():
        assert list(tables[name])[: len(columns)] == columns, name


def test_options_files_examples_and_page_addresses(released):
    from thp_core.data.recipe import Recipe

    assert set(released["load_options"]) <= set(Recipe.__dataclass_fields__)
    assert set(released["files"]) <= set(FILES)
    assert set(released["examples"]) <= set(EXAMPLES)
    assert set(released["pages"]) <= {script.stem for script in (ROOT / "pages").glob("*.py")}
