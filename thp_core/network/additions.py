"""What a user adds to a Network after its test, and expects to find in its exports and its saved
file.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from thp_core.network.gene_sets import OwnSets
from thp_core.network.view import View

if TYPE_CHECKING:
    from thp_core.analyses.differences import Differences
    from thp_core.analyses.replication import Replication


@dataclass
class Additions:
    """Fields are replaced and never changed in place, so a shallow copy is an independent one."""

    tested_sets: OwnSets | None = None  # the latest that were given to `enrichment`
    naming_sets: OwnSets | None = None
    differences: "Differences | None" = None  # in place of the fit's latest
    replication: "Replication | None" = None
    view: View = field(default_factory=View)
