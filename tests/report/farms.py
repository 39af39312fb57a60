"""Made-up farms for the tests of the advisory."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from mmpps.data.events import EventRecord
from mmpps.data.reader import read_text
from mmpps.project.document import Project


def farm_text(names, years=(2026,), *, weeks=6, plants=4, seed=0):
    """Weekly counts from 1 May. A season before 2026 runs for twelve weeks."""
    random, lines = np.random.default_rng(seed), ["Field,Year,Date,Aphids per plant"]
    for year in years:
        for name in names:
            height, peak = random.lognormal(3.2, 1), random.normal(7, 1.5)
            for week in range(weeks if year == 2026 else 12):
                mean, day = height / np.cosh((week - peak) / 2.5) ** 2, date(year, 5, 1) + timedelta(7 * week)
                lines += [f'"{name}",{year},{day},{count}' for count in random.poisson(mean, plants)]
    text = "\n".join(lines)
    return text if len(years) > 1 else text.replace(",Year,", ",").replace(f",{years[0]},", ",")


def project_of(text, threshold=25.0, events=(), **settings):
    dataset = replace(read_text(text), events=tuple(EventRecord(*event) for event in events))
    return Project(dataset=dataset, threshold=threshold, **settings)


def weekly(*fields):
    """One count a week from 1 May 2026, for each (name, counts)."""
    rows = (
        f'"{name}",{date(2026, 5, 1) + timedelta(7 * week)},{count}'
        for name, counts in fields
        for week, count in enumerate(counts)
    )
    return "\n".join(["Field,Date,Aphids", *rows])
