"""Which lines among the genes describe the samples, or sum up the other lines.

A line is a row or a column. The limits here are judgements, which lean towards keeping a gene.
"""

import re
from collections import Counter
from collections.abc import Container
from functools import cached_property

import numpy as np

from thp_core.reading.roles import number_traits, titles, vocabulary
from thp_core.reading.roles.number_traits import NumberTraits
from thp_core.reading.roles.orientation import recognised
from thp_core.reading.roles.verdicts import BY_TITLE, Verdict, Verdicts
from thp_core.reading.table_layout import MEASUREMENT, SAMPLE_ANNOTATION, SUMMARY
from thp_core.support.arrays import Floats

EDGE = 40  # the lines at each end that are looked at closely; annotations are put there
MOST_SUSPECTS = 2000  # bounds the time spent on a whole transcriptome
MOST_DOUBTS = 5  # with more, the genes are just varied, and a list of doubts would be noise
FEWEST_GENES = 5  # fewer do not show what a usual gene looks like
JUDGED_SAMPLES = 100  # bounds the time spent on a large cohort
KNOWN_SHARE = 0.7  # leaves room for the outdated symbols that real tables have
NUMBERED_SHARE = 0.9  # leaves room for a few control probes

_SUM = Verdict(SUMMARY, "it is the sum of the genes")


def summaries(lines: dict[int, str], *, of_reads: bool) -> Verdicts:
    """A spreadsheet's row of sums would be linked to every gene."""
    found = {}
    for i, title in lines.items():
        if of_reads and titles.READ_SUMMARY.fullmatch(title):
            why = "HTSeq, STAR or featureCounts tallies the reads of no gene there"
            found[i] = Verdict(SUMMARY, why)
        elif vocabulary.TOTAL.match(title):
            found[i] = Verdict(SUMMARY, BY_TITLE)
    return {} if len(found) == len(lines) else found


def annotations(
    lines: dict[int, str], values: Floats, samples: list[int], *, anywhere: bool, titles_only: bool
) -> Verdicts:
    """Finds numeric "genes" such as age or batch.

    Rows of them stand at an end of the table; columns can be anywhere. `samples` are rows of
    `values`, and `lines` has the titles that are still open, by their column in it.
    """
    order = list(lines)
    ends = [order[:EDGE], order[::-1][:EDGE]]
    looked_at = order if anywhere else sorted({*ends[0], *ends[1]})
    listed = {i for i in looked_at if vocabulary.describes_samples(lines[i])}

    found = {}
    outermost = _unbroken_from(ends, listed)
    for i in listed:
        # The fly's genes arm and run are in lower case, so ARM or RUN at an end is no gene.
        title = lines[i] if i in outermost else lines[i].lower()
        if title not in vocabulary.ALSO_GENES:
            found[i] = Verdict(SAMPLE_ANNOTATION, BY_TITLE)

    judged_samples = samples[number_traits.evenly(len(samples), JUDGED_SAMPLES)]
    genes = _Genes(lines, values, judged_samples, listed)
    if len(genes.usual) >= FEWEST_GENES and samples:
        suspects = set(listed)
        if titles_only:
            for i in (order[0], order[-1]):
                if genes.is_their_sum(i):
                    found[i] = _SUM
        else:
            if len(looked_at) > MOST_SUSPECTS:
                looked_at = [i for i in looked_at if genes.is_odd(lines[i])]
            suspects.update(*ends, looked_at[:MOST_SUSPECTS])
            suspects -= _family_at_an_end(order, genes)
        found |= genes.judge(sorted(suspects - found.keys()))

    kept = _unbroken_from(ends, found)
    doubted = {i for i, verdict in found.items() if verdict.doubted}
    if anywhere:
        kept |= found.keys()
    if len(doubted & kept) > MOST_DOUBTS:
        kept -= doubted
    return {i: found[i] for i in kept}


def _family_at_an_end(order: list[int], genes: "_Genes") -> set[int]:
    """Sorting puts a family with a spelling of its own, such as yeast's tRNAs, at one end.

    It reaches further in than annotations do, and none of its titles describes samples.
    """
    family: set[int] = set()
    for end in (order[: 2 * EDGE], order[-2 * EDGE :]):
        if genes.listed.isdisjoint(end) and all(genes.is_odd(genes.lines[i]) for i in end):
            family.update(end)
    return family


def beside_the_series(lines: dict[int, str], values: Floats, samples: list[int]) -> Verdicts:
    """Finds a block of columns, such as scale factors, beside genes that are all numbered alike.

    One by one they may pass for genes. Most of them must lie outside the levels of all the genes.
    """
    order = list(lines)
    stems = Counter(_stem(lines[i]) for i in order[number_traits.evenly(len(order))])
    stem = max(stems, key=stems.__getitem__, default="")
    if not samples or "0" not in stem:
        return {}
    first = next(n for n, i in enumerate(order) if _stem(lines[i]) == stem)
    end = len(order) - next(n for n, i in enumerate(order[::-1]) if _stem(lines[i]) == stem)
    block, series = order[:first] + order[end:], order[first:end]
    if len(block) < 2 or len(series) < FEWEST_GENES:
        return {}
    if any(_stem(lines[i]) != stem for i in series):
        return {}
    if any(lines[series[0]].startswith((f"{lines[i]}|", f"{lines[i]};")) for i in block):
        return {}  # the higher ranks of nested taxa
    if len(series) <= len(block) and not vocabulary.GENE_ID.search(lines[series[0]]):
        return {}
    judged = values[samples[number_traits.evenly(len(samples), JUDGED_SAMPLES)]]
    levels = NumberTraits.of(judged[:, series[number_traits.evenly(len(series))]]).middle
    own = NumberTraits.of(judged[:, block]).middle
    outside = (own < levels.min()) | (own > levels.max())
    if outside.mean() <= 0.5 or recognised([lines[i] for i in block]) > KNOWN_SHARE:
        return {}
    why = "they stand beside the genes, and are unlike them in name and size"
    return dict.fromkeys(block, Verdict(SAMPLE_ANNOTATION, why))


def _stem(title: str) -> str:
    return re.sub(r"\d+", "0", title)


def _unbroken_from(ends: list[list[int]], marked: Container[int]) -> set[int]:
    """The marked lines that reach an end of the table with no other line in between."""
    run = set()
    for end in ends:
        for i in end:
            if i not in marked:
                break
            run.add(i)
    return run


class _Genes:
    """The lines that are surely genes, to compare the others with."""

    def __init__(
        self, lines: dict[int, str], values: Floats, samples: list[int], listed: set[int]
    ) -> None:
        self.lines, self.values, self.samples, self.listed = lines, values, samples, listed
        self.order = list(lines)
        spread_out = [i for i in self.order[number_traits.evenly(len(lines))] if i not in listed]
        self.is_odd = titles.odd_one_out([lines[i] for i in spread_out])
        self.usual = [i for i in spread_out if not self.is_odd(lines[i])]

    @cached_property
    def are_known(self) -> bool:
        return recognised([self.lines[i] for i in self.usual]) > KNOWN_SHARE

    @cached_property
    def are_ids(self) -> bool:
        """Symbols and numbered ids are written in one way. The names of metabolites are not."""
        numbered = titles.in_series([self.lines[i] for i in self.usual])
        return sum(numbered) > NUMBERED_SHARE * len(numbered) or self.are_known

    def judge(self, suspects: list[int]) -> Verdicts:
        all_signs = number_traits.unlike_genes(self._traits(suspects), self._traits(self.usual))
        found = {}
        for i, signs in zip(suspects, all_signs, strict=True):
            if verdict := self._weigh(i, signs):
                found[i] = verdict
        return found

    def is_their_sum(self, i: int) -> bool:
        """Whether a line that is not named like the genes adds up all the others."""
        if not self.is_odd(self.lines[i]):
            return False
        values = self.values[self.samples[:10]]
        with np.errstate(invalid="ignore", over="ignore"):
            total = np.nansum(values[:, self.order], axis=1)  # includes the line itself
            return bool(np.allclose(total, 2 * values[:, i], rtol=1e-3))  # cells are rounded

    def _traits(self, lines: list[int]) -> NumberTraits:
        return NumberTraits.of(
            self.values[np.ix_(np.array(self.samples), np.array(lines, dtype=int))]
        )

    def _weigh(self, i: int, signs: list[str]) -> Verdict | None:
        """It takes both the title and the cells to set a line aside. Either alone is a doubt."""
        title = self.lines[i]
        odd = self.is_odd(title)
        if i in self.listed:
            if not signs:
                return None
            return Verdict(SAMPLE_ANNOTATION, f"{BY_TITLE}, and {number_traits.in_words(signs)}")
        if not (signs or odd) or vocabulary.GENE_ID.search(title):
            return None
        if i in (self.order[0], self.order[-1]) and self.is_their_sum(i):
            return _SUM
        worded = odd and titles.has_sample_word(title)
        if (signs or worded) and self.are_known and not title.islower() and recognised([title]):
            return None

        unnamed = "it is not named like the genes"
        if not signs:
            if worded:
                why = f"{unnamed}, and its title names a trait of samples"
                return Verdict(SAMPLE_ANNOTATION, why)
            if self.are_ids:
                return Verdict(MEASUREMENT, "it is not named like the other genes", doubted=True)
            return None

        if signs == [number_traits.OTHER_SIZE]:
            # One gene or metabolite can outweigh all others, so size alone counts only against
            # a name that is clearly none.
            unlike = odd and self.are_ids
        else:
            unlike = odd or self.are_known
        why = number_traits.in_words(signs)
        if worded or unlike:
            return Verdict(SAMPLE_ANNOTATION, f"{unnamed}, and {why}")
        return Verdict(MEASUREMENT, why, doubted=True)
