"""Reads a set of real seasons: a CSV file with field, season, date, count and perhaps effort."""

import csv
from collections import defaultdict
from datetime import date
from pathlib import Path

import numpy as np

from mmpps.advice.near_term import Visits

Season = list[Visits]


def read_seasons(path: Path) -> list[Season]:
    """The fields of each season, in order, with the counts of a day pooled by effort."""
    sums: dict[tuple[int, str], dict[int, list[float]]] = defaultdict(lambda: defaultdict(lambda: [0.0, 0.0]))
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            visit = sums[int(row["season"]), row["field"]][date.fromisoformat(row["date"]).toordinal()]
            visit[0] += float(row["count"])
            visit[1] += float(row.get("effort", 1))
    seasons = defaultdict(list)
    for (season, site), visits in sorted(sums.items()):
        day, count, effort = np.array([[day, *visits[day]] for day in sorted(visits)]).T
        unknown = np.full(len(day), np.nan)
        seasons[season].append(Visits(site, season, day, True, count / effort, effort, unknown, np.empty(0)))
    return list(seasons.values())


def typical_peak(seasons: list[Season]) -> float:
    """The median of the fields' highest counts."""
    return float(np.median([one.mean.max() for season in seasons for one in season]))
