"""One name for each thing, wherever it is shown: plain words first, the paper's term second."""

METHODS = {"calibrated": "Rank-based (calibrated)", "published": "As in the paper (published)"}
CORRECTIONS = {
    "fdr": "Limit the share of false links",
    "bonferroni": "Guard against any false link",
    "none": "No allowance for many pairs",
    "recovery": "Only near-certain links",
}
ALTERNATIVES = {
    "two-sided": "Either way (two-sided)",
    "greater": "As set (greater)",
    "less": "Reversed (less)",
}
WHERE_TO_REPORT = (
    "Please report this message and what you did, but no patient data, in the issue tracker of "
    "the repository that you got THP Explorer from, or to whoever gave it to you. "
    "See “Reporting a fault” in docs/contributing.md."
)
CITATION = (
    "Ren Z, Kang Y, Fan Y, Lv J (2019). Tuning-free heterogeneous inference in massive networks. "
    "Journal of the American Statistical Association 114(528), 1908–1925. Preprint: Tuning-free "
    "heterogeneity pursuit in massive networks, arXiv:1606.03803."
)


def plain_words(name: str) -> str:
    """A name from these tables without the paper's term.

    >>> plain_words(METHODS["calibrated"])
    'Rank-based'
    """
    return name.partition(" (")[0]
