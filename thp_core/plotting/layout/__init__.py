"""Places the genes of a network: pure geometry, with arrays in and out.

Each component or region is untangled (`stress`), spread evenly over a rounded patch (`forces`)
and cleared of genes that lie on links (`overlaps`). The patches are then packed (`packing`).
"""

from thp_core.plotting.layout.arrangement import Arrangement, arrange

__all__ = ["Arrangement", "arrange"]
