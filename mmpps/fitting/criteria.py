"""What a fit minimises."""

from dataclasses import dataclass

from mmpps.errors import InputError
from mmpps.words import mark, tr

SQUARES, ABSOLUTE, LOG, POISSON, NEGATIVE_BINOMIAL = range(5)


@dataclass(frozen=True)
class Criterion:
    id: str
    name: str
    summary: str
    objective: str
    loss: int

    @property
    def counts(self) -> bool:
        """Whether it is a likelihood for raw counts."""
        return self.loss in (POISSON, NEGATIVE_BINOMIAL)

    @property
    def scatter_in_proportion(self) -> bool:
        """Whether it takes a large count's standard deviation to be in proportion to its mean."""
        return self.loss in (LOG, NEGATIVE_BINOMIAL)


CRITERIA = {
    criterion.id: criterion
    for criterion in (
        Criterion(
            "least-squares",
            mark("Least squares"),
            mark("Every miss counts alike, unless the data have weights. The papers' usual method."),
            mark("Sum of squares"),
            SQUARES,
        ),
        Criterion(
            "scaled",
            mark("Scaled least squares"),
            mark("Each species is divided by its mean, so that a scarce enemy matters as much as its pest."),
            mark("Scaled sum of squares"),
            SQUARES,
        ),
        Criterion(
            "relative",
            mark("Relative error"),
            mark("Each miss counts as a share of what was seen. Zeros are left out."),
            mark("Mean relative error"),
            ABSOLUTE,
        ),
        Criterion(
            "log",
            mark("Least squares on logarithms"),
            mark("For counts whose error grows in step with their size."),
            mark("Sum of squares of logarithms"),
            LOG,
        ),
        Criterion(
            "poisson",
            mark("Poisson counts"),
            mark("For raw counts of insects that are scattered at random."),
            mark("Deviance"),
            POISSON,
        ),
        Criterion(
            "negative-binomial",
            mark("Negative binomial counts"),
            mark("For raw counts of insects that clump, as aphids do."),
            mark("−2 log-likelihood"),
            NEGATIVE_BINOMIAL,
        ),
    )
}


def find_criterion(id: str | None, species: int) -> Criterion:
    """The criterion with this id, or the default for a model of this many species."""
    id = id or ("scaled" if species == 2 else "least-squares")
    if id not in CRITERIA:
        raise InputError(
            tr("There is no criterion “{id}”. The criteria are: {known}.", id=id, known=", ".join(CRITERIA))
        )
    return CRITERIA[id]
