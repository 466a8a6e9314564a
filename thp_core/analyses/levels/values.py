"""The values whose levels are tested, on the log2 scale, and the genes that are worth a test."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from thp_core.data.dataset import DataRecord, Reads, every_gene
from thp_core.data.value_kind import kind_in
from thp_core.preparing.units import look_unlogged
from thp_core.support.arrays import Floats, Ints, Mask

# The rule of edgeR's filterByExpr (Chen, Lun and Smyth, 2016).
READS_IN_A_SAMPLE, READS_IN_ALL = 10, 15
LARGE_GROUP, SHARE_OF_LARGE = 10, 0.7
SHARE_OF_CELLS = 0.1  # of some group, since one cell seldom has ten reads of a gene
ROUNDING = 1e-6  # of counts that come back from their logs


@dataclass(frozen=True, eq=False)
class LevelValues:
    """Some samples of a study, with every gene. They are copied only a few genes at a time.

    Attributes:
        rows: The samples, as places in `whole.all_samples`.
        reads: Theirs, if the values came from counts.
        are_logs: Whether the study's own values are.
        are_cells: Whether the samples are single cells.
    """

    whole: DataRecord
    rows: Ints
    reads: Reads | None
    are_logs: bool
    are_cells: bool

    @classmethod
    def of(cls, data: DataRecord, rows: Ints | None = None) -> Self:
        study = data.study
        rows = np.arange(len(study.all_samples)) if rows is None else rows
        reads = study.reads and study.reads.of(rows)
        return cls(every_gene(study), rows, reads, _are_logs(study), study.are_single_cells)

    @property
    def title(self) -> str:
        """For an axis."""
        if self.reads:
            return "log2 counts per million"
        return "Expression" if self.are_logs else "log2(expression + 1)"

    def logs(self, genes: slice | Ints) -> Floats:
        """(samples, genes), with NaN for gaps. Covariates are not taken out."""
        if self.reads:
            return log_cpm(self.reads.counts(self._stored(genes)), self.reads)
        return self._as_logs(self._stored(genes))

    def worth_testing(
        self, genes: slice, smallest_group: float, least: float
    ) -> tuple[Mask, Floats]:
        """Which of these genes are tested, and the `logs` of those. `least` is `least_log()`."""
        if self.are_cells:
            logs = self.logs(genes)
            tested = self._in_enough_cells(self._stored(genes) > 0 if self.reads else logs > least)
            return tested, logs[:, tested]
        needed = min(smallest_group, LARGE_GROUP + SHARE_OF_LARGE * (smallest_group - LARGE_GROUP))
        needed -= ROUNDING
        if self.reads:
            counts, totals = self.reads.counts(self._stored(genes)), self.reads.totals
            enough = READS_IN_A_SAMPLE * totals / np.median(totals) - ROUNDING
            tested = (counts >= enough[:, None]).sum(axis=0) >= needed
            tested &= np.nansum(counts, axis=0) >= READS_IN_ALL - ROUNDING
            return tested, log_cpm(counts[:, tested], self.reads)
        logs = self.logs(genes)
        tested = ((logs > least).sum(axis=0) >= needed) | np.isnan(logs).any(axis=0)
        tested &= np.fmax.reduce(logs, axis=0) > np.fmin.reduce(logs, axis=0)
        return tested, logs if tested.all() else logs[:, tested]

    def _in_enough_cells(self, detected: Mask) -> Mask:
        groups = np.array(self.whole.sample_groups)[self.rows]
        shares = [detected[groups == group].mean(axis=0) for group in np.unique(groups)]
        enough: Mask = np.max(shares, axis=0) >= SHARE_OF_CELLS - ROUNDING
        return enough

    def least_log(self) -> float:
        """The least of the table's values. Counts have their own rule, and do not need it."""
        if self.reads:
            return -np.inf
        lows = [np.fmin.reduce(x, axis=None) for x in self.whole.groups.values()]
        return float(self._as_logs(np.fmin.reduce(lows, keepdims=True))[0])

    def _stored(self, genes: slice | Ints) -> Floats:
        values: Floats = np.vstack([x[:, genes] for x in self.whole.groups.values()], dtype=float)
        return values if len(self.rows) == len(values) else values[self.rows]

    def _as_logs(self, values: Floats) -> Floats:
        return values if self.are_logs else np.log2(np.maximum(values, 0) + 1)


def log_cpm(counts: Floats, reads: Reads) -> Floats:
    """Half a read is added, so that a gene that is off has a level (Law et al., 2014)."""
    logs: Floats = np.log2(counts + 0.5)
    logs -= log_depths(reads)[:, None]
    return logs


def log_depths(reads: Reads) -> Floats:
    """What turns a sample's log2 counts per million into log2 counts."""
    return np.log2((reads.depths + 1) / 1e6)


def _are_logs(data: DataRecord) -> bool:
    for note in data.notes:
        if note.kind == "transformed":
            return bool(note.facts["transform"] != "none")
    kind = kind_in(data.notes)
    if kind:
        return not kind.is_amount
    if any(note.kind == "not_logged" for note in data.notes):
        return False
    return not all(look_unlogged(x) for x in every_gene(data).groups.values())
