"""What the user may ask of a fit, and never has to."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SEED = 1999


@dataclass(frozen=True)
class FitSettings:
    """A criterion (None: the default for the data), and parameters to fix, start, limit or free.

    `free` names parameters that the model holds at a set value unless asked.
    """

    criterion: str | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    lower: Mapping[str, float] = field(default_factory=dict)
    upper: Mapping[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    seed: int = SEED
