"""The data sets that come with the product."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from thp_core.data.notice import Notice
from thp_core.support.errors import require_choice
from thp_core.support.paths import SAMPLE_DATA

if TYPE_CHECKING:
    from thp_core.reading.matrix import Matrix

OVARIAN_GENES = (
    "These are 76 genes of a later KEGG apoptosis list, and only 32 of them are among the paper's "
    "87. Its hubs MYD88, PIK3R5, FAS, PIK3CG, TRADD and IL1B are absent, so this is not the "
    "paper's figure."
)
TOTHILL = "Real data from Tothill et al. (2008), Clin Cancer Res 14:5198; GEO GSE9891."
CHIARETTI = (
    "Real data from Chiaretti et al. (2004), Blood 103:2771, through Bioconductor's ALL "
    "(Artistic License 2.0)."
)
PAPER_SETTINGS = {"method": "published", "correction": "none", "alpha": 0.001}
PAPER_EXAMPLE = "ovarian-paper"
# The series has 51 MB and its platform's table 9, as others who fetched them report.
PAPER_DOWNLOAD = "about 60 MB from GEO"
PAPER_HUBS = {  # the paper's table of the top ten, by test; the linear one with the signs + +
    "chi": "NFKB1 MYD88 CSF2RB PIK3R5 BIRC3 PIK3CG FAS IL1B CAPN1 NFKBIA",
    "linear": "MYD88 NFKB1 CSF2RB PIK3R5 FAS PIK3CG TRADD BIRC3 IL1B NFKBIA",
}


@dataclass(frozen=True)
class Example:
    title: str
    summary: str
    purpose: str
    notices: list[str]
    file: str | None = None  # in the sample data; otherwise it is downloaded
    settings: dict[str, Any] = field(default_factory=dict)  # what the dashboard opens it with


SUBTYPES = (
    "C1 is the stromal subtype, C2 the immune, C3 of low malignant potential, C4 differentiated and"
    " C5 proliferative."
)

EXAMPLES = {
    "ovarian": Example(
        "Ovarian cancer: the paper's cohort",
        "191 patients in two groups, 76 genes.",
        "The stromal subtype C1 against the rest. Best for the paper's tests and hubs.",
        [TOTHILL, OVARIAN_GENES],
        settings=PAPER_SETTINGS,
    ),
    "ovarian-tcga": Example(
        "Ovarian cancer: TCGA",
        "511 patients in four subtypes, 881 genes.",
        "Best for named modules, the map, and what differs between subtypes.",
        [
            (
                "Real data from the Cancer Genome Atlas Research Network (2011), Nature 474:609, "
                "through the R package eclust, with the subtypes of Helland et al. (2011), PLoS "
                "ONE 6:e18064."
            ),
            (
                "C1 is the stromal subtype, C2 the immune, C4 the differentiated and C5 the "
                "proliferative. The genes are those that tell them apart."
            ),
        ],
    ),
    "ovarian-subtypes": Example(
        "Ovarian cancer: all subtypes",
        "The paper's study by subtype: 251 patients.",
        f"Shows what happens to a group that is too small. {SUBTYPES}",
        [TOTHILL, OVARIAN_GENES],
    ),
    PAPER_EXAMPLE: Example(
        "Ovarian cancer: the paper's genes",
        f"All 87 genes. Downloads {PAPER_DOWNLOAD}.",
        "The paper's 191 patients and its settings. Hubs sets the paper's top ten beside ours.",
        [
            TOTHILL,
            (
                "The genes are KEGG's apoptosis pathway (Kanehisa and Goto 2000), as MSigDB 7.5.1 "
                "has it. The paper prints no list, but this one has its size and all its hubs."
            ),
        ],
        settings=PAPER_SETTINGS,
    ),
    "leukaemia": Example(
        "Leukaemia",
        "112 patients in three subtypes, 150 genes.",
        "A quick first look, with no download.",
        [CHIARETTI],
        "leukaemia.csv",
    ),
    "leukaemia-small": Example(
        "Leukaemia: a small study",
        "6 + 6 of those patients.",
        "Shows what to expect from few samples.",
        [CHIARETTI],
        "leukaemia.csv",
    ),
    "ovarian-simulated": Example(
        "Ovarian cancer (simulated)",
        "Simulated from the paper's cohort.",
        "Stands in for it when there is no connection.",
        [
            "These values are simulated, from a network estimated on the ovarian cohort. They "
            "describe no patient."
        ],
        "ovarian_simulated.csv",
    ),
}


def read_example(name: str) -> "Matrix":
    # Imported here so that the Start page can list the examples without loading NumPy.
    from thp_core.data.recipe import Recipe
    from thp_core.data.source import Source
    from thp_core.downloads import ovarian, small_leukaemia, tcga_ovarian
    from thp_core.reading.formats.detect import read_file
    from thp_core.reading.roles.orientation import Hints

    require_choice("example", name, list(EXAMPLES))
    example = EXAMPLES[name]
    if example.file:
        matrix = read_file(Source(str(SAMPLE_DATA / example.file)), Recipe(), Hints())
    elif name == PAPER_EXAMPLE:
        from thp_core.downloads import paper_example

        matrix = paper_example.cohort(PAPER_DOWNLOAD)
    else:
        readers = {
            "ovarian": ovarian.paper_cohort,
            "ovarian-subtypes": ovarian.all_subtypes,
            "ovarian-tcga": tcga_ovarian.cohort,
        }
        matrix = readers[name]()
    if name == "leukaemia-small":
        matrix = small_leukaemia.first_patients(matrix)
    return matrix.noting(*(Notice("origin", sentence) for sentence in example.notices))
