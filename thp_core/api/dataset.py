"""`Dataset`, and the ways to make one."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.levels.levels import find_levels
from thp_core.api.public import Public
from thp_core.data.components import principal_components
from thp_core.data.dataset import DataRecord
from thp_core.data.notice import sentences
from thp_core.data.recipe import Recipe
from thp_core.export.files import export
from thp_core.knowledge.gene_names import names_of
from thp_core.network.network import without_links
from thp_core.preparing.annotations import annotation_table
from thp_core.preparing.arrays import from_arrays
from thp_core.preparing.loading import load_recipe
from thp_core.preparing.sample_checks import check_samples
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.paths import PathLike, user_path


class Dataset(Public):
    """The same genes, measured in one or more groups of samples.

    Made by `load`, `example` or `from_arrays`.
    """

    _record: DataRecord

    def __init__(self, genes: list[str], groups: dict[str, Floats], **details: Any) -> None:
        self._hold(DataRecord(genes, groups, **details))

    @classmethod
    def from_arrays(
        cls, groups: Mapping[Any, ArrayLike], genes: Iterable[str] | None = None
    ) -> "Dataset":
        """Wrap one samples × genes array for each group.

        Nothing is repaired: unusable values raise `DataError`.

        >>> import numpy as np
        >>> x = np.random.default_rng(0).normal(size=(50, 4))
        >>> thp.Dataset.from_arrays({"C1": x[:20], "rest": x[20:]}, genes=list("ABCD"))
        Dataset(4 genes; C1: 20, rest: 30)
        """
        return cls._of(from_arrays(groups, genes))

    @property
    def genes(self) -> list[str]:
        """The genes that are chosen for the network. Levels are tested in all genes."""
        return self._record.genes

    @property
    def groups(self) -> dict[str, Floats]:
        """For each group, its values as samples × genes."""
        return self._record.groups

    @property
    def sizes(self) -> dict[str, int]:
        """The number of samples in each group."""
        return self._record.sizes

    @property
    def samples(self) -> dict[str, list[str]]:
        """For each group, its sample names."""
        return self._record.samples

    @property
    def covariates(self) -> dict[str, Floats]:
        """For each group, the columns that are regressed out. Empty if there are none."""
        return self._record.covariates

    @property
    def title(self) -> str:
        """What the data is called in pages and reports."""
        return self._record.title

    @property
    def notices(self) -> list[str]:
        """Each change that was made to the input, and each warning about it."""
        return self._record.notices

    def gene_info(self) -> pd.DataFrame:
        """Returns a row for each gene, in order: gene, symbol, name, ensembl, entrez, band.

        Genes are recognised by symbol or id. For a species other than human, `human_orthologue`
        follows, and `name` is that gene's.
        What is not known is missing. If the genes were renamed on loading, `file_id` follows.

        >>> thp.example("leukaemia").gene_info().loc[0, ["gene", "symbol", "name"]].tolist()
        ['ADFP', 'PLIN2', 'perilipin 2']
        """
        return names_of(self._record).table()

    @property
    def annotations(self) -> pd.DataFrame:
        """The other columns about the samples: a row for each, by name, group after group.

        Numbers are numbers. An empty cell is missing, and so is a rare word among numbers.
        """
        return annotation_table(self._record)

    def components(self, n: int = 5) -> pd.DataFrame:
        """Returns a row for each sample: sample, group, PC1, PC2 and so on.

        They come from the 1,000 most variable of all genes, centred and not scaled.
        `attrs` has each component's share of their variance, as in `attrs["PC1"]`.

        Args:
            n: How many components. There are at most as many as genes, and fewer than samples.

        >>> list(thp.example("leukaemia-small").components(2))
        ['sample', 'group', 'PC1', 'PC2']
        """
        return principal_components(self._record, n).table()

    def sample_checks(self) -> pd.DataFrame:
        """Returns a row for each sample: sample, group, odd, alike, alike_group, spread.

        A sample is `odd` if its `spread` around its group is over 1.5 times the group's median.
        `alike` names the nearest sample that looks like a repeat of it, and is otherwise missing.
        With under 30 genes nothing is checked, and `spread` is missing.

        >>> int(thp.example("leukaemia").sample_checks().alike.count())
        0
        """
        return check_samples(self._record).table()

    def levels(
        self,
        groups: Iterable[str] | None = None,
        versus_rest: str | None = None,
        *,
        interaction: bool = False,
        trait: str | None = None,
        alpha: float = 0.05,
    ) -> pd.DataFrame:
        """Returns which genes differ in level, by limma's moderated test, clearest first.

        Counts get voom's precision weights. With no argument, all groups are compared, and of two
        the change is the other less the reference. The latest result goes into the exports.

        Args:
            groups: Two groups, for the first less the second; or more, for an F test of those.
            versus_rest: A group to set against the mean of the other groups' means.
            interaction: For groups made of two columns: does the second's effect depend on the
                first?
            trait: A column of numbers, such as a weight or a dose, for each gene's slope on it.
                `groups` may then name the one or more groups to use.
            alpha: The false discovery rate at which the summary and the exports count genes.

        Returns:
            A row for every gene, those that are too low to test last. `.attrs` holds the `summary`
            and any `notices`. The columns are `gene`, `symbol`, `log2_change` (for an F test, the
            highest mean less the lowest; for a trait, the slope), `higher_in`, `p_value`,
            `q_value`, `mean` (log2), `statistic` (t or F), `low` and `high` (the 95% interval of a
            single change), and `absent_in` (a side with no value at all; there is then no change).

        >>> int((thp.example("leukaemia").levels().q_value <= 0.05).sum())
        104
        """
        asked = {"interaction": interaction, "trait": trait}
        found = find_levels(self._record, groups, versus_rest, alpha, **asked)
        table = LEVELS.keep_with_data(found).table.reset_index(drop=True)
        notices = found.notices + sentences(found.warnings)
        table.attrs = {"summary": found.summary, "notices": notices}
        return table

    def export(
        self,
        folder: PathLike,
        files: Iterable[str] | None = None,
        *,
        force: bool = False,
        figure: Mapping[str, Any] | None = None,
    ) -> list[Path]:
        """Write the levels and what goes with them, with no network. See `Network.export`.

        >>> data = thp.example("leukaemia-small")
        >>> [path.name for path in data.export(folder, ["levels.csv", "volcano.pdf"])]
        ['levels.csv', 'volcano.pdf']
        """
        study = without_links(self._record)
        return export(study, user_path(folder), files, force=force, figure=figure)

    def __repr__(self) -> str:
        return repr(self._record)

    def _preview(self) -> pd.DataFrame:
        return pd.DataFrame(self.sizes.items(), columns=["group", "samples"])


def dataset_record(data: object, needed_by: str) -> DataRecord:
    if not isinstance(data, Dataset):
        raise DataError(
            f"{needed_by} needs a Dataset, not a {type(data).__name__}. Make one with load or "
            "Dataset.from_arrays."
        )
    return data._record


def load(
    data: Any,
    labels: Any = None,
    group: str | None = None,
    *,
    sheet: str | None = None,
    label_sheet: str | None = None,
    genes_in: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
    roles: Mapping[str, str] | None = None,
    measure: str | None = None,
    missing: Iterable[str] = (),
    one_group: bool = False,
    leave_out: Iterable[str] = (),
    merge: Mapping[str, Iterable[str]] | None = None,
    versus_rest: str | None = None,
    reference: str | None = None,
    assign: Mapping[str, str] | None = None,
    subject: str | Mapping[str, Any] | None = None,
    same_subject: Iterable[Iterable[str]] = (),
    drop_samples: Iterable[str] = (),
    values: str = "auto",
    transform: str = "auto",
    normalise: str = "auto",
    zeros: str = "auto",
    max_missing: float = 0.2,
    repeated_genes: str = "highest",
    repeated_samples: str = "first",
    covariates: Iterable[str] = (),
    column_types: Mapping[str, str] | None = None,
    top: int | None = None,
    genes: Iterable[str] | None = None,
    gmt: Any = None,
    gene_set: str | None = None,
    also: Iterable[str] = (),
    also_differing: Iterable[str] = (),
    symbols: Any = None,
    name_column: str | None = None,
    species: str = "auto",
    drop_controls: bool | None = None,
    **options: Any,
) -> Dataset:
    """Read expression values and their labels, repair what safely can be, and list each change.

    Args:
        data: A file, a folder or an archive; or a list of files, one for each group or sample;
            or the accession of a GEO series, such as "GSE9891", which is then downloaded.
            Or a DataFrame or an AnnData, which is read as its file would be, and never changed.
        labels: A label file, a DataFrame or a Series, or a list of them, joined by sample id.
        group: The column that holds the groups. Needed only if more than one column could.
            Also "genotype + treatment", "age cut at median" or "age cut at 60".
        sheet: Which sheet of a workbook, object of an R file, file of an archive, or GEO platform.
        label_sheet: The sheet of an Excel label file.
        genes_in: "rows" or "columns".
        decimal: "." or ",".
        encoding: That of text files, such as "cp1250".
        roles: What a row or column is, by its title, as in {"logFC": "statistic"}.
        measure: Which of several values for each sample to read, such as "FPKM".
        missing: Further words or codes that stand for a gap.
        one_group: Analyse all samples as one group.
        leave_out: Groups that are not analysed.
        merge: The groups in each new one, as in {"Luminal": ["LumA", "LumB"]}.
        versus_rest: A group to set against all the others together.
        reference: The group that changes in level are measured from. By default it is the one
            called control, untreated, wild type or the like.
        assign: The group of single samples, as {sample: group}.
        subject: The column that says which samples come from one individual, litter or donor; or
            {sample: subject}; or "barcode" for TCGA's patients; or "sample names" for the part of
            the names that repeats. By default subjects are found, with a notice; "none" undoes
            that. In a group, a subject's counts are summed, and its other values averaged.
        same_subject: Further samples that are one subject, as in [["S01", "S02"]].
        drop_samples: Samples that are not analysed. "S7 of tumour" names one of several S7.
        values: What the values are, if they were misjudged: "counts", "estimated-counts", "rates",
            "intensities", "linear", "logs", "log-ratios", "z-scores", "calls" or "taxa". A named
            `transform` or `normalise` wins over it.
        transform: Whether to take logs: "none", "log2", or "log2-cpm", which also takes the values
            for counts.
        normalise: How to even out depth or loading: "ratios" (the median of ratios), "total" or
            "none". It alone decides the division, whatever the `transform`.
        zeros: Whether a zero is "missing" or "measured".
        max_missing: The share of a gene's values in a group that may be missing, for the network.
        repeated_genes: Of genes with one name, keep the "highest", their "mean", or "all".
        repeated_samples: Of samples with one name, keep the "first", their "mean", or "all".
        covariates: Columns to adjust for, such as a batch.
        column_types: "category" or "number" for a column, where the default is wrong, as in
            {"dose": "number"}. By default a covariate of numbers is a category if it is a factor,
            is titled like a batch or litter, or has up to 12 values, each in 3 subjects or more.
        top: Keep this many genes: those that vary most within groups.
        genes: Keep only these genes, by any of their names.
        gmt: A GMT file, for `gene_set`.
        gene_set: Keep only the genes of this set.
        also: Genes to analyse besides those chosen, by any of their names.
        also_differing: The same, for genes that were picked because their level differs between
            the groups. The methods paragraph then says so.
        symbols: A table that maps ids to gene symbols.
        name_column: The column of the data file that names the genes.
        species: "human", "mouse", "rat", "zebrafish", "fly", "worm" or "yeast", where the ids do
            not tell; or "other", so that nothing is looked up.
        drop_controls: Control probes and spike-ins that are known by name stay out of the network.
            True sets them aside altogether, and False treats them as genes.
        **options: Any other keyword raises `DataError`.

    >>> thp.load("sample_data/leukaemia.csv", versus_rest="T-lineage", top=50)
    Dataset(50 genes; rest: 79, T-lineage: 33)
    """
    keywords = {name: value for name, value in locals().items() if name not in ("data", "options")}
    return Dataset._of(load_recipe(Recipe.of(files=data, **keywords, **options)))


def example(name: str = "leukaemia", **options: Any) -> Dataset:
    """Returns one of the examples. The real ovarian ones are downloaded on first use.

    Args:
        name: "leukaemia", "leukaemia-small" (its first 6 + 6 patients of B and T lineage),
            "ovarian-tcga", "ovarian", "ovarian-subtypes", "ovarian-simulated", or "ovarian-paper"
            (the paper's 87 genes, which takes about 60 MB from GEO).
        **options: Those of `load`.

    >>> thp.example("leukaemia").sizes
    {'B BCR-ABL': 37, 'B no fusion': 42, 'T-lineage': 33}
    """
    return Dataset._of(load_recipe(Recipe.of(example=name, **options)))
