"""Options as Python and the command line spell them."""

import contextlib
import math
from dataclasses import asdict, fields
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmpps.data.options import ReadOptions, read_options
from mmpps.data.reader import read_text
from mmpps.errors import InputError

NAMES = [field.name for field in fields(ReadOptions)]
COLUMNS = (
    [
        ("a,b", "a,b"),
        (["a", "b"], ("a", "b")),
        (np.array(["a"]), ("a",)),
        (2, "2"),
        ([2, "b"], ("2", "b")),
        ([], ()),
    ],
    [0, 1.5, True, [None], b"a"],
)
ROWS = (
    [
        ("29", (29,)),
        ("3, 4", (3, 4)),
        (29, (29,)),
        ([3, "4"], (3, 4)),
        (range(3, 5), (3, 4)),
        (np.array([3]), (3,)),
    ],
    ["3-5", 0, [-1], 2.5, True],
)
COMBINE = ([("sum", "sum"), ("separate", "separate")], ["add", ["sum"]])
# For each option: (given, read) pairs, and values to refuse.
CASES = {
    "sheet": ([("May", "May"), (2, "2"), ("0", "0"), (0, None)], [-1, ["May"]]),
    "encoding": ([("cp1250", "cp1250"), ("", "")], ["klingon", 1250]),
    "separator": (
        [("tab", "\t"), ("\\t", "\t"), ("Semicolon", ";"), ("space", " "), ("|", "|")],
        ["ab", '"', 9],
    ),
    "header_row": ([("2", 2), (0, 0), (np.int64(3), 3), (False, 0)], [-1, "two", 1.5]),
    "layout": ([("across", "across"), ("", "")], ["wide", 1]),
    "blank": ([("zero", "zero"), ("missing", "missing")], ["none", 0]),
    "similar_names": ([("same", "same"), ("different", "different")], ["join", True]),
    "hidden_rows": ([("use", "use"), ("skip", "skip")], ["hide", True]),
    **dict.fromkeys(
        ["time", "prey", "predator", "group", "effort", "weight", "min_temperature", "max_temperature"],
        COLUMNS,
    ),
    "roles": ([(["time", None, "", "pest"], ("time", "", "", "pest"))], [["time", "pets"], 3, [["time"]]]),
    "combine": COMBINE,
    "combine_predators": COMBINE,
    "leave_out": ROWS,
    "keep": ROWS,
    "decimal": ([("point", "."), ("dot", "."), ("Comma", ","), (",", ",")], ["tab", 0]),
    "date_order": ([("mdy", "mdy")], ["ydm", np.array(["dmy", "mdy"])]),
    "time_kind": ([("iso-week", "iso-week")], ["week"]),
    "time_unit": ([("day", "day")], ["fortnight", 7]),
    "year": ([("2020", 2020), (2020.0, 2020)], [20, 3000, "last", 10**400]),
    "split_seasons": ([(True, True), (0, False), (np.True_, True), ("no", False)], ["perhaps", 2]),
    "table_rows": ([(True, True), ("no", False)], ["perhaps", 2]),
    "base_temperature": ([(0, 0.0), ("-2.5", -2.5)], [math.nan, math.inf, "warm", True]),
    "upper_temperature": ([(30, 30.0), (math.inf, None)], [math.nan, "inf", [30]]),
    "degree_day_start": (
        [
            (day, date(2020, 3, 1))
            for day in ("2020-03-01", date(2020, 3, 1), datetime(2020, 3, 1, 9), np.datetime64("2020-03-01"))
        ],
        ["01/03/2020", 61, np.datetime64("NaT", "D")],
    ),
    "degree_day_method": ([("sine", "sine")], ["triangle"]),
    "weather": ([(Path("w.csv"), "w.csv"), ("w.csv", "w.csv")], [3, "a\0b"]),
    "events": ([(Path("e.csv"), "e.csv"), ("e.csv", "e.csv")], [3, "a\0b"]),
    **dict.fromkeys(("sprays", "releases", "cuts", "crop_cycle", "remarks"), COLUMNS),
}


@pytest.mark.parametrize("name", NAMES)
def test_each_option_takes_its_spellings_and_refuses_others_by_name(name):
    good, bad = CASES[name]
    for value, read in good:
        assert read_options({name: value}) == ReadOptions(**{name: read})
    for value in bad:
        with pytest.raises(InputError, match=f"^{name} must be"):
            read_options({name: value})


def test_none_and_the_defaults_change_nothing():
    assert read_options(dict.fromkeys([*NAMES, "count"])) == ReadOptions()
    assert read_options(asdict(ReadOptions())) == ReadOptions()


def test_count_is_another_name_for_prey():
    assert read_options({"count": ["a"], "prey": None}) == ReadOptions(prey=("a",))
    with pytest.raises(InputError, match="only one"):
        read_options({"count": "a", "prey": "b"})


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("seperator", "mean separator"),
        ("leave-out", "mean leave_out"),
        ("COUNTS", "mean count"),
        ("zzz", "options are"),
    ],
)
def test_a_misspelt_option_is_refused_with_advice(name, advice):
    with pytest.raises(InputError, match=f"“{name}”.*{advice}"):
        read_options({name: None})


def test_the_spellings_of_the_flags_read_a_table():
    options = read_options({"count": 2, "separator": "tab", "decimal": "point", "leave_out": "3"})
    (series,) = read_text("week\taphids\n1\t1,234\n2\t7O\n3\t2", options).series()
    assert series.prey.value.tolist() == [1234, 2]


ANYTHING = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.binary() | st.dates()


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from(NAMES), ANYTHING | st.lists(ANYTHING, max_size=3))
def test_any_value_gives_options_or_an_input_error(name, value):
    with contextlib.suppress(InputError):
        assert read_text("week,aphids\n1,2\n2,3", read_options({name: value})).series()
