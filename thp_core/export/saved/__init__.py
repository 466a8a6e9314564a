"""Saved analyses: a zip archive of JSON and NumPy arrays, with no pickle.

docs/saved-format.md describes the sections. One that is absent was not computed.
"""

from dataclasses import asdict

from thp_core.analyses.declared import ANALYSES, results_of
from thp_core.data.network_part import PART, with_groups
from thp_core.data.saved import of_dataset, to_dataset
from thp_core.data.source import Source
from thp_core.export.saved.archive import opened, packed
from thp_core.export.saved.migration import migrate
from thp_core.inference.link_kinds import kind_named
from thp_core.inference.link_kinds.no_links import NO_LINKS
from thp_core.inference.saved import of_selection, to_selection
from thp_core.network.network import NetworkRecord
from thp_core.network.saved_view import of_view, to_view
from thp_core.plotting.land import IS_MAP, is_map
from thp_core.support.errors import DataError
from thp_core.support.sections import Section
from thp_core.support.wording import some


def saved_analysis(net: NetworkRecord) -> bytes:
    analyses = {}
    for analysis, result in results_of(net):
        if (section := analysis.to_saved(net, result)) is not None:
            analyses[analysis.name] = section
    network = {
        **net.kind.to_saved(net.basis),
        "network_groups": list(net.data.groups),
        "test": asdict(net.settings),
        "links": of_selection(net.selection),
        **of_view(net.choices.view),
        "analyses": analyses,
    }
    if not net.own_modules:  # deciding it again could take a fit
        network[IS_MAP] = is_map(net)
    return packed(of_dataset(net.data.study) | network)


def read_analysis(source: Source) -> NetworkRecord:
    with opened(source) as saved:
        migrate(saved)
        if unknown := saved["analyses"].keys() - {analysis.name for analysis in ANALYSES}:
            raise DataError(
                f"{source.name} was saved by a newer THP Explorer, and holds results that this one "
                f"cannot show ({some(sorted(unknown))}). Update THP Explorer to open it."
            )
        net = _to_network(saved)
        for analysis in ANALYSES:
            if analysis.name in saved["analyses"]:
                net = analysis.restore(net, saved["analyses"][analysis.name])
        return net


def _to_network(saved: Section) -> NetworkRecord:
    study = to_dataset(saved)
    data = with_groups(study, saved["network_groups"])
    if saved["test"]["test"] != NO_LINKS.name:
        study.memo[PART] = data
    basis, settings = kind_named(saved["test"]["test"]).restore(saved, data)
    net = NetworkRecord(basis, settings, to_selection(saved["links"], data))
    if IS_MAP in saved and net.kind.is_network:
        data.memo[IS_MAP] = bool(saved[IS_MAP])
    if "view" in saved:
        net.choices.view = to_view(saved["view"], data)
    return net
