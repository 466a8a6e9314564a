"""The options that the commands share."""

from collections.abc import Callable

import click

from thp_core.data.recipe import CHOICES, ROLES

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Callable[..., None]) -> Callable[..., None]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _choice(name: str, text: str) -> Decorator:
    return click.option(f"--{name.replace('_', '-')}", type=click.Choice(CHOICES[name]), help=text)


server = together(
    click.option(
        "--port", type=click.IntRange(1, 65535), help="Default: the first free one from 8501."
    ),
    click.option("--no-browser", is_flag=True, help="Do not open a browser."),
)
reading = together(
    click.argument("files", metavar="DATA...", nargs=-1, required=True),
    click.option(
        "--labels", metavar="FILE", multiple=True, help="A label file. Repeat it for more than one."
    ),
    click.option(
        "--group",
        metavar="COLUMN",
        help="The column that holds the groups, or such as 'sex + diet' or 'age cut at median'.",
    ),
    click.option(
        "--sheet",
        help="Which sheet of a workbook, object of an R file, file of an archive, or GEO platform.",
    ),
    click.option("--label-sheet", help="The sheet of an Excel label file."),
    _choice("genes_in", "Which way round the table is."),
    _choice("decimal", "The decimal mark."),
    click.option("--encoding", help="The encoding of text files, such as cp1250."),
    click.option(
        "--role",
        "--roles",
        "roles",
        metavar="TITLE=ROLE",
        multiple=True,
        help=f"What a column or row is: {', '.join(ROLES)}.",
    ),
    click.option(
        "--measure",
        help="Which of several values for each sample to read, such as FPKM, a layer or an assay.",
    ),
    click.option(
        "--missing",
        metavar="CODE",
        multiple=True,
        help="A further word or number that stands for a gap.",
    ),
    click.option(
        "--assign",
        metavar="SAMPLE GROUP",
        nargs=2,
        multiple=True,
        help="Put this sample into this group.",
    ),
)
preparing = together(
    click.option("--one-group", is_flag=True, help="Analyse all samples as one group."),
    click.option("--leave-out", metavar="GROUP", multiple=True, help="A group to leave out."),
    click.option(
        "--merge",
        metavar="OLD NEW",
        nargs=2,
        multiple=True,
        help="Put the group OLD into the group NEW.",
    ),
    click.option("--versus-rest", metavar="GROUP", help="Set one group against all the others."),
    click.option("--reference", metavar="GROUP", help="The group that changes are measured from."),
    click.option(
        "--subject",
        metavar="COLUMN",
        help='The column that says which samples come from one individual, "barcode" for TCGA, or '
        '"sample names". By default subjects are found; "none" undoes that.',
    ),
    click.option(
        "--subject-of",
        metavar="SAMPLE SUBJECT",
        nargs=2,
        multiple=True,
        help="Give this sample this subject, in place of a column.",
    ),
    click.option(
        "--same-subject",
        metavar="SAMPLE SAMPLE",
        nargs=2,
        multiple=True,
        help="Treat these two samples as one subject.",
    ),
    click.option(
        "--drop-sample",
        "drop_samples",
        metavar="SAMPLE",
        multiple=True,
        help="A sample to leave out. Repeat it for more than one.",
    ),
    click.option(
        "--covariate", "covariates", metavar="COLUMN", multiple=True, help="A column to adjust for."
    ),
    click.option(
        "--column-type",
        "--column-types",
        "column_types",
        metavar="COLUMN=TYPE",
        multiple=True,
        help="Whether a column is a category or a number, where the default is wrong.",
    ),
    _choice("values", "What the values are, if they were misjudged."),
    _choice("transform", "Whether to take logs. The division is left to --normalise."),
    _choice("normalise", "How to even out depth: by the median of ratios, by totals, or not."),
    _choice("zeros", "Whether a zero is a gap or a measurement."),
    click.option(
        "--max-missing",
        type=float,
        help="The share of a gene's values that may be missing. Default: 0.2.",
    ),
    _choice("repeated_genes", "What to keep of genes with the same name."),
    _choice("repeated_samples", "What to keep of samples with the same name."),
    click.option("--symbols", metavar="FILE", help="A table that maps ids to gene symbols."),
    click.option(
        "--name-column", metavar="COLUMN", help="The column of the data file that names the genes."
    ),
    _choice("species", "Whose genes these are, where their ids do not tell."),
    click.option(
        "--drop-controls/--keep-controls",
        default=None,
        help="Set control probes and spike-ins aside altogether, or treat them as genes. Default: "
        "they stay out of the network.",
    ),
    click.option(
        "--top", metavar="N", type=int, help="Keep the N genes that vary most within groups."
    ),
    click.option("--genes", metavar="A,B,C", help="Keep only these genes."),
    click.option("--gmt", metavar="FILE", help="A GMT file, for --gene-set."),
    click.option("--gene-set", metavar="NAME", help="Keep only the genes of this set."),
    click.option(
        "--also",
        metavar="A,B,C",
        multiple=True,
        help="Genes to analyse besides those chosen, by any of their names.",
    ),
    click.option(
        "--also-differing",
        metavar="A,B,C",
        multiple=True,
        help="The same, for genes picked because their level differs. The methods say so.",
    ),
)
