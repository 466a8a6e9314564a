"""What titles say: by their words, and by the pattern that most of them follow."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from thp_core.reading.roles import vocabulary

_STATISTIC_WORD = re.compile(
    r" (log ?(2|10)? ?(fc|cpm|ratio)|lfc|fold ?change"
    r"|p ?val(ue)?s?|p ?adj|adj ?p|q ?val(ue)?s?|fdr"
    r"|base ?mean|ave ?expr|mean|average|avg|median|st ?dev|std ?err"
    r"|statistic|[tz] ?score|t ?test|anova) "
)
_CONTRAST = re.compile(r" (vs|versus) ")
_SAMPLE_WORD = re.compile(
    r" (age|purity|ploidy|survival|months|days|years|score|stage|grade|status"
    r"|percent|pct|fraction|depth|reads|size|weight|height|dose|time|batch) "
)
SHORT_STATISTIC = re.compile(r"[tbfzpq]|lr|fc|se|df", re.IGNORECASE)  # samples can be called so too
STAR_ROWS = {"N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"}
_HTSEQ = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
SUMMARY_ROWS = STAR_ROWS | {prefix + name for name in _HTSEQ for prefix in ("", "__", "X__")}
READ_SUMMARY = re.compile("|".join([*sorted(SUMMARY_ROWS), r"Unassigned_\w+"]))


def _words(title: str) -> str:
    """In lower case, each with a space on both sides."""
    apart = re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])", " ", title[:200])
    return " " + re.sub(r"[\W_]+", " ", apart).lower() + " "


def has_statistic_word(title: str) -> bool:
    """Whether a whole word of the title names a statistic.

    >>> titles = ["KO.log2FoldChange", "Detection Pval", "PVALB", "FC1"]
    >>> [has_statistic_word(title) for title in titles]
    [True, True, False, False]
    """
    return bool(_STATISTIC_WORD.search(_words(title)))


def names_contrast(title: str) -> bool:
    return bool(_CONTRAST.search(_words(title)))


def has_sample_word(title: str) -> bool:
    return bool(_SAMPLE_WORD.search(_words(title)))


def shape(title: str) -> str:
    """The title with a for each run of letters and 0 for each number: a_0 for WT_12."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", title))


def in_series(titles: Sequence[str]) -> list[bool]:
    """Whether each title is one of several that are numbered alike, as samples mostly are.

    >>> in_series(["WT_1", "WT_2", "KO_1", "log2 ratio", "Score"])
    [True, True, True, False, False]
    """
    shapes = list(map(shape, titles))
    stems = [re.sub(r"\d+", "0", title) for title in titles]
    by_shape, by_stem = Counter(shapes), Counter(stems)
    return [
        "0" in own and (by_shape[own] >= 3 or by_stem[stem] >= 2)
        for own, stem in zip(shapes, stems, strict=True)
    ]


_SPELLINGS: tuple[Callable[[str], object], ...] = (
    re.compile(r"(?!orf)[a-z]{3}").search,  # a word in lower case, but not that of C1orf112
    re.compile(r"[ _%(]").search,
    re.compile(r"[a-z]").match,
)
_KINDS: tuple[Callable[[str], object], ...] = (
    lambda title: not vocabulary.GENE_ID.search(title),
    lambda title: not re.search(r"\d", title),
)


def odd_one_out(usual: Sequence[str]) -> Callable[[str], bool]:
    """Returns a test of whether a title is written as few of the `usual` ones are."""
    total = max(len(usual), 1)
    few = max(0.1, 1.5 / total)  # a judgement: a tenth, or in a short list a single title

    def share(trait: Callable[[str], object]) -> float:
        return sum(bool(trait(title)) for title in usual) / total

    rare = [trait for trait in _SPELLINGS if share(trait) < 2 * few]
    rare += [trait for trait in _KINDS if share(trait) < few]
    return lambda title: any(trait(title) for trait in rare)
