"""When the dashboard opens on co-expression, and not on the paper's direct links."""

from thp_core.data.dataset import DataRecord
from thp_core.network.network import NetworkRecord

MANY_GENES = 200
GENES_PER_LINK = 5  # with more, direct links are scattered pairs


def could_be_scattered(data: DataRecord) -> bool:
    return len(data.genes) > MANY_GENES


def why_scattered(direct: NetworkRecord) -> str:
    """Of the direct links at the default settings. Empty if there are enough to open on."""
    if GENES_PER_LINK * len(direct.linked.a) >= len(direct.data.genes):
        return ""
    return (
        "With these samples, direct links are too scattered: fewer than one for every "
        f"{GENES_PER_LINK} genes."
    )
