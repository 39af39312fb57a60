"""A made-up farm and the three published data sets, as projects."""

from dataclasses import dataclass, replace

from mmpps.data.dataset import Dataset
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.words import mark, tr


def _read(name: str, unit: str = "") -> Dataset:
    # The start page lists the examples, and its launch should not wait for the reader.
    from mmpps.data.options import read_options
    from mmpps.data.reader import read_file

    return read_file(RESOURCES / "examples" / name, read_options({"time_unit": unit}))


@dataclass(frozen=True)
class Example:
    """`objective` is the best known value for `model` under its default criterion, which `self-test` checks."""

    file: str
    title: str
    about: str
    source: str
    unit: str
    header: tuple[str, ...]
    model: str
    objective: float
    threshold: float | None = None

    def project(self) -> Project:
        dataset = _read(self.file, self.unit)
        table = replace(dataset.table, header=tuple(map(tr, self.header)), first_row=1)
        return Project(
            title=tr(self.title),
            notes=f"{tr(self.about)}\n\n{tr(self.source)}",
            model=self.model,
            threshold=self.threshold,
            dataset=replace(dataset, table=table, name=tr(self.title)),
        )


@dataclass(frozen=True)
class MadeUpFarm:
    """A farm in mid-season, in `file`, with its `earlier` seasons. benchmarks/made_up_farm.py writes both."""

    file: str = "made_up_farm.csv"
    earlier: str = "made_up_farm_earlier.csv"
    title: str = mark("A made-up farm")
    about: str = mark("Which fields do I treat this week?")
    threshold: float = 50.0

    def project(self) -> Project:
        dataset, earlier = _read(self.file), _read(self.earlier)
        return Project(
            title=tr(self.title),
            notes=tr(
                "These counts are made up: a computer drew them. Six fields were scouted weekly for aphids and "
                "ladybirds, and one was sprayed. The threshold and the earlier seasons are made up too."
            ),
            view="week",
            threshold=self.threshold,
            forecast=ForecastSetup(seasons=tuple(PastSeason.of(s, self.earlier) for s in earlier.series())),
            dataset=replace(dataset, name=tr(self.title), origin=None),
        )


FARM = MadeUpFarm()
EXAMPLES = (
    Example(
        "soybean_caterpillar.csv",
        mark("Soybean caterpillar"),
        mark("Anticarsia gemmatalis and its predators, over 34 days."),
        mark(
            "From Rafikov & Verdi (1999), Table 1. "
            "The threshold of 20 large caterpillars per m² is Embrapa's, as they cite it."
        ),
        "day",
        (mark("Day"), mark("Caterpillars per m²"), mark("Predators per m²")),
        "lotka-volterra",
        0.0952246,
        20.0,
    ),
    Example(
        "mustard_aphid.csv",
        mark("Mustard aphid"),
        mark("Lipaphis erysimi, weekly through one winter."),
        mark("From Bhutia et al. (2011), as printed by Singh et al. (2017), who add the zero of week 0."),
        "week",
        (mark("Week"), mark("Aphids per plant")),
        "aphid-hss",
        635.939,
    ),
    Example(
        "potato_aphid.csv",
        mark("Potato aphid"),
        mark("Aphis gossypii, weekly for 22 weeks."),
        mark("From Verma & Parihar (1991), as printed by Sarada."),
        "week",
        (mark("Week"), mark("Aphids per 100 leaves")),
        "aphid-hss",
        1117.045,
    ),
)
