"""The mustard counts as people save them, and other people's files."""

import argparse
import csv
from pathlib import Path

import numpy as np
import pytest

from mmpps.cli.reading import add_reading_flags, reading_options
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file
from mmpps.data.roles import TwoReadings
from mmpps.errors import InputError

AWKWARD = Path(__file__).parent / "awkward"
MUSTARD = [0.47, 2.12, 5.48, 17.78, 18.65, 20.18, 55.3, 70.48, 55.07, 62.03, 39.01, 15.36, 0.43, 0]


def with_flags(path, *flags):
    parser = argparse.ArgumentParser()
    add_reading_flags(parser)
    return read_file(path, reading_options(parser.parse_args(flags)))


@pytest.mark.parametrize(
    ("name", "step", "eighth"),
    [
        ("clean.csv", 1, None),
        ("brazilian_excel.csv", 7, "2010-01-01"),
        ("us_dates.csv", 7, "2010-01-01"),
        ("standard_weeks_over_new_year.csv", 1, "--01-04"),
        ("week_labels.txt", 1, None),
        ("title_and_footer.csv", 1, None),
        ("unsorted_with_gaps.csv", 1, None),
        ("dates_across.csv", 7, "2010-01-01"),
        ("notes_sheet_first.xlsx", 7, "2010-01-01"),
    ],
)
def test_each_form_gives_the_clean_counts(name, step, eighth):
    (series,) = read_file(AWKWARD / name).series()
    assert series.prey.value.tolist() == MUSTARD
    assert np.diff(series.prey.time).tolist() == [step] * 13
    assert series.axis.unit == ("week" if step == 1 else "day")
    assert series.axis.stamp(series.prey.time[7]) == eighth
    assert series.predator is None


def test_what_was_left_out_is_said():
    assert any("“Mean”" in note for note in read_file(AWKWARD / "title_and_footer.csv").notes)
    assert any(note.startswith("5 missing") for note in read_file(AWKWARD / "unsorted_with_gaps.csv").notes)


def test_the_header_keeps_its_accents():
    assert read_file(AWKWARD / "brazilian_excel.csv").series()[0].prey.name == "Pulgões por planta"


def test_plants_across_are_replicates():
    (series,) = read_file(AWKWARD / "replicates_across.csv").series()
    assert series.prey.value.reshape(14, 3).mean(axis=1) == pytest.approx(MUSTARD)


def test_ambiguous_dates_are_refused_until_the_flag_settles_them():
    with pytest.raises(TwoReadings, match="--date-order"):
        read_file(AWKWARD / "ambiguous_dates.csv")
    for order, first in (("dmy", "2010-02-01"), ("mdy", "2010-01-02")):
        (series,) = with_flags(AWKWARD / "ambiguous_dates.csv", "--date-order", order).series()
        assert series.axis.stamp(0) == first


def test_a_typo_is_named():
    with pytest.raises(InputError, match=r"Row 9, column “aphids”: “7O\.48”"):
        read_file(AWKWARD / "typo_in_count.csv")
    assert len(with_flags(AWKWARD / "typo_in_count.csv", "--leave-out", "9").series()[0].prey) == 13


@pytest.mark.parametrize(("name", "total"), [("all_zero.csv", 0), ("still_rising.csv", 112)])
def test_hopeless_counts_are_still_read(name, total):
    assert read_file(AWKWARD / name).series()[0].prey.value.sum() == total


def plain_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    "name",
    [
        "barbour_aphid_parasitoid_cages",
        "gause_1935_paramecium_yeast",
        "lynx_hare_1900_1920",
        "pea_aphid_alfalfa_wisconsin",
        "pea_aphid_pot_assays",
    ],
)
def test_real_files_need_no_flags(outside_data, name):
    path, expected = outside_data / "real" / f"{name}.csv", {}
    for row in plain_rows(path):
        count = row.get("count", row.get("prey"))
        points = expected.setdefault(row.get("group"), [])
        points += [(float(row["time"]), float(count))] if count not in ("", "NA") else []
    found = {s.group: sorted(zip(s.prey.time, s.prey.value, strict=True)) for s in read_file(path).series()}
    assert found == {group: sorted(points) for group, points in expected.items()}


def test_nist_files_are_read_as_they_are(outside_data):
    # NIST has 27 problems. Nelson has two predictors.
    paths = [path for path in sorted((outside_data / "nist").glob("*.dat")) if path.stem != "Nelson"]
    assert len(paths) == 26
    for path in paths:
        y, x = np.loadtxt(path, skiprows=60).T
        counts = read_file(path).series()[0].prey
        assert sorted(zip(counts.time, counts.value, strict=True)) == sorted(zip(x, y, strict=True))


def test_sweep_counts_with_the_date_in_three_columns(outside_data):
    path = outside_data / "field_files" / "nell_parasitism-2011-2019.csv"
    with pytest.raises(TwoReadings, match="--count"):
        read_file(path)
    with pytest.raises(InputError, match="Row 1384, column “Month”: “18”"):
        with_flags(path, "--count", "SweepsPeaAphids")
    first = with_flags(path, "--count", "SweepsPeaAphids", "--leave-out", "1384").series()[0]
    assert (first.group, first.axis.stamp(0)) == ("2011 / 219", "2011-05-17")
    # The same field, as its authors tidied it.
    tidied = read_file(outside_data / "real" / "pea_aphid_alfalfa_wisconsin.csv").series()[0]
    assert first.prey.time + 137 == pytest.approx(tidied.prey.time)
    assert first.prey.value == pytest.approx(tidied.prey.value, abs=1e-4)


def test_thirty_two_plant_columns(outside_data):
    path = outside_data / "field_files" / "nell_experiments-main.csv"
    flags = "--count", "plant*", "--combine", "sum", "--predator", "wasps,mummies"
    series = with_flags(path, *flags).series()
    rows = plain_rows(path)
    plants = [int(text) for row in rows for key, text in row.items() if key.startswith("plant")]
    assert len(series) == len({(row["treatment"], row["rep"], row["cage"]) for row in rows})
    assert sum(one.prey.value.sum() for one in series) == sum(count for count in plants if count != -999)
    assert series[0].axis.stamp(0) == "2021-06-14"


def test_a_column_a_taxon(outside_data):
    path = outside_data / "field_files" / "vineyard_bugs.csv"
    with pytest.raises(TwoReadings, match="--count"):
        read_file(path)
    series = read_file(path, ReadOptions(prey="Diptera*", predator="*spider*")).series()
    assert [(one.group, len(one.prey)) for one in series] == [("oakMargin", 1860), ("control", 1860)]
    assert series[0].axis.stamp(0) == "2018-06-06"
