"""Gene networks across subtypes, by tuning-free heterogeneity pursuit.

>>> import thp_core as thp
>>> net = thp.fit(thp.example("leukaemia")).test("chi", alpha=0.05)
>>> len(net.edges)
144

docs/api.md lists the public API. Anything else may change.
"""

from importlib import import_module

from thp_core.support.version import __version__

# The command cannot quieten Ctrl+C until this file has run, so not even typing is imported.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from thp_core import simulation
    from thp_core.api.dataset import Dataset, example, load
    from thp_core.api.network import Fit, Network, coexpression, fit, open_analysis
    from thp_core.support.errors import Cancelled, DataError
    from thp_core.support.monitor import progress
    from thp_core.support.workers import parallel

__all__ = [
    "Cancelled",
    "DataError",
    "Dataset",
    "Fit",
    "Network",
    "__version__",
    "coexpression",
    "example",
    "fit",
    "load",
    "open_analysis",
    "parallel",
    "progress",
    "simulation",
]

# Imported on first use, so that the command and the Start page do not wait for SciPy and pandas.
_HOMES = {
    "Cancelled": "support.errors",
    "DataError": "support.errors",
    "progress": "support.monitor",
    "Dataset": "api.dataset",
    "example": "api.dataset",
    "load": "api.dataset",
    "Fit": "api.network",
    "Network": "api.network",
    "coexpression": "api.network",
    "fit": "api.network",
    "open_analysis": "api.network",
    "parallel": "support.workers",
}


def __getattr__(name: str) -> object:
    if name == "simulation":
        return import_module("thp_core.simulation")
    if name in _HOMES:
        return getattr(import_module(f"thp_core.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'thp_core' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
