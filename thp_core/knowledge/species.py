"""The species whose genes are known: how their names look, and the table of each one's genes."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

import pandas as pd

from thp_core.knowledge.store import table

OTHER = "other"  # a species that is not built in, so that nothing is looked up
IN_ORTHOLOGUE_TABLE = ("rat", "zebrafish", "fly", "worm", "yeast")
# Their symbols owe nothing to the human ones, so the same spelling need not be the same gene.
DISTANT = ("fly", "worm", "yeast")

# What each species' ids are called, and their form.
IDS = {
    "human": ("Ensembl ids", r"ENSG\d{11}"),
    "mouse": ("Ensembl ids", r"ENSMUSG\d{11}"),
    "rat": ("Ensembl ids", r"ENSRNOG\d{11}"),
    "zebrafish": ("Ensembl ids", r"ENSDARG\d{11}"),
    "fly": ("FlyBase ids", r"FBgn\d{7}"),
    "worm": ("WormBase ids", r"WBGene\d{8}"),
    "yeast": ("ORF names", r"Y[A-P][LR]\d{3}[WC](?:-[A-Z])?"),
}
_TELLING_IDS = {species: form for species, (_, form) in IDS.items()} | {
    OTHER: r"ENS(?!MUS|RNO|DAR)[A-Z]{3}G\d{11}|AT[1-5CM]G\d{5}"  # the latter of Arabidopsis
}
_ANY_ID = re.compile(
    "(?<![A-Za-z0-9])(?:"
    + "|".join(f"(?P<{species}>{form})" for species, form in _TELLING_IDS.items())
    + ")"
)

# How most of a species' symbols are spelt. This only spares human data the reading of a table.
_CAPITALISED = r"[A-Z][^\s_]*[a-z][^\s_]*|[A-Z]\d+"
_SPELLING = {
    "rat": re.compile(rf"{_CAPITALISED}|(LOC|RGD|AABR|RT1-)\S+"),
    "zebrafish": re.compile(r"[a-z][^\s_A-Z]*|LOC\d+|[A-Z]{2,4}\d{6,}\.\d"),
    "fly": re.compile(rf"{_CAPITALISED}|[a-z][^\s_]*|C[GR]\d+"),
    "worm": re.compile(r"[a-z]{3,4}-[\d.]+|[A-Z][A-Z\d]+\.\d+"),
    "yeast": re.compile(rf"[A-Z]{{3}}\d{{1,3}}[A-C]?|{IDS['yeast'][1]}"),
}
# Forms of symbol that only one of the two rodents has.
_RAT_ONLY = re.compile(r"RGD\d{6,}|AABR\d+(\.\d+)?|RT1-\S+|Olr\d{2,}|C(\d+|X)h(\d+|X)orf\d+")
_MOUSE_ONLY = re.compile(r"\w+Rik\d*|Gm\d{3,}|H2-[A-Z]\S*|Olfr\d+")
FEWEST_TO_TELL = 3  # a judgement: one or two names may be spelt like some species' by accident
SAMPLED = 500  # names, which is enough to tell whether most of a column has some form


def species_of_ids(names: Sequence[str]) -> str | None:
    """The species, or OTHER, if most of the names hold ids whose form tells it.

    >>> species_of_ids(["ENSRNOG00000010756", "ENSRNOG00000006304|Mdm2", "Esr1"])
    'rat'
    """
    sample = _sample(names)
    told = Counter(found.lastgroup for name in sample if (found := _ANY_ID.search(name)))
    return told.most_common(1)[0][0] if 2 * told.total() > len(sample) else None


def spelt_like(names: Sequence[str]) -> list[str]:
    """The species of the orthologue table that most of these names could be symbols of."""
    sample = _sample(names)
    return [
        species
        for species, spelling in _SPELLING.items()
        if 2 * sum(bool(spelling.fullmatch(name)) for name in sample) > len(sample)
    ]


def rodent_of_symbols(names: Sequence[str]) -> str | None:
    """Returns "rat" or "mouse" if enough of the symbols belong to it alone, and otherwise None.

    The number of matches cannot tell, since the mouse's table is three times as long as the rat's.

    >>> rodent_of_symbols(["Actb", "RT1-Da", "RT1-Bb", "Olr59"]), rodent_of_symbols(["Actb"])
    ('rat', None)
    """
    rat = mouse = 0
    for name in set(names):
        rat += name in _only_in_rat_table() or bool(_RAT_ONLY.fullmatch(name))
        mouse += bool(_MOUSE_ONLY.fullmatch(name))
    if max(rat, mouse) < FEWEST_TO_TELL or rat == mouse:
        return None
    return "rat" if rat > mouse else "mouse"


@cache
def _only_in_rat_table() -> frozenset[str]:
    return frozenset(orthologues_of("rat").symbol) - frozenset(table("mouse").symbol)


def _sample(names: Sequence[str]) -> Sequence[str]:
    return names[:: max(len(names) // SAMPLED, 1)]


@cache
def genes_of(species: str) -> pd.DataFrame:
    """A row for each gene. But for humans, `human` has the orthologue's row in the human table."""
    if species not in IN_ORTHOLOGUE_TABLE:
        return table(species)
    genes = orthologues_of(species)
    row_of = {symbol: str(row) for row, symbol in enumerate(table("human").symbol)}
    return genes.assign(human=[row_of[symbol] for symbol in genes.human_symbol])


def orthologues_of(species: str) -> pd.DataFrame:
    every = table("orthologues")
    return every[every.species == species].reset_index(drop=True)
