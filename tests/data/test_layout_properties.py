"""Seeded tables with random headers and extra columns get their right reading or a question, never another."""

import math
import random
from datetime import date, timedelta

import pytest

from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_text
from mmpps.data.roles import TwoReadings

TABLES = 150
SITES = ["Mill Lane", "Top Wood", "Quarry", "Home", "Brook"]
REMARKS = ["NA", "NA", "NA", "tall weeds", "card was very dirty", "wet", "lid off"]


def header(rng, *known):
    """One of the `known` headers, or a word of no language."""
    if rng.random() < 0.6:
        return rng.choice(known)
    return "".join(rng.choice("kvzjx") + rng.choice("aeiou") for _ in range(4)).title()


def hump(rng, visits):
    height, peak = rng.uniform(20, 200), rng.uniform(0.35, 0.65) * visits
    return [height * math.exp(-(((n - peak) / (visits / 4)) ** 2)) for n in range(visits)]


def noisy(rng, mean):
    return round(mean * rng.lognormvariate(0, 0.25))


def visit_days(rng, visits, year=2021):
    return [date(year, 5, 13) + timedelta(7 * n) for n in range(visits)]


def as_text(columns):
    rows = zip(*([name, *cells] for name, cells in columns), strict=True)
    return "\n".join(",".join(map(str, row)) for row in rows)


def long_table(rng):
    """A row for each plant, of sites and years. Gives the text, the counts' name, and each series' densities."""
    visits, plants, dated = rng.randint(6, 10), rng.choice([1, 1, 3]), rng.random() < 0.5
    sites, years = SITES[: rng.randint(1, 4)], range(2019, 2019 + rng.choice([1, 1, 2, 3]))
    curves = {(year, site): hump(rng, visits) for year in years for site in sites}
    rows = [(year, site, n, plant) for year, site in curves for n in range(visits) for plant in range(plants)]
    if rng.random() < 0.5:
        rows.sort(key=lambda row: (row[0], row[2]))
    nights = [rng.choice([3, 4, 7, 14]) for _ in rows] if rng.random() < 0.25 else None
    counts = [noisy(rng, curves[year, site][n]) for year, site, n, _ in rows]
    pest = header(rng, "Aphids", "nb.larves", "Count", "Myzus persicae")
    times = [visit_days(rng, visits, year)[n] if dated else 20 + n for year, _, n, _ in rows]
    columns = [(header(rng, "Date") if dated else header(rng, "Week", "W", "wk"), times), (pest, counts)]
    optional = [
        (len(sites) > 1, header(rng, "Site", "Field", "Label"), [row[1] for row in rows]),
        (
            len(years) > 1 and (not dated or rng.random() < 0.5),
            header(rng, "Year", "yr"),
            [row[0] for row in rows],
        ),
        (plants > 1, header(rng, "Plant", "Row", "arbre"), [row[3] + 1 for row in rows]),
        (nights, rng.choice(["Nights", "Days of catch", "Leaves"]), nights),
        (
            rng.random() < 0.4,
            header(rng, "ppt", "Sunshine hours"),
            [round(rng.uniform(0, 12), 1) for _ in rows],
        ),
        (rng.random() < 0.4, header(rng, "Notes", "Field conditions"), [rng.choice(REMARKS) for _ in rows]),
    ]
    columns += [(name, cells) for wanted, name, cells in optional if wanted]
    rng.shuffle(columns)
    if rng.random() < 0.3:
        columns.insert(0, (rng.choice(["", "No.", "OBJECTID"]), range(1, len(rows) + 1)))
    if len(sites) > 1 and rng.random() < 0.3:
        blanks = [""] * (len(rows) - len(sites))
        columns += [("", [""] * len(rows)), ("site", sites + blanks), ("mean", [18.5] * len(sites) + blanks)]
    series = {key: [] for key in curves}
    for at, (year, site, _, _) in enumerate(rows):
        series[year, site].append(counts[at] / (nights[at] if nights else 1))
    return as_text(columns), pest, list(series.values())


def wide_table(rng):
    """A row for each site and a column for each visit, over some rows of summaries."""
    visits, count = rng.randint(5, 9), rng.randint(3, 5)
    sites = rng.choice([SITES[:count], list(range(1, count + 1))])
    spelling = rng.choice(["%Y-%m-%d", "%d_%m", "X%d.%m.%Y", "%d-%b", "aphids_%Y_%m_%d", "%d.%m"])
    series = [[noisy(rng, mean) for mean in hump(rng, visits)] for _ in sites]
    by_visit = list(zip(*series, strict=True))
    footers = [
        [rng.choice(["Total", "Weekly total", "Yhteensä", ""]), *map(sum, by_visit)],
        [header(rng, "Mean"), *(round(sum(own) / count, 1) for own in by_visit)],
    ][: rng.randint(0, 2)]
    top = [rng.choice(["Site", "plot"]), *(day.strftime(spelling) for day in visit_days(rng, visits))]
    rows = [top, *([site, *own] for site, own in zip(sites, series, strict=True)), *footers]
    return "\n".join(",".join(map(str, row)) for row in rows), None, series


def species_table(rng):
    """A row for each species at each visit, with its replicates across."""
    visits, replicates = rng.randint(5, 9), rng.randint(1, 4)
    names = rng.sample(["Leafhopper", "Spider", "Stem borer", "Nezara"], 3)
    counts = {
        name: [[noisy(rng, mean) for _ in range(replicates)] for mean in hump(rng, visits)] for name in names
    }
    stem = rng.choice(["R", "Plant ", "Hill"]) if replicates > 1 else ""
    titles = (
        [f"{stem}{n + 1}" for n in range(replicates)] if stem else [header(rng, "Count", "Number caught")]
    )
    rows = [["Week", header(rng, "Species", "Taxon"), *titles]]
    rows += [[n + 1, name, *counts[name][n]] for n in range(visits) for name in names]
    pest = next(name for name in names if name != "Spider")
    return (
        "\n".join(",".join(map(str, row)) for row in rows),
        pest,
        [[n for own in counts[pest] for n in own]],
    )


@pytest.mark.parametrize("write", [long_table, wide_table, species_table])
def test_the_right_reading_or_a_question(write):
    asked = 0
    for seed in range(TABLES):
        text, pest, expected = write(random.Random(seed))
        try:
            series = read_text(text, ReadOptions(prey=pest)).series()
        except TwoReadings:
            asked += 1
            continue
        found = sorted(sorted(one.prey.value.tolist()) for one in series)
        assert found == sorted(map(sorted, expected)), f"seed {seed}:\n{text[:400]}"
        assert all(len(set(one.prey.time)) >= 5 and one.prey.time.max() < 70 for one in series), seed
    assert asked <= TABLES / 5


def test_counts_that_are_not_named_are_never_another_column():
    for seed in range(TABLES, 2 * TABLES):
        text, pest, _ = long_table(random.Random(seed))
        try:
            dataset = read_text(text)
        except TwoReadings:
            continue
        assert [dataset.table.header[at] for at in dataset.having("pest")] == [pest], seed
