"""GEN.29: who is exposed to traffic, and why. It knows nothing of steps or procedures."""

from protection.verdict.exposure import Cause, Exposure, exposures
from protection.verdict.picture import Barrier, BarrierState, Movement, People, Picture

__all__ = [
    "Barrier",
    "BarrierState",
    "Cause",
    "Exposure",
    "Movement",
    "People",
    "Picture",
    "exposures",
]
