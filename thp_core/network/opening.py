"""When the dashboard opens on co-expression, and not on the paper's direct links."""

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.network.network import NetworkRecord

# In trials, direct links among more genes than this, with no module of that size, were scattered
# pairs that no gene set could name.
MANY_GENES, USEFUL_MODULE = 200, 10


def could_be_scattered(data: DataRecord) -> bool:
    return len(data.genes) > MANY_GENES


def why_scattered(direct: NetworkRecord) -> str:
    """Of the direct links at the default settings. Empty if they form a map."""
    largest = int(np.count_nonzero(direct.modules.membership == 1))
    if largest >= USEFUL_MODULE:
        return ""
    return (
        f"With these samples, direct links are too scattered to form a module of {USEFUL_MODULE} "
        "genes."
    )
