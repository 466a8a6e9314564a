"""What an analysis declares about itself.

The workbook, the report, the methods, the script, `thp run` and the saved file loop over the
declarations, and know no analysis by name.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Any, Generic, TypeVar

import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice
from thp_core.inference.settings import Settings
from thp_core.network.network import NetworkRecord
from thp_core.support.sections import Section

Result = TypeVar("Result")
COMMAND_ALPHA = 0.05  # not --alpha, which may be meant for another error control


@dataclass(frozen=True)
class ResultTable(Generic[Result]):
    """A CSV file and a sheet of the workbook. `make` returns None if there is nothing to list."""

    name: str
    title: str
    hint: str
    make: Callable[[NetworkRecord, Result], pd.DataFrame | None]
    in_report: bool = True


@dataclass(frozen=True)
class Finding:
    """A question that was asked, with its answer in words. `chart` names its picture, if any."""

    title: str
    sentence: str
    explanation: str = ""
    chart: str = ""
    warnings: Sequence[str] = ()  # about the data, where they bear on this answer


class Place(Enum):
    """Where an analysis stands in the report."""

    AHEAD_OF_NETWORK = auto()
    ABOVE_MAP = auto()
    BELOW_MAP = auto()


class Detail(IntEnum):
    """The first table that an added column appears in. Each later one has it too."""

    PLAIN = 0  # `edges` and `hubs`
    ANNOTATED = 1
    GRAPH_FILE = 2


@dataclass(frozen=True)
class Column:
    """A value for each link, or for each gene. It is computed only for a table that has it."""

    name: str
    detail: Detail
    values: Callable[[], Any]


@dataclass(frozen=True)
class Script:
    """Lines that use the public API on `data`, `fit` and `net`, and the files to export after."""

    lines: Sequence[str] = ()
    files: Sequence[str] = ()


@dataclass(frozen=True)
class CommandFlag:
    """An option of `thp run`.

    It takes a value for each word of `metavar`; with none, it is a switch.
    """

    name: str
    help: str
    metavar: str = ""
    multiple: bool = False


@dataclass(frozen=True)
class Step:
    """Work that `thp run` does after the test. `notices` are printed before the fit."""

    title: str
    run: Callable[[NetworkRecord], NetworkRecord]
    notices: Sequence[str] = ()
    seconds: float = 0  # a rough estimate, if it can be long


class Analysis(Generic[Result]):
    """Every method has a default that adds nothing, so a declaration holds only what it needs."""

    name: str  # its key in `net.results` and in a saved analysis
    tables: Sequence[ResultTable[Result]] = ()
    flags: Sequence[CommandFlag] = ()
    columns_from: Detail | None = None  # the plainest table that it adds columns to, if any
    needs_network = True  # or it is left out of a study that has none

    def result(self, net: NetworkRecord) -> Result | None:
        """None if it was not asked for. The other methods are then not called."""
        return net.results.get(self.name)

    def keep(self, net: NetworkRecord, result: Result | None) -> NetworkRecord:
        net.results[self.name] = result
        return net

    def place_in_report(self, net: NetworkRecord) -> Place:
        return Place.BELOW_MAP

    def findings(self, net: NetworkRecord, result: Result) -> list[Finding]:
        return []

    def notices(self, net: NetworkRecord, result: Result) -> list[Notice]:
        """What joins the network's notices, once the user has asked for this analysis."""
        return []

    def methods(self, net: NetworkRecord, result: Result) -> list[str]:
        """Its sentences of the methods paragraph."""
        return []

    def script(self, net: NetworkRecord, result: Result) -> Script:
        return Script()

    def link_columns(self, net: NetworkRecord, result: Result) -> list[Column]:
        return []

    def gene_columns(self, net: NetworkRecord, result: Result) -> list[Column]:
        return []

    def to_saved(self, net: NetworkRecord, result: Result) -> Section | None:
        """None if there is nothing that the rest of the file does not give again."""
        return None

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        """The reverse of `to_saved`. It must check what it reads."""
        return net

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        """What the command's `options` ask of it. Whatever can be refused is, before the fit."""
        return []


def filled(table: pd.DataFrame) -> pd.DataFrame | None:
    """Without its empty columns; None if it has no rows."""
    return None if table.empty else table.dropna(axis=1, how="all")
