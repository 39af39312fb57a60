"""Sheets as agronomists keep them, each of which could be misread without a word."""

import pytest

from mmpps.data.options import ReadOptions
from mmpps.data.reader import options_of, read_text, reconsider
from mmpps.data.roles import TwoReadings
from mmpps.errors import InputError

COUNTS = [3, 12, 40, 7]
ENEMIES = [1, 2, 5, 9]


def sheet(header, *columns, separator=","):
    return "\n".join([header, *(separator.join(map(str, row)) for row in zip(*columns, strict=True))])


def found(text, **options):
    """Each group's pest and enemy counts."""
    return {
        one.group: tuple(counts.value.tolist() for counts in one.species)
        for one in read_text(text, ReadOptions(**options)).series()
    }


@pytest.mark.parametrize(
    ("header", "times", "first"),
    [
        ("Period", ["19 Nov - 25 Nov", "26 Nov - 02 Dec", "03 Dec - 09 Dec", "10 Dec - 16 Dec"], "11-22"),
        ("Period", ["17-23 Dec 2021", "24-30 Dec 2021", "31 Dec-6 Jan 2022", "7-13 Jan 2022"], "2021-12-20"),
        ("Period", ["Nov 19-25", "Nov 26-Dec 2", "Dec 3-9", "Dec 10-16"], "11-22"),
        ("Period", [f"{day}/06/2021 to {day + 6}/06/2021" for day in (1, 8, 15, 22)], "2021-06-04"),
        ("Termin", ["18.VI.2021", "25.VI.2021", "2.VII.2021", "9.VII.2021"], "2021-06-18"),
        ("Date", ["18062021", "25062021", "2072021", "9072021"], "2021-06-18"),
        ("Date", ["990618", "990625", "990702", "990709"], "1999-06-18"),
        ("Week", ["202151", "202152", "202201", "202202"], "2021-12-23"),
        ("Week", ["2021-01", "2021-02", "2021-03", "2021-04"], "2021-01-07"),
        ("SMW", ["1/2022", "2/2022", "3/2022", "4/2022"], "2022-01-04"),
        ("KW", ["KW 1", "KW 2", "KW 3", "KW 4"], "01-04"),
    ],
)
def test_weekly_times_in_any_spelling(header, times, first):
    (series,) = read_text(sheet(f"{header},Aphids", times, COUNTS)).series()
    days = series.prey.time * (7 if series.axis.unit == "week" else 1)
    assert days.tolist() == [0, 7, 14, 21] and series.prey.value.tolist() == COUNTS
    assert series.axis.origin.isoformat().endswith(first)


def test_packed_months_run_over_new_year():
    (series,) = read_text(sheet("Month,Aphids", [202111, 202112, 202201, 202202], COUNTS)).series()
    assert series.prey.time.tolist() == [0, 30, 61, 92]


def test_packed_dates_that_fit_two_orders_are_asked_about():
    with pytest.raises(TwoReadings, match="--date-order"):
        read_text(sheet("Date,Aphids", [210618, 210625, 210702, 210709], COUNTS))


def test_spans_give_way_to_the_weeks_that_number_them():
    spans = ["17 Dec - 23 Dec", "24 Dec - 31 Dec", "01 Jan - 07 Jan", "08 Jan - 14 Jan"]
    (series,) = read_text(sheet("Met. week,Period,Aphid", [51, 52, 1, 2], spans, COUNTS)).series()
    assert series.axis.unit == "week" and series.prey.time.tolist() == [0, 1, 2, 3]


def test_dates_that_cannot_be_read_do_not_hand_the_time_to_another_column():
    text = sheet("Päivä,Sade,Aphids", [f"{day}. kesäkuuta" for day in (1, 8, 15, 22)], [4, 0, 9, 2], COUNTS)
    with pytest.raises(TwoReadings, match="--time"):
        read_text(text)


@pytest.mark.parametrize(
    "header", ["SMW,2019-20,2020-21,Pooled", "SMW,Aphids 2019-20,Aphids 2020-21,Mean", "SMW,2019,2020,Mean"]
)
def test_a_column_for_each_season_is_not_a_replicate(header):
    seasons = found(sheet(header, [1, 2, 3, 4], COUNTS, ENEMIES, [2, 7, 22.5, 8]))
    assert list(seasons.values()) == [(COUNTS,), (ENEMIES,)]


def test_each_field_keeps_its_own_enemies():
    header = "Day,Field A,,Field B,\n,Aphids,Ladybirds,Aphids,Ladybirds"
    text = sheet(header, [1, 2, 3, 4], COUNTS, ENEMIES, COUNTS[::-1], ENEMIES[::-1])
    assert list(found(text).values()) == [(COUNTS, ENEMIES), (COUNTS[::-1], ENEMIES[::-1])]
    dataset = read_text(text)
    assert reconsider(dataset, options_of(dataset)).dataset == dataset


def test_enemies_of_other_fields_are_asked_about():
    header = "Day,Aphids field A,Aphids field B,Ladybirds field B,Ladybirds field C"
    with pytest.raises(TwoReadings, match="--predator"):
        read_text(sheet(header, [1, 2, 3, 4], COUNTS, COUNTS, ENEMIES, ENEMIES))


def test_enemies_numbered_like_the_replicates_are_not_added():
    text = sheet("day,prey_1,predator_1,prey_2,predator_2", [1, 2, 3, 4], COUNTS, ENEMIES, COUNTS, ENEMIES)
    assert found(text)[None][1] == [1, 1, 2, 2, 5, 5, 9, 9]


@pytest.mark.parametrize(
    "other",
    ["Cumulative aphids", "log(aphids+1)", "Predator:prey ratio", "Parasitism", "Moisture", "Aphids (%)"],
)
def test_columns_worked_out_from_the_counts_are_passed_over(other):
    assert found(sheet(f"day,{other},aphids", [1, 2, 3, 4], ENEMIES, COUNTS)) == {None: (COUNTS,)}


@pytest.mark.parametrize("header", ["Total aphids,Aphids/plant", "N,Mean"])
def test_a_mean_is_preferred_to_what_it_was_worked_out_from(header):
    assert found(sheet(f"day,{header}", [1, 2, 3, 4], [20] * 4, COUNTS)) == {None: (COUNTS,)}


@pytest.mark.parametrize("header", ["spider mites,predatory mites", "N,P", "Tetranychus,Phytoseiulus"])
def test_a_pest_and_its_enemy(header):
    assert found(sheet(f"day,{header}", [1, 2, 3, 4], COUNTS, ENEMIES)) == {None: (COUNTS, ENEMIES)}


@pytest.mark.parametrize(
    ("header", "divisor"),
    [("No. of shoots observed", 2), ("Area sampled (m2)", 2), ("Nº de batidas", 2), ("Shoots", 1)],
)
def test_sampling_effort(header, divisor):
    text = sheet(f"day,{header},aphids", [1, 2, 3, 4], [2] * 4, COUNTS)
    assert found(text) == {None: ([count / divisor for count in COUNTS],)}


def test_a_time_written_once_holds_for_its_plants():
    (series,) = read_text(sheet("Day,Plant,Aphids", [7, "", 14, ""], [1, 2, 1, 2], COUNTS)).series()
    assert series.prey.time.tolist() == [7, 7, 14, 14]
    with pytest.raises(InputError, match="no time"):
        read_text(sheet("Day,Aphids", [7, "", 14, "", 21, ""], [*COUNTS, 1, 2]))


def test_ditto_marks_repeat_the_field():
    text = sheet("Field,Day,Aphids", ["A", "-do-", "B", "-do-"], [1, 2, 1, 2], COUNTS)
    assert found(text) == {"A": ([3, 12],), "B": ([40, 7],)}


@pytest.mark.parametrize(
    ("parts", "expected"),
    [("R1,R2", ([3, 1, 12, 2, 40, 5, 7, 9],)), ("Aphids,Ladybirds", (COUNTS, ENEMIES))],
)
def test_dates_along_a_row_over_replicates_or_species(parts, expected):
    days = ",,".join(f"2021-06-{day}" for day in (10, 17, 24, 30))
    text = f"Plot,{days},\n,{','.join([parts] * 4)}\nA,3,1,12,2,40,5,7,9\nB,3,1,12,2,40,5,7,9"
    assert found(text) == {"A": expected, "B": expected}


def test_a_second_table_is_not_offered_as_more_of_the_first():
    days = [f"2021-06-{day}" for day in (10, 17, 24, 30)]
    with pytest.raises(InputError, match="Another table") as refusal:
        read_text(sheet("Date,Aphids", days, COUNTS) + "\n\n" + sheet("Date,Rain", days, ENEMIES))
    assert "--leave-out" not in str(refusal.value)


def test_a_treatment_that_classes_whole_fields_is_kept_beside_their_names():
    text = sheet("field,treatment,day,aphids", "AABBCC", ["neem"] * 4 + ["none"] * 2, [1, 2] * 3, [3, 9] * 3)
    assert [(one.group, dict(one.keys)["treatment"]) for one in read_text(text).series()] == [
        ("A", "neem"),
        ("B", "neem"),
        ("C", "none"),
    ]
