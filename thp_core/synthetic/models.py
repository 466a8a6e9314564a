"""Precision matrices to simulate from, and samples drawn from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import MIN_GENES, MIN_SAMPLES
from thp_core.data.notice import Notice
from thp_core.support.arrays import Floats, Mask
from thp_core.support.errors import DataError, require_choice, require_whole

MODELS = ("scale-free", "I", "II", "independent", "trees")
NOISES = ("normal", "laplace", "t5", "skewed")
BLOCK, TREE = 8, 10
SIMULATED = Notice("origin", "These values are simulated.")
MAX_CELLS = 50_000_000  # of the dense true matrices

Seed = int | np.random.SeedSequence


@dataclass(frozen=True, eq=False)
class SimulationRecord:
    """Simulated data, and its true `precision` matrices as (groups, genes, genes)."""

    data: DataRecord
    precision: Floats
    noise: str

    @property
    def linked(self) -> Mask:
        """(genes, genes): the pairs that are linked in any group."""
        return np.asarray(
            (self.precision != 0).any(axis=0) & ~np.eye(self.precision.shape[1], dtype=bool)
        )

    @property
    def different(self) -> Mask:
        """(genes, genes): the pairs whose partial correlation differs between groups."""
        scale = np.sqrt(np.einsum("kii->ki", self.precision))
        return np.asarray(
            np.ptp(self.precision / scale[:, :, None] / scale[:, None, :], axis=0) > 1e-12
        )

    @property
    def cut(self) -> Mask:
        """(genes, genes): the links that the last group lacks."""
        return np.asarray(self.linked & (self.precision[-1] == 0))

    def draw(self, seed: Seed, sizes: Sequence[int] | None = None) -> DataRecord:
        """Returns new samples from the same networks, for instance as a validation set."""
        stream = np.random.default_rng(seed).spawn(1)[0]  # never the stream that made `data`
        return _draw(
            self.precision,
            sizes or list(self.data.sizes.values()),
            self.noise,
            self.data.title,
            stream,
        )


def simulate(
    model: str = "scale-free",
    sizes: Sequence[int] = (78, 113),
    genes: int = 50,
    *,
    noise: str = "normal",
    changed: int = 0,
    seed: Seed = 0,
) -> SimulationRecord:
    """A network for each group, and samples from it. `thp.simulation` describes the models."""
    require_choice("model", model, MODELS)
    require_choice("noise", noise, NOISES)
    require_whole("genes", genes, MIN_GENES)
    require_whole("changed", changed, 0)
    require_whole("The number of groups", len(sizes), 1)
    if not isinstance(seed, np.random.SeedSequence):
        require_whole("seed", seed, 0)
    if len(sizes) * genes**2 > MAX_CELLS:
        raise DataError(
            f"The true matrices of {genes:,} genes would fill the memory. Simulate fewer genes or "
            "groups."
        )
    links = genes - len(range(0, genes, TREE)) if model == "trees" else 2 * genes - 3
    if changed and (model not in ("scale-free", "trees") or changed > links or len(sizes) < 2):
        raise DataError(
            "changed needs the scale-free model or trees and two or more groups, and is at most "
            f"{links}."
        )
    random = np.random.default_rng(seed)
    if model == "scale-free":
        precision = _scale_free(len(sizes), genes, changed, random)
    elif model == "trees":
        precision = _trees(len(sizes), genes, changed, random)
    elif model == "independent":
        precision = np.tile(np.eye(genes), (len(sizes), 1, 1))
    else:
        precision = _blocks(len(sizes), genes, model == "II", random)
    return SimulationRecord(
        _draw(precision, sizes, noise, f"Simulated data ({model} model)", random), precision, noise
    )


def _blocks(k: int, p: int, sparser: bool, random: np.random.Generator) -> Floats:
    precision, starts = np.zeros((k, p, p)), range(0, p, BLOCK)
    for number, start in enumerate(starts):
        m, scale = min(BLOCK, p - start), 1 if number < len(starts) // 2 else 3
        while True:
            upper = np.triu(random.uniform(0.2, 0.4, (k, m, m)), 1)
            if sparser:
                in_all = random.random((m, m)) < 0.5
                in_this_one = random.integers(k, size=(m, m)) == np.arange(k)[:, None, None]
                upper *= in_all | in_this_one
            block = np.eye(m) + upper + upper.transpose(0, 2, 1)
            if np.linalg.eigvalsh(block).min() > 0:
                break
        precision[:, start : start + m, start : start + m] = scale * block
    return precision


def _scale_free(k: int, p: int, changed: int, random: np.random.Generator) -> Floats:
    weights, appeal = np.zeros((p, p)), np.ones(p)
    for gene in range(1, p):
        earlier = random.choice(
            gene, min(gene, 2), replace=False, p=appeal[:gene] / appeal[:gene].sum()
        )
        weights[gene, earlier] = weights[earlier, gene] = -random.uniform(0.5, 1, len(earlier))
        appeal[earlier] += 1
        appeal[gene] += len(earlier)
    strength = np.abs(weights).sum(axis=1)
    precision = np.tile(
        np.eye(p) + 0.92 * weights / np.sqrt(np.outer(strength, strength)), (k, 1, 1)
    )
    a, b = random.permutation(np.argwhere(np.triu(weights)))[:changed].T
    precision[-1, a, b] = precision[-1, b, a] = 0
    return precision


def _trees(k: int, p: int, changed: int, random: np.random.Generator) -> Floats:
    """Each gene is its parent times a slope, plus noise of unit variance.

    A cut sets the slope to zero.
    """
    children = np.flatnonzero(np.arange(p) % TREE)
    parents = random.integers(children - children % TREE, children)
    slopes = np.zeros((k, p, p))
    slopes[:, children, parents] = random.uniform(0.5, 1.1, len(children))
    slopes[-1, random.permutation(children)[:changed]] = 0
    to_noise = np.eye(p) - slopes
    return np.asarray(to_noise.transpose(0, 2, 1) @ to_noise)


def _unit_noise(noise: str, shape: tuple[int, int], random: np.random.Generator) -> Floats:
    if noise == "laplace":
        return random.laplace(0, np.sqrt(0.5), shape)
    if noise == "t5":
        return random.standard_t(5, shape) * np.sqrt(3 / 5)
    return random.standard_normal(shape)


def _draw(
    precision: Floats, sizes: Sequence[int], noise: str, title: str, random: np.random.Generator
) -> DataRecord:
    groups = {}
    for t, (omega, n) in enumerate(zip(precision, sizes, strict=True)):
        require_whole("Each group size", n, MIN_SAMPLES)
        x = _unit_noise(noise, (n, len(omega)), random)
        values, vectors = np.linalg.eigh(omega)
        x = (x @ vectors / np.sqrt(values)) @ vectors.T
        groups[f"group {t + 1}"] = np.exp(x) if noise == "skewed" else x
    return DataRecord(
        [f"gene{j + 1}" for j in range(precision.shape[1])], groups, [SIMULATED], title=title
    )
