"""What column names and ids usually mean in this field."""

import re
from collections.abc import Sequence

from thp_core.reading.sample_ids import BARCODE


def whole(pattern: str) -> re.Pattern[str]:
    """Matches a whole name, in any letter case.

    A space in the pattern stands for any separator, or none.
    """
    return re.compile("(?:" + pattern.replace(" ", r"[\W_]*") + r")\Z", re.IGNORECASE)


GENE_NAME_COLUMN = whole(
    r"(hugo|hgnc|mgi|official|external|ensembl|gene|probe|probeset|transcript|feature|protein|tracking|target|tx)"
    r"( (gene|set))?( (symbol|name|id|identifier))?s?|symbols?|id ref|composite element"
    r" ref|hybridization ref"
)
GENE_ANNOTATION = whole(
    r"((gene|transcript|tx|exon|exonic|effective|feature|chrom|chr|cds|percentage|ncbi|seq) ){0,2}"
    r"(entrez.*|length|len|width|size|start|end|stop|pos|position|strand|chr|chrom|chromosome|gc|names|biotype|type"
    r"|description|title|annotation|locus|cytoband|band|version)("
    r" (position|pos|site|name|content|bp|kb|hg\d+))* "
    r"|(ncbi|hgnc|gene|tax|unigene|omim|mim|locus link)( gene)?( id)?|gweight|gorder"
    r"|mean|average|median|sum|total"
    # What a search of spectra says about each protein. R writes # Peptides as X..Peptides.
    r"|x? (number of )?((unique|razor) ){0,2}(peptides|psms|aas|protein groups)"
    r"( by search engine.*)?"
    r"|(sequence )?coverage (in percent)?|mw (in )?kda |calc pi"
    r"|sum pep score|score (sequest|mascot).*"
)
STATISTIC = whole(
    r"base mean|ave expr|log2? (fc|cpm|fold change)|lfc se|stat|p val(ue)?|p adj|adj p"
    r" val(ue)?|fdr|q val(ue)?"
    r"|sd|variance|abundance ratio.*|abundances grouped (cv|count).*|exp q value.*"
)
TOTAL = whole(r"(grand |sub )?totals?( (counts?|reads))?|sum|mean|average|median|std? dev")
ANALYTE = whole(
    r"(metabolite|biochemical|compound|analyte|assay|lipid|entrez gene symbol|seq id)( (name|id))?"
)
ABOUT_ASSAYS = whole(  # rows among the samples, where each column is an assay
    r"panel( version)?|assay( warning)?|uniprot( id)?|olink id|units?|missing (data )?freq "
    r"|normali[sz]ation|((plate|max|plate specific) )?(lod|lql|[lu]loq)|lowest quantifiable level"
)
UNITS_TITLE = whole(r" (units? )?")  # such a row often has no title
TEST_RESULT = whole(r"log2? (fc|fold change)|p val(ue)?|p adj|adj p val(ue)?|fdr")
SAMPLE_NAME_COLUMN = whole(
    r"(sample|patient|subject|case|cell|donor|specimen|barcode)s?( (id|name|no|number|barcode))?"
)
GROUP_COLUMN = whole(
    r"((sub|sample|tumou?r|molecular|cell|disease) )?(group|type|class|cluster|label|condition)s?("
    r" (id|no|code|label))?"
    r"|pam50|phenotype|genotype|treatment|diagnosis|tissue|cohort|arm"
)
BATCH_COLUMN = whole(
    r"(.*[\W_])?(batch|plate|run|lane|site|centre|center|chip|slide|pool)( (id|no|number))?"
)
SAMPLE_ANNOTATION = whole(
    r"age([\W_].*)?|sex|gender|bmi|stage|grade|time|day|dose|status|event|survival|purity|rin|replicate|rep|weight"
    r"|(os|dfs|pfs|rfs|survival) (time|months|days|status|event)|library size|eweight|eorder"
)
# Symbols in the fly, the zebrafish or older human lists.
ALSO_GENES = ("arm", "cell", "chip", "rep", "rin", "run")
PLAIN_ID_COLUMN = whole(r"|id|ids|name|index|no|x|row( names?)?|unnamed 0")

SAMPLE_ID = re.compile(
    rf"^(GSM|[SED]R[RXS]|SAM[NED]A?)\d{{4,}}|^({BARCODE.pattern})|\.(bam|cel|sam)(\.gz)?$"
    r"|^(sample|patient|subject|donor|cell)[\W_]?\d+$",
    re.IGNORECASE,
)
GENE_ID = re.compile(
    r"^ENS[A-Z]*[GTP]R?\d{6,}|_at$|^(ILMN_|[NX][MR]_|MIMAT|A_\d\d_P|LOC)\d+|^(?i:gene|probe)[\W_]?\d+$"
    r"|^seq[._]\d+[._]\d+$"  # SomaScan
)

_MONTH = "(jan|feb|mar|mrz|mär|apr|may|mai|jun|jul|aug|sep|sept|oct|okt|nov|dec|dez)"
_DATE = re.compile(
    rf"\d\d?[-/. ]+{_MONTH}([-/. ]+\d{{2,4}})?|{_MONTH}[-/. ]\d\d"
    r"|\d{4}-\d\d-\d\d([ T][\d:]+)?|\d\d?[/.]\d\d?[/.]\d{2,4}",
    re.IGNORECASE,
)
_DAY_NUMBER = re.compile(r"(3[6-9]|4[0-7])\d{3}")


def describes_samples(name: str) -> bool:
    return any(
        kind.match(name)
        for kind in (SAMPLE_NAME_COLUMN, GROUP_COLUMN, BATCH_COLUMN, SAMPLE_ANNOTATION)
    )


def describes_genes(name: str) -> bool:
    return bool(
        GENE_NAME_COLUMN.match(name) or GENE_ANNOTATION.match(name) or STATISTIC.match(name)
    )


def share_matching(pattern: re.Pattern[str], names: Sequence[str]) -> float:
    some = names[:: max(len(names) // 500, 1)]
    return sum(bool(pattern.search(name)) for name in some) / max(len(some), 1)


def date_like(genes: Sequence[str]) -> list[str]:
    """Symbols that a spreadsheet turned into dates, or into the day numbers behind them.

    >>> date_like(["TP53", "1-Mar", "SEPT2", "2021-09-02", "44441", "MARCH1"])
    ['1-Mar', '2021-09-02', '44441']
    """
    among_symbols = sum(gene.isdigit() for gene in genes) < len(genes) / 5
    return [g for g in genes if _DATE.fullmatch(g) or (among_symbols and _DAY_NUMBER.fullmatch(g))]


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sorts C2 before C10."""
    return [
        int(part) if i % 2 else part.casefold()
        for i, part in enumerate(re.split(r"([0-9]{1,18})", name))
    ], name


def made_distinct(names: Sequence[str]) -> list[str]:
    """Number the repeats: A, A (2), A (3)."""
    taken, latest, result = set(names), dict[str, int](), []
    for name in names:
        new = name
        if name in latest:
            while new in taken:
                latest[name] += 1
                new = f"{name} ({latest[name]})"
            taken.add(new)
        latest.setdefault(name, 1)
        result.append(new)
    return result
