"""How many samples does it take to find a difference between groups?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thp_core.inference.differences import find_differences
from thp_core.inference.fit import fit_data
from thp_core.inference.settings import checked_differences
from thp_core.modules.record import no_modules
from thp_core.modules.wiring import module_wiring
from thp_core.support.errors import DataError
from thp_core.support.wording import count
from thp_core.support.workers import seeds
from thp_core.synthetic.models import simulate
from thp_core.synthetic.power import Run, means_by_size, scaled_sizes
from thp_core.synthetic.study import ENOUGH_POWER, affordable

FACTORS = (0.5, 1, 2, 4, 8, 16)
FEWEST_RUNS, MOST_RUNS = 5, 20
FEW_SHUFFLES = 199  # enough to tell whether p is under 0.05
RUN_BUDGET = 4000  # runs × groups × genes at each size, which keeps a study to seconds


@dataclass(frozen=True)
class DifferenceDesign:
    """`compared` holds positions in `sizes`: none for all groups, one for that group against the
    rest, or two.
    """

    model: str
    sizes: tuple[int, ...]
    genes: int
    changed: int
    compared: tuple[int, ...] = ()
    alpha: float = 0.05
    noise: str = "normal"
    seed: int = 0

    @property
    def changed_group(self) -> int:
        """The smallest that is compared, where a change is hardest to see."""
        return min(self.compared or range(len(self.sizes)), key=self.sizes.__getitem__)

    @property
    def runs(self) -> int:
        return min(max(RUN_BUDGET // (len(self.sizes) * self.genes), FEWEST_RUNS), MOST_RUNS)


@dataclass(frozen=True, eq=False)
class DifferenceStudy:
    design: DifferenceDesign
    power: pd.DataFrame  # samples, and the power for networks, genes and links

    @property
    def summary(self) -> str:
        total = sum(self.design.sizes)
        own = self.power.set_index("samples").loc[total]
        return (
            f"In simulated data, {total:,} samples show that the networks differ in "
            f"{own.networks:.0%} of studies, and find {own.links:.0%} of the changed links; "
            f"{self._needed}."
        )

    @property
    def _needed(self) -> str:
        samples = self.power.samples.tolist()
        enough = np.flatnonzero(self.power.links >= ENOUGH_POWER)
        if not enough.size:
            return f"even {samples[-1]:,} samples do not find {ENOUGH_POWER:.0%}"
        if (first := enough[0]) == 0:
            return f"{samples[0]:,} samples are enough to find {ENOUGH_POWER:.0%}"
        return (
            f"finding {ENOUGH_POWER:.0%} takes between {samples[first - 1]:,} and "
            f"{samples[first]:,} samples"
        )

    @property
    def assumptions(self) -> str:
        design, size = self.design, self.design.sizes[self.design.changed_group]
        return (
            f"Everything on this page is simulated: {design.genes} genes, with "
            f"{count(design.changed, 'link')} cut in the group of {size:,} samples, tested at an "
            f"FDR of {design.alpha * 100:g}%. Each point is the mean of {design.runs} studies, so "
            "it is rough. More genes or subtler changes take more samples."
        )


def run_difference_study(design: DifferenceDesign) -> DifferenceStudy:
    """Returns the power of each level, with all groups grown in proportion."""
    if len(design.sizes) < 2:
        raise DataError(
            "A difference takes two or more groups. Give a size for each, as in “78, 113”."
        )
    designs = scaled_sizes(design.sizes, affordable(FACTORS, design.sizes, design.genes))
    return DifferenceStudy(
        design, means_by_size(_one_run, design, designs, seeds(design.seed, design.runs))
    )


def _one_run(design: DifferenceDesign, run: Run) -> dict[str, float]:
    sizes, seed = run
    # `simulate` changes the last.
    order = sorted(range(len(sizes)), key=lambda t: t == design.changed_group)
    ordered = [sizes[t] for t in order]
    truth = simulate(
        design.model, ordered, design.genes, noise=design.noise, changed=design.changed, seed=seed
    )
    name_of = dict(zip(order, truth.data.groups, strict=True))
    named = [name_of[t] for t in design.compared]
    pair = named if len(named) == 2 else None
    one = named[0] if len(named) == 1 else None
    settings = checked_differences(list(truth.data.groups), "calibrated", pair, one, design.alpha)
    rewiring, changed = find_differences(fit_data(truth.data), settings)
    overall = module_wiring(no_modules(truth.data), settings, FEW_SHUFFLES)

    rewired = truth.cut.any(axis=0)
    found = truth.cut[changed.edges.a, changed.edges.b]
    return {
        "networks": float(overall.p_value <= design.alpha),
        "genes": float((rewiring.q_values[rewired] <= design.alpha).mean()),
        "links": float(found.sum() / max(truth.cut.sum() // 2, 1)),
    }
