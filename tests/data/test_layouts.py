"""Tables whose headers mislead, so that their values must decide. The files in layouts/ are made up."""

from datetime import date, timedelta
from pathlib import Path

import pytest

from mmpps.data.alerts import Alert
from mmpps.data.io.source import Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file, read_text, understand
from mmpps.data.rereading import read_again
from mmpps.data.roles import TwoReadings
from mmpps.errors import InputError

LAYOUTS = Path(__file__).parent / "layouts"
HUMP = [1, 4, 11, 27, 46, 38, 17, 5]
DAYS = [date(2022, 5, 16) + timedelta(weeks=week) for week in range(8)]


def sizes(dataset):
    return [(len(one.prey), round(float(one.prey.value.sum()), 6)) for one in dataset.series()]


def written(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def read(header, rows, **options):
    return read_text(written(header, rows), ReadOptions(**options))


def alerts(dataset):
    return " ".join(note for note in dataset.notes if isinstance(note, Alert))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("remarks_become_groups.csv", {}, [(16, 306), (16, 604)]),
        ("year_week_weather.csv", {}, [(8, 149), (8, 298)]),
        ("year_week_weather.csv", {"group": "Year"}, [(8, 149), (8, 298)]),
        ("nights_per_catch.csv", {}, [(8, 61)]),
        ("footer_row_across.xlsx", {}, [(8, 149), (8, 104), (8, 60)]),
        ("footer_row_across.xlsx", {"leave_out": (6,)}, [(8, 149), (8, 104), (8, 60)]),
        ("footer_row_across.xlsx", {"leave_out": (3,)}, [(8, 149), (8, 60)]),
        ("footer_row_across.xlsx", {"keep": (6,)}, [(8, 149), (8, 104), (8, 60), (8, 18)]),
        ("footer_row_across.xlsx", {"leave_out": (6,), "table_rows": True}, [(7, 111), (8, 104), (8, 60)]),
        ("question_drops_treatment.csv", {}, [(18, 1323), (18, 465)]),
        ("year_round_years.csv", {}, [(12, 6510), (12, 1860), (12, 930)]),
        ("spray_trial_labels.csv", {}, [(18, 597), (18, 276)]),
        ("species_rows_replicates_across.csv", {"prey": "Leafhopper"}, [(24, 479)]),
        ("three_header_rows.xlsx", {"prey": "CB"}, [(16, 322)]),
        ("three_header_rows.xlsx", {"prey": "Capsid bug"}, [(16, 322)]),
        ("summary_beside.xlsx", {}, [(8, 149), (8, 298), (8, 447)]),
        ("day_month_headers.csv", {}, [(6, 149), (6, 286), (6, 435), (6, 572)]),
        ("needless_question.csv", {}, [(32, 820)]),
        ("noisy_nightly_catches.csv", {}, [(36, 480)]),
    ],
)
def test_each_kind_of_sheet(name, options, expected):
    dataset = read_file(LAYOUTS / name, ReadOptions(**options))
    assert sizes(dataset) == expected
    assert not alerts(dataset)


def test_remarks_under_an_unknown_header_make_no_groups():
    text = (LAYOUTS / "remarks_become_groups.csv").read_text().replace("observations", "huomiot")
    assert sizes(read_text(text)) == [(16, 306), (16, 604)]


def test_row_numbers_are_no_counts():
    with pytest.raises(InputError, match="No column looks like pest counts"):
        read_file(LAYOUTS / "row_numbers_as_counts.csv")
    with pytest.raises(InputError, match="No column looks like pest counts"):
        read(",date,team", zip([3, 9, 4, 20, 11, 12, 30, 7], DAYS, "AAAAAAAA", strict=True))


@pytest.mark.parametrize(
    "header", ["Nights", "Days of catch", "trap_days", "Days", "Leaves", "nb.feuilles", "Yöt"]
)
def test_catches_are_divided_by_an_effort_that_varies(header):
    text = (LAYOUTS / "nights_per_catch.csv").read_text().replace("Nights trap was out", header)
    (series,) = read_text(text).series()
    assert series.prey.value.tolist() == [1, 3, 8, 14, 16, 13, 5, 1]


def test_a_possible_effort_is_named_and_not_used():
    steady = read("Date,Nights,Moths", zip(DAYS, [7] * 8, HUMP, strict=True))
    assert sizes(steady) == [(8, 149)] and not alerts(steady)
    assert "could be the sampling effort: “Nights”" in steady.notes[0]
    sizes_of_samples = [20, 10, 20, 30, 20, 10, 20, 20]
    assert "“Shoots in sample”" in alerts(
        read("Date,Shoots in sample,Aphids", zip(DAYS, sizes_of_samples, HUMP, strict=True))
    )
    unknown = read("Date,Versot,Kirvat", zip(DAYS, sizes_of_samples, HUMP, strict=True), prey="Kirvat")
    assert "could be the sampling effort: “Versot”" in unknown.notes[0]


def test_days_of_exposure_that_count_on_are_the_time():
    (series,) = read("Days exposed,Aphids", zip(range(2, 18, 2), HUMP, strict=True)).series()
    assert series.prey.time.tolist() == list(range(2, 18, 2)) and series.prey.value.tolist() == HUMP


def test_enemies_down_a_column_with_replicates_across():
    path = LAYOUTS / "species_rows_replicates_across.csv"
    (series,) = read_file(path, ReadOptions(prey="Leafhopper", predator="Spider")).series()
    assert (len(series.predator), series.predator.value.sum()) == (24, 143)
    with pytest.raises(TwoReadings, match="“Leafhopper” and “Stem borer”"):
        read_file(path)


def test_a_name_that_spans_columns_means_them_all():
    dataset = read_file(LAYOUTS / "three_header_rows.xlsx", ReadOptions(prey="CB", predator="Helpers"))
    assert dataset.having("enemy") == [3, 4]


@pytest.mark.parametrize(
    ("labels", "times"),
    [
        (["Pre-spray", "3 DAT", "7 DAT", "14 DAT"], [0, 3, 7, 14]),
        (["Before treatment", "0 DAA", "7 DAA", "14 DAA"], [-1, 0, 7, 14]),
        (["1 DBS", "3 DAS", "7 DAS", "14 DAS"], [-1, 3, 7, 14]),
        (["Pre-count", "3 days after spray", "7 days after spray", "14 days after spray"], [0, 3, 7, 14]),
    ],
)
def test_the_count_before_a_spray(labels, times):
    down = read("Time,Aphids", zip(labels, HUMP, strict=False))
    across = read(",".join(["Treatment", *labels]), [["Soap", *HUMP[:4]], ["Water", *HUMP[4:]]])
    for dataset in (down, across):
        assert dataset.series()[0].prey.time.tolist() == times


def test_a_count_before_the_spray_is_not_put_among_weeks_of_the_year():
    with pytest.raises(InputError, match="“Pre-spray” needs a number"):
        read("Week,Aphids", zip(["Pre-spray", 23, 24, 25], HUMP, strict=False))


def test_either_answer_keeps_the_groups_and_the_seasons():
    rows = [
        (treatment, dose, day.replace(year=year), count * (1 + dose))
        for year in (2021, 2022)
        for treatment in ("Oil", "Soap")
        for dose in (0, 5)
        for day, count in zip(DAYS, HUMP, strict=True)
    ]
    source = Source.of_text(written("Treatment,Dose,Date,Thrips", rows))
    (question,) = understand(source).questions
    assert "--group 1,2 --split-seasons" in question.flags
    answers = [understand(source, ReadOptions(**question.answered(value))) for _, value in question.choices]
    assert [len(reading.dataset.series()) for reading in answers] == [8, 4]


def monthly(counts, years=3):
    return [(date(2017 + n // 12, n % 12 + 1, 15), counts[n % 12]) for n in range(12 * years)]


def test_years_without_a_pause_are_parted_where_the_counts_are_low():
    summer = [2, 4, 13, 49, 147, 238, 133, 42, 11, 5, 2, 1]
    assert sizes(read("Date,Flies", monthly(summer))) == [(12, 647)] * 3
    southern = read("Date,Flies", monthly(summer[6:] + summer[:6]))
    assert [one.group for one in southern.series()] == ["2017", "2017–18", "2018–19", "2019"]
    assert sizes(southern)[1:3] == [(12, 647)] * 2


def test_years_with_no_yearly_low_stay_together_with_a_warning():
    dataset = read("Date,Flies", monthly([20, 25, 22, 30, 28, 21, 26, 24, 29, 23, 27, 25]))
    assert len(dataset.series()) == 1 and "Several years" in alerts(dataset)


def test_one_season_over_winter_and_a_mistyped_year_are_not_parted():
    winter = [date(2021, 10, 1) + timedelta(days) for days in (0, 7, 14, 21, 180, 187, 194, 201)]
    for days in (winter, [*DAYS[:7], DAYS[7].replace(year=2024)]):
        dataset = read("Date,Aphids", zip(days, HUMP, strict=True))
        assert sizes(dataset) == [(8, 149)] and "no samples between" in alerts(dataset)


def test_a_code_for_each_visit_makes_no_series():
    rows = [
        (f"v{n}", day, count + plant)
        for n, (day, count) in enumerate(zip(DAYS, HUMP, strict=True))
        for plant in (0, 1)
    ]
    dataset = read("Plot,Date,Aphids", rows)
    assert sizes(dataset) == [(16, 306)] and "“Plot”" in alerts(dataset)


def test_fields_that_were_never_counted_on_one_day():
    rows = [
        (name, day + timedelta(n), count)
        for n, name in enumerate("AB")
        for day, count in zip(DAYS, HUMP, strict=True)
    ]
    assert sizes(read("Lohko,Date,Aphids", rows)) == [(8, 149)] * 2


def test_sites_after_a_subtotal_are_kept():
    header = ",".join(["Site", *map(str, DAYS)])
    rows = [
        ["Mill", *HUMP],
        ["Wood", *HUMP],
        ["Total", *(2 * n for n in HUMP)],
        ["Home", *HUMP[::-1]],
        ["Lane", *sorted(HUMP)],
    ]
    assert sizes(read(header, rows)) == [(8, 149)] * 4
    late = read(header, rows[:4])
    assert sizes(late) == [(8, 149)] * 2 and "--keep 5" in alerts(late)
    with pytest.raises(InputError, match="no row 9"):
        read(header, rows, leave_out=(9,))


def test_sparse_columns_after_a_gap_are_no_other_table():
    rows = [(week, count, "", *((1, 2) if week < 4 else ("", ""))) for week, count in enumerate(HUMP)]
    (series,) = read("Week,Aphids,,Ladybirds,Spiders", rows).series()
    assert series.predator.value.tolist() == [3] * 4


def test_missing_values_name_their_column_and_the_row_of_the_sheet():
    dataset = read("Week,Aphids,Ladybirds", [(1, 3, 0), (2, 9, ""), (3, 4, 1)])
    assert dataset.notes == ("1 missing value of “Ladybirds” was left out, not read as 0: row 3.",)
    turned = read(",".join(["Site", *map(str, DAYS)]), [["Mill", *HUMP], ["Wood", "", *HUMP[1:]]])
    assert turned.notes[-1].endswith("row 3 of the sheet.")


def test_times_of_year_do_not_cut_a_season_in_two():
    names = ["spring"] * 4 + ["summer"] * 4
    assert sizes(read("Date,Season,Aphids", zip(DAYS, names, HUMP, strict=True))) == [(8, 149)]
    crops = [*DAYS[:4], *(day + timedelta(60) for day in DAYS[4:])]
    assert sizes(read("Date,Season,Aphids", zip(crops, names, HUMP, strict=True))) == [(4, 43), (4, 106)]


@pytest.mark.parametrize("header", ["Trap,Plant", "Tr,Plant"])
def test_pooled_rows_that_differ_clearly_get_a_warning(header):
    rows = [
        (day, level, plant, count * level**2 + plant)
        for day, count in zip(DAYS, HUMP, strict=True)
        for level in (1, 2, 3)
        for plant in (1, 2)
    ]
    assert f"differ in “{header.split(',')[0]}”" in alerts(read(f"Date,{header},Moths", rows))


def test_traps_that_were_out_for_unequal_times_get_a_warning():
    emptied = [day + timedelta(days) for day, days in zip(DAYS, [7, 7, 3, 7, 7, 4, 7, 7], strict=True)]
    dataset = read("Date set,Date collected,Moths", zip(DAYS, emptied, HUMP, strict=True))
    assert dataset.having("time") == [1] and "from 3 to 7 days" in alerts(dataset)


def test_names_that_look_alike_are_asked_about():
    path = LAYOUTS / "lookalike_names.csv"
    (doubt,) = understand(Source.of_file(path)).doubts
    assert "“NE-01” = “NE-O1”" in alerts(read_file(path))
    same, different = (read_file(path, ReadOptions(**doubt.answered(value))) for _, value in doubt.choices)
    assert sizes(same) == sizes(read_again(same)) == [(8, 149), (8, 298)]
    assert len(different.series()) == 4 and not alerts(different) and not alerts(same)


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("North", "north.", True),
        ("Plot 01", "plot-1", True),
        ("T10", "T1O", True),
        ("BR 04I", "BR 04L", False),
        ("N+", "N-", False),
        ("1-11", "11-1", False),
        ("T1", "T10", False),
        ("0.5", "0.05", False),
        ("Block I", "Block L", False),
    ],
)
def test_which_names_look_alike(first, second, alike):
    text = written("Field,Date,Aphids", zip([first] * 4 + [second] * 4, DAYS, HUMP, strict=True))
    assert bool(understand(Source.of_text(text)).doubts) == alike


def test_one_catch_with_no_nights_is_left_out_and_the_rest_are_divided():
    text = (LAYOUTS / "nights_per_catch.csv").read_text().replace("20,7,7", "20,,7")
    assert sizes(read_text(text)) == [(7, 60)]


def test_dates_that_run_backwards_before_the_plots():
    lines = (LAYOUTS / "day_month_headers.csv").read_text().splitlines()
    dataset = read_text("\n".join(",".join(line.split(",")[::-1]) for line in lines))
    assert sizes(dataset) == [(6, 149), (6, 286), (6, 435), (6, 572)]


def test_rows_of_the_sheet_are_left_out_before_they_become_columns():
    rows = [["Aphids", *HUMP], ["Thrips", *HUMP[::-1]]]
    (series,) = read(",".join(["Date", *map(str, DAYS)]), rows, leave_out=(2,)).series()
    assert series.prey.name == "Thrips"
    path = LAYOUTS / "species_rows_replicates_across.csv"
    assert sizes(read_file(path, ReadOptions(prey="Leafhopper", leave_out=(2,)))) == [(21, 472)]
