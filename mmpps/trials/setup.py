"""What the user says about a trial, as a project stores it."""

from dataclasses import dataclass

NONE = "none"


@dataclass(frozen=True)
class TrialSetup:
    """What is blank is guessed, and `NONE` says that there is no such thing.

    `by` and `block` name the columns of the treatments and the blocks. `control` is the untreated one of the
    treatments. `before` is the time of the count before the spray, as `TimeAxis.write` gives it.
    """

    by: str = ""
    control: str = ""
    block: str = ""
    before: str = ""
