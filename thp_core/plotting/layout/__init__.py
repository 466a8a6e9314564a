"""Places the genes of a network: pure geometry, with arrays in and out.

A patch is a component or a region. `arrangement` takes each patch through three steps, and then
packs the patches into one frame (`packing`):

1. `stress` untangles it.
2. `forces` spreads it evenly over a rounded shape.
3. `overlaps` moves genes off links, and bends the links that still touch one.

`carrying` starts from the places of an earlier picture instead, and only mends them.

Lengths are in units of about one link. The weights and limits in these modules are judgements of
what reads well, not derived values; the comment beside each says what it guards against.
"""

from thp_core.plotting.layout.arrangement import Arrangement, arrange, bends_around
from thp_core.plotting.layout.carrying import carry

__all__ = ["Arrangement", "arrange", "bends_around", "carry"]
