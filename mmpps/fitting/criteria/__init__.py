"""What a fit minimises. A criterion is one class, in a file of its own, and one entry of `CRITERIA`.

The window imports this package at launch, so it loads no Numba, and SciPy only inside the methods that use it.
"""

from mmpps.errors import InputError
from mmpps.fitting.criteria.base import Criterion
from mmpps.fitting.criteria.least_squares import LeastSquares
from mmpps.fitting.criteria.log import LogLeastSquares
from mmpps.fitting.criteria.negative_binomial import NegativeBinomial
from mmpps.fitting.criteria.poisson import Poisson
from mmpps.fitting.criteria.relative import RelativeError
from mmpps.fitting.criteria.scaled import ScaledLeastSquares
from mmpps.words import tr

CRITERIA: dict[str, Criterion] = {
    criterion.id: criterion
    for criterion in (
        LeastSquares(),
        ScaledLeastSquares(),
        RelativeError(),
        LogLeastSquares(),
        Poisson(),
        NegativeBinomial(),
    )
}


def find_criterion(id: str | None, species: int) -> Criterion:
    """The criterion with this `id`; with none, the default for a model of this many `species`."""
    id = id or (ScaledLeastSquares.id if species == 2 else LeastSquares.id)
    if id not in CRITERIA:
        raise InputError(
            tr("There is no criterion “{id}”. The criteria are: {known}.", id=id, known=", ".join(CRITERIA))
        )
    return CRITERIA[id]
