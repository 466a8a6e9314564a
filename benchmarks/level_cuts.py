"""Levels of real counts, cut at random into two groups, with thinned genes as the truth.

python -m benchmarks.level_cuts
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, public_file, show, target
from benchmarks.deseq import deseq_q_values

SIZES = (2, 3, 6)
CUTS, CUTS_FOR_BOTH = 200, 8  # PyDESeq2 is slow, so it gets the first few
GENES, SWITCHED_OFF = 2_000, 10
READS_IF_ON = 50  # the least mean of a gene that may be switched off


class Cut(NamedTuple):
    counts: pd.DataFrame  # genes × samples
    sheet: pd.DataFrame
    changed: pd.Index
    off: pd.Index


def alike_samples() -> dict[str, pd.DataFrame]:
    """For each study, the counts of one group, without the genes of under a read a sample."""
    human = pd.read_csv(public_file("rnaseq_counts/counts.tsv.gz"), sep="\t", index_col=0)
    sheet = pd.read_csv(public_file("rnaseq_counts/sample_sheet.csv"), index_col=0)
    yeast = pd.read_csv(public_file("textbook/yeast/counts.csv.gz"), index_col=0)
    bad = public_file("textbook/yeast/bad_replicates.txt").read_text(encoding="utf-8").split()
    studies = {
        "people": human[sheet.index[sheet.population == "YRI"]],
        "yeast": yeast.drop(columns=bad).filter(like="WT_"),
    }
    return {name: counts[counts.mean(axis=1) >= 1] for name, counts in studies.items()}


def random_cut(study: pd.DataFrame, size: int, seed: int) -> Cut:
    """A tenth of the genes keep a quarter to a half of their reads on one side, and ten none."""
    random = np.random.default_rng([size, seed])
    table = study.sample(GENES, random_state=random).sample(2 * size, axis=1, random_state=random)
    off = table.index[table.mean(axis=1) >= READS_IF_ON][:SWITCHED_OFF]
    changed = off.append(table.index.drop(off)[-GENES // 10 :])

    kept = pd.Series(1.0, table.index)
    kept[changed] = 2 ** -random.uniform(1, 2, len(changed))
    kept[off] = 0
    sides = np.repeat([0, 1], size)
    is_thinned = random.integers(2, size=(GENES, 1)) == sides
    reads = random.binomial(table, np.where(is_thinned, kept.to_numpy()[:, None], 1))
    sheet = pd.DataFrame({"group": np.repeat(["A", "B"], size)}, table.columns)
    return Cut(pd.DataFrame(reads, table.index, table.columns), sheet, changed, off)


def own_q_values(counts: pd.DataFrame, sheet: pd.DataFrame) -> pd.Series:
    return thp.load(counts, sheet, "group").levels().set_index("gene").q_value


def scores(
    cuts: list[Cut], q_values_of: Callable[[pd.DataFrame, pd.DataFrame], pd.Series]
) -> dict[str, float]:
    """Means over the cuts, and the standard error of the false share."""
    rows = []
    for cut in cuts:
        q_values = q_values_of(cut.counts, cut.sheet)
        found = q_values.index[q_values <= 0.05]
        true = found.isin(cut.changed).sum()
        false_share = (len(found) - true) / max(len(found), 1)
        rows.append({"true": true, "false_share": false_share, "off": cut.off.isin(found).mean()})
    table = pd.DataFrame(rows)
    return {"cuts": len(cuts), **table.mean(), "error": table.false_share.sem()}


def main() -> None:
    rows = []
    for name, study in alike_samples().items():
        for size in SIZES:
            cuts = [random_cut(study, size, seed) for seed in range(CUTS)]
            few, case = cuts[:CUTS_FOR_BOTH], {"study": name, "size": size}
            rows.append(case | {"tool": "levels"} | scores(cuts, own_q_values))
            rows.append(case | {"tool": "levels"} | scores(few, own_q_values))
            rows.append(case | {"tool": "PyDESeq2"} | scores(few, deseq_q_values))
            show(f"Random cuts of {GENES:,} genes", rows[-3:])
    own = pd.DataFrame(rows).query("cuts == @CUTS")
    target("false share, at worst", own.false_share.max(), most=0.09)
    target("switched-off genes found, from 3 + 3", own.off[own["size"] >= 3].min(), least=0.9)
    finish()


if __name__ == "__main__":
    main()
