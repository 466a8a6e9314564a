"""The result of a test. Its methods are thin: each leads to the module that does the work.

Those about links are in linked.py, and those about modules in clustered.py. Here are the ones that
lead further.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from thp_core.analyses import replication
from thp_core.data.dataset import Dataset
from thp_core.inference.fit import Fit
from thp_core.inference.precision import precision_tables
from thp_core.inference.selection import select
from thp_core.inference.settings import Settings
from thp_core.network import compare
from thp_core.network.clustered import ClusteredGenes
from thp_core.network.view import View
from thp_core.support.paths import PathLike, user_path

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from thp_core.analyses.checks.check import Check
    from thp_core.analyses.differences import Differences


@dataclass(frozen=True, eq=False, repr=False)
class Network(ClusteredGenes):
    """The pairs of genes that passed a test. Made by `Fit.test` or `open_analysis`.

    Attributes:
        fit: The `Fit` that was tested; `fit.data` is the data.
        settings: The arguments of the test.
        checks: The checks that have been run on this network, by name.
    """

    @classmethod
    def of(cls, fit: Fit, settings: Settings) -> "Network":
        return cls(fit, settings, select(fit.residuals, settings))

    def compare(self, other: "Network") -> compare.Comparison:
        """Returns the links and hubs that two networks share or hold alone: the tables `edges` and
        `hubs`; `summary`.

        >>> sorted(set(net.compare(net.fit.test(alpha=0.01)).edges.found_by))
        ['both', 'first']
        """
        return compare.compare(self, other)

    def alpha_path(self, hubs: int = 10) -> pd.DataFrame:
        """Returns how the links' number and the top hubs' ranks move with alpha: alpha, links,
        gene, degree, rank.

        >>> net.alpha_path().groupby("alpha").links.first()[0.05].item()
        144
        """
        return compare.alpha_path(self, hubs)

    def precision(self, *, sparse: bool = False) -> dict[str, Any]:
        """Returns each group's precision matrix: positive definite, zero off the edges, and in the
        data's units.

        Each is a DataFrame, or a SciPy sparse array if `sparse`. The values come from the published
        method.

        >>> net.precision()["T-lineage"].shape
        (150, 150)
        """
        return precision_tables(
            self.fit, self.linked.a, self.linked.b, self.settings.test, as_sparse=sparse
        )

    def plot(
        self,
        *,
        links: int | None = None,
        around: str | None = None,
        module: int | None = None,
        colour: str = "sign",
    ) -> "Figure":
        """Returns a Plotly figure of the map; or of the strongest `links`, those `around` a gene,
        or one `module`.

        Links are coloured by "sign", "known", "replication" or the "group" in which they are
        strongest.

        >>> type(net.plot(around="IGKC")).__name__
        'Figure'
        """
        from thp_core.plotting.network_figure import network_figure
        from thp_core.plotting.scene_builder import build_scene

        view = View(
            links, around, module=module, link_colour=colour, drags=self.additions.view.drags
        )
        return network_figure(build_scene(self, view))

    def layout(
        self, links: int | None = None, around: str | None = None, module: int | None = None
    ) -> pd.DataFrame:
        """Returns where `plot` and the dashboard draw each gene: gene, x, y, radius, all in one
        unit. y points down.

        >>> net.layout().shape
        (138, 4)
        """
        from thp_core.plotting.scene_builder import layout_table

        return layout_table(
            self, View(links, around, module=module, drags=self.additions.view.drags)
        )

    def negative_control(self, runs: int = 20, *, seed: int = 0) -> "Check":
        """Shuffle each gene within its group and repeat the analysis, to see how many links noise
        gives.

        Returns a `Check`: `passed`, `verdict`, `advice`, and in `values` the links in each run's
        `noise`.

        >>> net.negative_control(5).passed
        True
        """
        from thp_core.analyses.checks.negative_control import negative_control

        return self._keep(negative_control(self, runs, seed))

    def stability(self, runs: int = 30, *, seed: int = 0) -> "Check":
        """Repeat the analysis on random 80% of each group.

        `edges` and `hubs` then gain a column `stability`.

        Returns a `Check`: `passed`, `verdict`, `advice`, and in `values` those shares of runs, as
        `edges` and `hubs`.

        >>> _ = net.stability(5)
        >>> float(net.edges.stability[0])
        1.0
        """
        from thp_core.analyses.checks.stability import stability

        return self._keep(stability(self, runs, seed))

    def p_value_histogram(self, *, seed: int = 0) -> "Check":
        """Check that the large p-values are spread evenly, as they are when the test holds.

        Returns a `Check`: `passed`, `verdict`, `advice`, and in `values` the histogram's `counts`.

        >>> int(net.p_value_histogram().values["counts"].sum())
        11175
        """
        from thp_core.analyses.checks.p_values import p_value_histogram

        return self._keep(p_value_histogram(self, seed))

    def hidden_factors(self) -> "Check":
        """Check for unrecorded factors, such as a batch, that move many genes together.

        Returns a `Check`: `passed`, `verdict`, `advice`, and in `values` the number of `factors` in
        each group, and `edges`, which is 1 for each link that is no longer found once they are
        taken out.

        >>> net.hidden_factors().values["factors"].shape
        (3,)
        """
        from thp_core.analyses.checks.hidden_factors import hidden_factors

        return self._keep(hidden_factors(self))

    def replicate(self, other: Dataset | None = None) -> replication.Replication:
        """Test each link in the `other` cohort.

        With none, find links in half of the samples and test them in the rest.

        Genes are matched by id or symbol, and the groups need not match. Returns a `Replication`:
        `summary`, `chance`, `notices`, and the tables `edges` and `not_tested`. The latest goes
        into exports and saved analyses.

        >>> list(net.replicate().edges)
        ['gene_a', 'gene_b', 'replicated', 'p_value', 'q_value']
        """
        self.additions.replication = replication.replicate(self, other)
        return self.additions.replication

    @property
    def differences(self) -> "Differences | None":
        """The latest result of `fit.differences`, also in a reopened analysis; None if there is
        none.
        """
        return self.additions.differences or self.fit.memo.get("differences")

    def export(
        self,
        folder: PathLike,
        files: Iterable[str] | None = None,
        *,
        force: bool = False,
        figure: Mapping[str, Any] | None = None,
    ) -> list[Path]:
        """Write result files into `folder`, all or none, and return their paths.

        `force` replaces earlier results.

        By default these are all the tables that apply, results.xlsx, network.graphml, report.html,
        methods.txt, repeat_analysis.py and analysis.thp. `files` chooses among them, and among
        precision.csv, network.sif, figure.svg, figure.pdf and figure.png. `figure` may give the
        figure's `width` ("one" or "two" columns, or mm), `font_size` in points, `labels` ("auto",
        "all", "hubs" or "marked"), and `whole`, to ignore a saved zoom.

        >>> [path.name for path in net.export(folder, ["edges.csv", "figure.svg"])]
        ['edges.csv', 'figure.svg']
        """
        from thp_core.export.files import export

        return export(self, user_path(folder), files, force=force, figure=figure)

    def save(self, path: PathLike) -> None:
        """Save the data, preparation, fit, settings and checks as one file, for `open_analysis`.

        Returns nothing.

        >>> net.save(folder / "leukaemia.thp")
        >>> len(thp.open_analysis(folder / "leukaemia.thp").edges)
        144
        """
        from thp_core.export.saved import saved_analysis
        from thp_core.support.writing import write_all

        target = user_path(path)
        write_all(target.parent, {target.name: lambda: saved_analysis(self)})

    def _keep(self, check: "Check") -> "Check":
        self.checks[check.name] = check
        return check

    def __repr__(self) -> str:
        return f"Network({self.summary})"
