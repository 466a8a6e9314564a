"""`Fit`, `Network` and `Differences`, which lead to each other; and the ways to make them."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from types import EllipsisType
from typing import Any

import networkx as nx
import pandas as pd
from plotly.graph_objects import Figure

from thp_core.analyses import link_tables
from thp_core.analyses.checks.check import CheckRecord
from thp_core.analyses.checks.declaration import HISTOGRAM, checks_of, keep_check
from thp_core.analyses.checks.hidden_factors import hidden_factors
from thp_core.analyses.checks.negative_control import negative_control
from thp_core.analyses.checks.p_values import p_value_histogram
from thp_core.analyses.checks.stability import stability
from thp_core.analyses.declared import notes_of
from thp_core.analyses.modules import enrichment_in, name_by
from thp_core.analyses.outcomes import survival_columns
from thp_core.analyses.outcomes.declaration import SURVIVAL, TRAITS
from thp_core.analyses.outcomes.survival import module_survival, survival_sentence
from thp_core.analyses.outcomes.traits import TraitQuestion, module_traits
from thp_core.analyses.replication.declaration import REPLICATION
from thp_core.analyses.replication.verdicts import replicate
from thp_core.analyses.wiring.declaration import DIFFERENCES
from thp_core.analyses.wiring.differences import DifferencesRecord, compare_networks
from thp_core.analyses.wiring.programmes import (
    MODULE_WIRING,
    checked_comparison,
    wiring_summary,
    wiring_table,
)
from thp_core.api.dataset import Dataset, dataset_record
from thp_core.api.public import HEADLINE_LENGTH, Public
from thp_core.api.results import Check, Comparison, Link, Replication
from thp_core.data.network_part import network_part
from thp_core.data.notice import sentences
from thp_core.data.source import Source
from thp_core.export.files import export
from thp_core.export.one_module import module_file
from thp_core.export.saved import read_analysis, saved_analysis
from thp_core.inference import precision
from thp_core.inference.fit import FitRecord, all_z_scores, fit_data
from thp_core.inference.link_kinds.direct import checked_settings
from thp_core.inference.settings import (
    DEFAULT_RHO,
    Settings,
    Signs,
    checked_alpha,
    checked_differences,
)
from thp_core.modules.choice import module_number
from thp_core.modules.record import ModuleRule
from thp_core.modules.scores import module_scores
from thp_core.modules.summary import module_summary
from thp_core.network import compare
from thp_core.network.link_evidence import link_evidence
from thp_core.network.modules import (
    in_collection,
    link_clusters,
    module_genes,
    module_table,
    rename_modules,
    with_modules,
)
from thp_core.network.network import NetworkRecord, find_coexpression, find_links
from thp_core.network.summary import links_sentence
from thp_core.plotting.network_figure import network_figure
from thp_core.plotting.scene_builder import build_scene, layout_table
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError, require_whole
from thp_core.support.paths import PathLike, user_path
from thp_core.support.wording import shorten
from thp_core.support.writing import write_all


def fit(
    data: Dataset,
    method: str = "calibrated",
    penalty: float | str | None = None,
    *,
    hidden_factors: int | str = 0,
) -> "Fit":
    """Regress every gene on all the others, jointly over the groups. Returns the `Fit`.

    Args:
        data: From `load`, `example` or `Dataset.from_arrays`.
        method: "calibrated" works on ranks and holds its error rates in small groups; "published"
            is the paper's.
        penalty: None for the tuning-free rule, "closed-form" for the paper's Theorem 5, or a number
            for λ itself.
        hidden_factors: How many leading components to take out of each group, against an unrecorded
            batch; "auto" counts those that stand out. They can be biology too: see
            `Network.hidden_factors`.

    >>> round(thp.fit(thp.example("leukaemia")).penalty, 3)
    0.591
    """
    return Fit._of(fit_data(dataset_record(data, "fit"), method, penalty, hidden_factors))


def coexpression(data: Dataset, alpha: float = 0.05) -> "Network":
    """Find the genes that rise and fall together within the groups. Returns a `Network`.

    This works from three samples a group, but does not show that a link is direct. Of the pairs
    that pass at a false discovery rate of `alpha`, the strongest are kept, at most as many as there
    are genes.

    >>> net = thp.coexpression(thp.example("leukaemia"))
    >>> net.edges.loc[0, ["gene_a", "gene_b"]].tolist()
    ['HBD', 'SLC4A1']
    """
    return Network._of(find_coexpression(dataset_record(data, "coexpression"), alpha))


def open_analysis(file: Any) -> "Network":
    """Returns the `Network` that `save` or the dashboard saved. Nothing is fitted again.

    >>> net.save(folder / "saved.thp")
    >>> thp.open_analysis(folder / "saved.thp").edges.equals(net.edges)
    True
    """
    return Network._of(read_analysis(Source.of(file)))


class Fit(Public):
    """Every gene regressed on all the others. Made by `fit`; any number of tests can follow."""

    _record: FitRecord

    @property
    def data(self) -> Dataset:
        """The data that was fitted, without any groups that were too small."""
        return Dataset._of(self._record.data)

    @property
    def method(self) -> str:
        """Either "calibrated" or "published"."""
        return self._record.method

    @property
    def penalty(self) -> float:
        """The λ that was used."""
        return self._record.penalty

    @property
    def hidden_factors(self) -> int | str:
        """As given to `fit`."""
        return self._record.hidden_factors

    @property
    def notices(self) -> list[str]:
        """Notes and warnings about the fit, as a list of sentences."""
        return sentences(self._record.notes)

    def test(
        self,
        test: str = "chi",
        *,
        alpha: float = 0.05,
        correction: str = "fdr",
        signs: Signs | None = None,
        alternative: str = "two-sided",
        rho: float = DEFAULT_RHO,
    ) -> "Network":
        """Test every pair of genes, and return those that pass as a `Network`.

        Args:
            test: "chi" (linked in any group), "linear" (linked with a pattern of signs) or
                "difference".
            alpha: The error rate that `correction` controls.
            correction: "fdr" (Benjamini–Hochberg), "none", "bonferroni", or "recovery", which
                ignores `alpha`.
            signs: For the linear test, +1 or −1 for each group, in order or by name. Default: all
                +1.
            alternative: For the linear test, "two-sided", "greater" or "less".
            rho: For "recovery", whose level is p^(−2−rho).

        >>> fit = thp.fit(thp.example("leukaemia"))
        >>> agreeing = fit.test("linear", signs=(1, 1, 1), alpha=0.01)
        >>> agreeing.edges.loc[0, ["gene_a", "gene_b"]].tolist()
        ['C1orf29', 'MTAP44']
        """
        settings = checked_settings(
            list(self.data.groups),
            self.method,
            test,
            alpha=alpha,
            correction=correction,
            signs=signs,
            alternative=alternative,
            rho=rho,
        )
        return Network._of(find_links(self._record, settings))

    def differences(
        self,
        groups: Iterable[str] | None = None,
        versus_rest: str | None = None,
        alpha: float = 0.05,
    ) -> "Differences":
        """Compare the networks of all groups, of two `groups`, or of one group `versus_rest`.

        Returns `Differences`, at a false discovery rate of `alpha`. The latest goes into exports
        and saved analyses.

        >>> diff = thp.fit(thp.example("leukaemia")).differences()
        >>> len(diff.genes), len(diff.network.edges)
        (0, 1)
        """
        data = self._record.data
        settings = checked_differences(
            list(data.groups), self.method, groups, versus_rest, alpha, data.study.groups
        )
        return Differences._of(DIFFERENCES.keep_with_fit(compare_networks(self._record, settings)))

    def choose_alpha(
        self,
        validation: Dataset,
        test: str = "chi",
        *,
        alphas: Iterable[float] = precision.VALIDATION_ALPHAS,
        **options: Any,
    ) -> float:
        """Returns the alpha whose precision matrices fit separate `validation` data best.

        This suits estimation; for an error rate, choose alpha in advance. `options` are those of
        `test`, but as in the paper, `correction` defaults to "none".

        >>> truth = thp.simulation.simulate("scale-free", sizes=(100, 100), genes=20)
        >>> fit = thp.fit(truth.data, "published")
        >>> fit.choose_alpha(truth.draw(seed=1), alphas=[1e-12, 0.01])
        0.01
        """
        groups, options = list(self.data.groups), {"correction": "none", **options}
        candidates = [
            checked_settings(groups, self.method, test, alpha=alpha, **options) for alpha in alphas
        ]
        return precision.choose_alpha(
            self._record, network_part(dataset_record(validation, "The validation")), candidates
        )

    def z_scores(self) -> Floats:
        """Returns all z scores, as (groups, genes, genes). Above 0 is a positive link.

        >>> thp.fit(thp.example("leukaemia")).z_scores().shape
        (3, 150, 150)
        """
        return all_z_scores(self._record)

    def _headline(self) -> str:
        return f"{self.method}, λ = {self.penalty:.4f}, {self.data!r}"

    def _preview(self) -> pd.DataFrame:
        return self.data._preview()


class Network(Public):
    """The pairs of genes that passed a test.

    Made by `Fit.test`, `coexpression` or `open_analysis`.
    """

    _record: NetworkRecord

    @property
    def data(self) -> Dataset:
        """The data that was analysed."""
        return Dataset._of(self._record.data)

    @property
    def fit(self) -> Fit | None:
        """The fit that was tested. A co-expression network has None."""
        return Fit._of(self._record.fit) if self._record.has_fit else None

    @property
    def settings(self) -> Settings:
        """The arguments of the test."""
        return self._record.settings

    @property
    def summary(self) -> str:
        """The result in one sentence.

        >>> net.summary
        '144 direct links among 138 of 150 genes; up to about 7 are expected by chance.'
        """
        return links_sentence(self._record)

    @property
    def notices(self) -> list[str]:
        """Every notice about the data, the fit, the test and what was asked after it."""
        return sentences(notes_of(self._record))

    # Links and hubs

    @property
    def edges(self) -> pd.DataFrame:
        """The links, strongest first.

        The columns are gene_a, gene_b, statistic, p_value, q_value, r_<group>... and z_<group>...
        For co-expression they are gene_a, gene_b, correlation, strength, p_value and q_value.
        r is the partial correlation. A column `stability` follows once `stability` has been run.

        >>> net.edges.loc[0, ["gene_a", "gene_b"]].tolist()
        ['IGKC', 'IGL@']
        """
        return link_tables.edges(self._record)

    def hubs(self, n: int | None = 10) -> pd.DataFrame:
        """Returns the `n` genes with most links (None: all that have any): gene, degree, rank.

        Ties share a rank.

        >>> net.hubs(3)["rank"].tolist()
        [1, 1, 1]
        """
        if n is not None:
            require_whole("n", n, 0)
        return link_tables.hubs(self._record).iloc[:n]

    def neighbours(self, gene: str) -> pd.DataFrame:
        """Returns one gene's links, strongest first, with the other gene as `neighbour`.

        >>> net.neighbours("IGKC").neighbour[0]
        'IGL@'
        """
        return link_tables.neighbours(self._record, gene)

    def link(self, gene_a: str, gene_b: str) -> Link:
        """Returns the evidence for any pair, linked or not, as a `Link`.

        >>> list(net.link("IGKC", "IGL@").groups)
        ['group', 'samples', 'z', 'r', 'r_low', 'r_high', 'estimate']
        """
        return Link._of(link_evidence(self._record, gene_a, gene_b))

    def annotated(self) -> pd.DataFrame:
        """Returns `edges` with symbol_a, symbol_b, known and caution.

        `known` says whether STRING lists the two proteins as interacting physically; most true
        links are not listed. `caution` names a cause other than regulation that the link may have,
        and is empty if there is none. After `replicate`, the column `replication` follows.

        >>> net.annotated().query("known").symbol_a.tolist()[:2]
        ['CCL3', 'S100A8']
        """
        return link_tables.annotated(self._record)

    def compare(self, other: "Network") -> Comparison:
        """Returns the links and hubs that two networks share or hold alone, as a `Comparison`.

        >>> sorted(set(net.compare(net.fit.test(alpha=0.01)).edges.found_by))
        ['both', 'first']
        """
        if not isinstance(other, Network):
            raise DataError(
                f"compare needs a Network, not a {type(other).__name__}. Make one with Fit.test."
            )
        return Comparison._of(compare.compare(self._record, other._record))

    def alpha_path(self, hubs: int = 10) -> pd.DataFrame:
        """Returns how the links and the top hubs move with alpha: alpha, links, gene, degree, rank.

        >>> net.alpha_path().groupby("alpha").links.first()[0.05].item()
        144
        """
        return compare.alpha_path(self._record, hubs)

    # Modules

    def modules(
        self, *, weighted: bool | EllipsisType = ..., max_size: int | EllipsisType | None = ...
    ) -> pd.DataFrame:
        """Returns every gene that has a module, largest module first: module, gene, degree.

        Modules are clusters of co-expressed genes. They belong to the data, and are the same for
        every test. With either argument, the links themselves are clustered instead, by Louvain:
        each is weighed by its genes' correlation if `weighted` (the default), and modules of over
        `max_size` genes (60) are split again.

        >>> list(net.modules())
        ['module', 'gene', 'degree']
        """
        given = {"weighted": weighted, "max_size": max_size}
        changes: dict[str, Any] = {name: value for name, value in given.items() if value is not ...}
        net = self._record
        if not changes:
            return module_table(net)
        rule = replace((net.own_modules and net.own_modules.rule) or ModuleRule(), **changes)
        return module_table(net, link_clusters(net, rule))

    def with_modules(self, *, weighted: bool = True, max_size: int | None = 60) -> "Network":
        """Returns a copy whose names, scores, pictures and exports rest on clusters of its links.

        >>> plain = net.with_modules(weighted=False, max_size=None)
        >>> plain.modules().equals(net.modules(weighted=False, max_size=None))
        True
        """
        return Network._of(with_modules(self._record, ModuleRule(weighted, max_size)))

    def module_summary(self) -> pd.DataFrame:
        """Returns a row for each module: module, size, name, term, q_value, term_id, genes.

        `term` is its best cell type, Hallmark set or Gene Ontology term, and the last column,
        `source`, says which. `name` is yours, or the term (with a leading gene, if modules share
        it), or the leading genes. With several groups come highest_in, groups_p_value and
        groups_q_value: a test of its score, which proves nothing if the groups were clustered from
        the same data.

        >>> net.module_summary().loc[0, "module"].item()
        1
        """
        return module_summary(self._record.modules)

    def module_scores(self) -> pd.DataFrame:
        """Returns a row for each sample: group, then each module's score under its number.

        A score is the first principal component of the genes' normal scores, at unit variance,
        rising with the genes.

        >>> list(net.module_scores())[:3]
        ['group', 1, 2]
        """
        return module_scores(self._record.modules)

    def module_traits(self, group: str | None = None, alpha: float = 0.05) -> pd.DataFrame:
        """Test each module's score against each of `data.annotations`, within the groups.

        Returns a row for each test, clearest first: module, trait, effect, p_value, q_value,
        samples. The effect is a correlation for a number, and for a category the share of variance
        that it explains. `.attrs` holds the `summary`, and `notices` that name what could not be
        tested.

        Args:
            group: Test in this group alone. It is needed if subjects occur in several groups.
            alpha: The false discovery rate at which the summary and the exports count findings.
        """
        question = TraitQuestion(group, checked_alpha(alpha))
        found = module_traits(self._record, question)
        TRAITS.keep(self._record, question)
        return _described(found.table, found.summary, found.notices)

    def module_survival(
        self,
        time: str | None = None,
        event: str | None = None,
        event_value: object = None,
        group: str | None = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """Test each module's score against survival, by a Cox model that is stratified by group.

        Returns a row for each module: module, hazard_ratio (for one SD of the score), low, high,
        p_value, q_value. `.attrs` holds the `summary`, and `notices` that say what was taken as the
        event.

        Args:
            time: The column of times. By default, that of a usual pair such as OS_MONTHS and
                OS_STATUS.
            event: The column that says whether an event ended each time.
            event_value: Its value for an event. Needed unless that is 1, dead, deceased or true.
            group: Test in this group alone. It is needed if subjects occur in several groups.
            alpha: The false discovery rate at which the summary and the exports count findings.
        """
        net = self._record
        question = survival_columns.asked(net.data, time, event, event_value, group)
        question = replace(question, alpha=checked_alpha(alpha))
        found = module_survival(net, question)
        SURVIVAL.keep(net, question)
        return _described(found.table, survival_sentence(net, found), sentences(found.notes))

    def module_wiring(
        self,
        groups: Iterable[str] | None = None,
        versus_rest: str | None = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """Test which modules are wired differently between groups, by shuffling the labels.

        It needs no fit, and ten samples in each group. The latest result goes into the exports.

        Args:
            groups: Two groups, whose samples alone are used. By default all groups are compared.
            versus_rest: A group to set against all the others together.
            alpha: The false discovery rate over the modules.

        Returns:
            A row for each module of five genes or more, clearest first: `module`, `name`,
            `r_<group>` (its tightness: the mean correlation of its pairs), `tightest_in` (missing
            if its pairs are only rearranged), `p_value` and `q_value`. `.attrs` holds the `summary`
            and the `p_value` for whether the networks differ at all.

        >>> net.module_wiring().attrs["p_value"] < 0.05
        True
        """
        net = self._record
        settings = checked_comparison(net.data, groups, versus_rest, alpha)
        wiring = MODULE_WIRING.ask(settings, net)
        table = wiring_table(net.modules, wiring)
        table.attrs = {"p_value": wiring.p_value, "summary": wiring_summary(net.modules, wiring)}
        return table

    def name_modules(self, gene_sets: Any) -> pd.DataFrame:
        """From now on, name the modules by a GMT file or a dict of gene lists.

        Or by one built-in collection: "cell-types", "hallmark", "reactome" or "go".
        None is the default again. Returns the new `module_summary`.

        >>> red_cell = {"red cell": ["HBB", "HBD", "HBA2", "ALAS2"]}
        >>> net.name_modules(red_cell).term.dropna().tolist()
        ['red cell']
        """
        return module_summary(name_by(self._record, gene_sets).modules)

    def rename_modules(self, names: Mapping[int | str, str | None]) -> pd.DataFrame:
        """Give modules your own names. Returns the new `module_summary`.

        A module is given by its number, its name, or any of its genes. None takes a name back.
        Later networks of the same data start with these names.

        >>> "red cells" in net.rename_modules({"HBB": "red cells"}).name.tolist()
        True
        """
        return module_summary(rename_modules(self._record, names).modules)

    def module_genes(self, module: int | str | None = None) -> pd.DataFrame:
        """Returns the genes of one module, or of all, by how closely they follow its score.

        The columns are module, gene, follows_score (a correlation) and degree.

        >>> list(net.module_genes("HBB"))
        ['module', 'gene', 'follows_score', 'degree']
        """
        net = self._record
        return module_genes(net, None if module is None else module_number(net.modules, module))

    def save_module(self, module: int | str, path: PathLike) -> None:
        """Write one module alone: its genes if `path` ends in .csv, its graph if in .graphml.

        >>> net.save_module("HBB", folder / "red_cells.graphml")
        """
        net, target = self._record, user_path(path)
        content = module_file(net, module_number(net.modules, module), target.suffix)
        write_all(target.parent, {target.name: lambda: content})

    def enrichment(self, gene_sets: Any = None) -> pd.DataFrame:
        """Test each module and the top hubs for over-represented gene sets.

        By default these are Gene Ontology terms, among the analysed genes that have any, corrected
        within each module; "reactome", "hallmark" and "cell-types" are tested likewise. Given a GMT
        file or a dict of gene lists, all analysed genes are the background.

        Returns the overlaps, best first: tested, gene_set, overlap, tested_size, set_size, p_value,
        q_value, genes.

        >>> net.enrichment({"antibody": ["IGKC", "IGL@", "IGHM", "IGJ"]}).gene_set[0]
        'antibody'
        """
        if gene_sets is None:
            return in_collection(self._record)
        return enrichment_in(self._record, gene_sets)

    # Checks

    @property
    def checks(self) -> dict[str, Check]:
        """The checks that have been run on this network, by name."""
        checks = {name: Check._of(check) for name, check in checks_of(self._record).items()}
        histogram = HISTOGRAM.result(self._record)
        if histogram:
            checks[histogram.name] = Check._of(histogram)
        return checks

    def negative_control(self, runs: int = 20, *, seed: int = 0) -> Check:
        """Shuffle each gene within its group and repeat the analysis, to see what noise gives.

        Returns a `Check`, whose `values` have the links in each run's `noise`.

        >>> net.negative_control(5).passed
        True
        """
        return self._keep(negative_control(self._record, runs, seed))

    def stability(self, runs: int = 30, *, seed: int = 0) -> Check:
        """Repeat the analysis on random 80% of each group.

        Returns a `Check`, whose `values` have the share of runs that find each of the `edges` and
        `hubs`. Those tables then gain a column `stability`.

        >>> _ = net.stability(5)
        >>> float(net.edges.stability[0])
        1.0
        """
        return self._keep(stability(self._record, runs, seed))

    def p_value_histogram(self, *, seed: int = 0) -> Check:
        """Describe how the p-values are spread. Faulty data passes too, so a pass shows nothing.

        Returns a `Check`, whose `values` have the histogram's `counts`.

        >>> int(net.p_value_histogram().values["counts"].sum())
        11175
        """
        histogram = p_value_histogram(self._record, seed)
        HISTOGRAM.keep(self._record, histogram)
        return Check._of(histogram)

    def hidden_factors(self) -> Check:
        """Check for unrecorded factors, such as a batch, that move many genes together.

        Returns a `Check`, whose `values` have the number of `factors` in each group, and
        `edges`, which is 1 for each link that is no longer found once they are taken out.

        >>> net.hidden_factors().values["factors"].shape
        (3,)
        """
        return self._keep(hidden_factors(self._record))

    def replicate(self, other: Dataset | None = None) -> Replication:
        """Test each link in the `other` cohort, or else in the other half of the samples.

        With no cohort, links are found in one half and tested in the rest. Genes are matched by id
        or symbol, and the groups need not match. The latest `Replication` goes into exports and
        saved analyses.

        >>> list(net.replicate().edges)
        ['gene_a', 'gene_b', 'replicated', 'p_value', 'q_value']
        """
        second = None if other is None else dataset_record(other, "The second cohort")
        found = replicate(self._record, second)
        REPLICATION.keep(self._record, found)
        return Replication._of(found)

    @property
    def differences(self) -> "Differences | None":
        """The latest result of `fit.differences`, also in a reopened analysis; or None."""
        latest = DIFFERENCES.latest(self._record)
        return None if latest is None else Differences._of(latest)

    # To take away

    def plot(
        self,
        *,
        links: int | None = None,
        around: str | None = None,
        module: int | None = None,
        colour: str = "sign",
    ) -> Figure:
        """Returns a Plotly figure of the map, the strongest `links`, those `around` a gene, or a
        `module`.

        Links are coloured by "sign", "known", "replication" or the "group" in which they are
        strongest.

        >>> type(net.plot(around="IGKC")).__name__
        'Figure'
        """
        view = replace(self._record.choices.view.of_part(links, around, module), link_colour=colour)
        return network_figure(build_scene(self._record, view))

    def layout(
        self, links: int | None = None, around: str | None = None, module: int | None = None
    ) -> pd.DataFrame:
        """Returns where `plot` and the dashboard draw each gene: gene, x, y, radius. y points down.

        >>> net.layout().shape
        (138, 4)
        """
        view = self._record.choices.view.of_part(links, around, module)
        return layout_table(self._record, view)

    def to_networkx(self) -> nx.Graph:
        """Returns a graph of all genes, with their degree, and of the links, with their columns.

        >>> net.to_networkx().number_of_edges()
        144
        """
        return link_tables.graph(self._record)

    def precision(self, *, sparse: bool = False) -> dict[str, Any]:
        """Returns each group's precision matrix: positive definite, and zero off the edges.

        Each is a DataFrame, or a SciPy sparse array if `sparse`. The values come from the published
        method, and are in the data's units.

        >>> net.precision()["T-lineage"].shape
        (150, 150)
        """
        net = self._record
        return precision.precision_tables(
            net.fit, net.settings, net.linked.a, net.linked.b, as_sparse=sparse
        )

    def export(
        self,
        folder: PathLike,
        files: Iterable[str] | None = None,
        *,
        force: bool = False,
        figure: Mapping[str, Any] | None = None,
    ) -> list[Path]:
        """Write result files into `folder`, all or none, and return their paths.

        Args:
            files: By default all the tables that apply, results.xlsx, network.graphml, report.html,
                methods.txt, repeat_analysis.py, analysis.thp and, with levels, volcano.svg and
                heat_map.svg. There are also precision.csv, network.sif and figure.svg, and each
                picture as .pdf or .png.
            force: Replace earlier results.
            figure: May give the figure's `width` ("one" or "two" columns, or mm), `font_size` in
                points, `labels` ("auto", "all", "hubs" or "marked"), `whole`, to ignore a saved
                zoom, and `side_by_side`, for a panel for each group.

        >>> [path.name for path in net.export(folder, ["edges.csv", "figure.svg"])]
        ['edges.csv', 'figure.svg']
        """
        return export(self._record, user_path(folder), files, force=force, figure=figure)

    def save(self, path: PathLike) -> None:
        """Save the data, its preparation and all results as one file, for `open_analysis`.

        >>> net.save(folder / "leukaemia.thp")
        >>> len(thp.open_analysis(folder / "leukaemia.thp").edges)
        144
        """
        target = user_path(path)
        write_all(target.parent, {target.name: lambda: saved_analysis(self._record)})

    def __copy__(self) -> "Network":
        """The same links, with what is asked of them later kept apart."""
        return Network._of(copy.copy(self._record))

    def _keep(self, check: CheckRecord) -> Check:
        return Check._of(keep_check(self._record, check))

    def _headline(self) -> str:
        return self.summary

    def _preview(self) -> pd.DataFrame:
        return self.edges.filter(["gene_a", "gene_b", "p_value", "q_value"])


class Differences(Public):
    """Three separate tests, any of which can find something when the others do not.

    Made by `Fit.differences`.
    """

    _record: DifferencesRecord

    @property
    def summary(self) -> str:
        """The three answers in words."""
        return self._record.summary

    @property
    def p_value(self) -> float:
        """Do the networks differ at all? It is the overall p-value of `Network.module_wiring`."""
        return self._record.p_value

    @property
    def genes(self) -> pd.DataFrame:
        """The rewired genes, clearest first: gene, links (tested), statistic, p_value, q_value."""
        return self._record.genes

    @property
    def network(self) -> Network:
        """The links that differ. Its `settings` add `weighted`, `groups` and `versus_rest`."""
        return Network._of(self._record.network)

    def _headline(self) -> str:
        return shorten(self.summary, HEADLINE_LENGTH)

    def _preview(self) -> pd.DataFrame:
        return self.genes if len(self.genes) else self.network._preview()


def _described(table: pd.DataFrame, summary: str, notices: list[str]) -> pd.DataFrame:
    described = table.copy()
    described.attrs = {"summary": summary, "notices": notices}
    return described
