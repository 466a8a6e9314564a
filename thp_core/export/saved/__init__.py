"""Saved analyses: a zip archive of JSON and NumPy arrays, with no pickle.

See docs/saved-format.md.
"""

from typing import Any

from thp_core.data.source import Source
from thp_core.export.saved import sections, version1
from thp_core.export.saved.archive import opened, packed
from thp_core.network.network import Network


def saved_analysis(net: Network) -> bytes:
    return packed(sections.of_network(net))


def open_analysis(file: Any) -> Network:
    """Reopen what `Network.save` or the dashboard saved.

    Returns the `Network`; nothing is fitted again.

    >>> net.save(folder / "saved.thp")
    >>> thp.open_analysis(folder / "saved.thp").edges.equals(net.edges)
    True
    """
    with opened(Source.of(file)) as saved:
        if saved["version"] == 1:
            version1.migrate(saved)
        return sections.to_network(saved)
