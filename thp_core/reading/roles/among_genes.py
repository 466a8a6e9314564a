"""Which of the rows or columns that stand among the genes describe the samples, or sum up the rest."""

from functools import cached_property
from itertools import takewhile

import numpy as np

from thp_core.reading.roles import number_traits, titles, vocabulary
from thp_core.reading.roles.number_traits import Traits
from thp_core.reading.roles.orientation import recognised
from thp_core.reading.roles.verdicts import BY_TITLE, Verdict, Verdicts
from thp_core.reading.table_layout import MEASUREMENT, SAMPLE_ANNOTATION, SUMMARY
from thp_core.support.arrays import Floats

EDGE = 40  # the lines at each end that are looked at closely
MOST_SUSPECTS, MOST_DOUBTS = 2000, 5
FEWEST_GENES, JUDGED_SAMPLES = 5, 100


def summaries(lines: dict[int, str], *, of_reads: bool) -> Verdicts:
    """A spreadsheet's row of sums would be linked to every gene."""
    found = {
        i: Verdict(SUMMARY, BY_TITLE) for i, title in lines.items() if vocabulary.TOTAL.match(title)
    }
    if of_reads:
        unassigned = Verdict(
            SUMMARY, "HTSeq, STAR or featureCounts tallies the reads of no gene there"
        )
        found |= {
            i: unassigned for i, title in lines.items() if titles.READ_SUMMARY.fullmatch(title)
        }
    return {} if len(found) == len(lines) else found


def annotations(
    lines: dict[int, str], values: Floats, samples: list[int], *, anywhere: bool, titles_only: bool
) -> Verdicts:
    """Numeric "genes" such as age or batch.

    Rows of them stand at an end of the table; columns can be anywhere.

    `samples` are rows of `values`, and `lines` has the titles that are still open, by their column
    in it.
    """
    order = list(lines)
    ends = [order[:EDGE], order[::-1][:EDGE]]
    looked_at = order if anywhere else sorted({*ends[0], *ends[1]})
    listed = {i for i in looked_at if vocabulary.describes_samples(lines[i])}
    outer = {i for end in ends for i in takewhile(listed.__contains__, end)}
    # The fly's arm and run are written in lower case. In capitals, and at an end, such a title is
    # no gene.
    plain = {
        i
        for i in listed
        if (lines[i] if i in outer else lines[i].lower()) not in vocabulary.ALSO_GENES
    }
    found = dict.fromkeys(plain, Verdict(SAMPLE_ANNOTATION, BY_TITLE))
    genes = _Genes(
        lines, values, samples[number_traits.evenly(len(samples), JUDGED_SAMPLES)], listed
    )
    if len(genes.usual) >= FEWEST_GENES and samples:
        suspects = set(listed)
        if not titles_only:
            many = len(looked_at) > MOST_SUSPECTS
            suspects.update(
                *ends, [i for i in looked_at if not many or genes.is_odd(lines[i])][:MOST_SUSPECTS]
            )
        found |= genes.judge(sorted(suspects - found.keys()))
    kept = {i for end in ends for i in takewhile(found.__contains__, end)}
    if anywhere:
        doubted = {i for i, verdict in found.items() if verdict.doubted}
        kept |= found.keys() - (doubted if len(doubted) > MOST_DOUBTS else set())
    return {i: found[i] for i in kept}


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
        return recognised([self.lines[i] for i in self.usual]) > 0.7

    @cached_property
    def are_ids(self) -> bool:
        """Symbols and numbered ids are written in one way. The names of metabolites are not."""
        numbered = titles.in_series([self.lines[i] for i in self.usual])
        return sum(numbered) > 0.9 * len(numbered) or self.are_known

    def judge(self, suspects: list[int]) -> Verdicts:
        signs = number_traits.unlike_genes(self._traits(suspects), self._traits(self.usual))
        return {
            i: verdict
            for i, its in zip(suspects, signs, strict=True)
            if (verdict := self._weigh(i, its))
        }

    def _traits(self, lines: list[int]) -> Traits:
        return Traits.of(self.values[np.ix_(np.array(self.samples), np.array(lines, dtype=int))])

    def _weigh(self, i: int, signs: list[str]) -> Verdict | None:
        """It takes both the title and the cells to set a line aside. Either alone is a doubt."""
        title = self.lines[i]
        odd = self.is_odd(title)
        if i in self.listed:
            return (
                Verdict(SAMPLE_ANNOTATION, f"{BY_TITLE}, and {number_traits.in_words(signs)}")
                if signs
                else None
            )
        if not (signs or odd) or vocabulary.GENE_ID.search(title):
            return None
        if (
            odd
            and i in (self.order[0], self.order[-1])
            and _is_sum(self.values[self.samples[:10]], i, self.order)
        ):
            return Verdict(SUMMARY, "it is the sum of the genes")
        worded = odd and titles.has_sample_word(title)
        if (signs or worded) and self.are_known and not title.islower() and recognised([title]):
            return None
        # One gene or metabolite can outweigh all others, so size alone counts only against a name
        # that is clearly none.
        size_alone = signs == [number_traits.OTHER_SIZE]
        unlike = signs and (odd and self.are_ids if size_alone else odd or self.are_known)
        if worded or unlike:
            why = number_traits.in_words(signs) if signs else "its title names a trait of samples"
            return Verdict(SAMPLE_ANNOTATION, f"it is not named like the genes, and {why}")
        if not (signs or self.are_ids):
            return None
        why = number_traits.in_words(signs) if signs else "it is not named like the other genes"
        return Verdict(MEASUREMENT, why, doubted=True)


def _is_sum(values: Floats, line: int, lines: list[int]) -> bool:
    with np.errstate(invalid="ignore", over="ignore"):
        return bool(
            np.allclose(np.nansum(values[:, lines], axis=1), 2 * values[:, line], rtol=1e-3)
        )
