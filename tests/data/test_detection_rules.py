"""Each rule of the reader, alone: where it applies, and where it must not.

A table is written on one line, with | between its rows.
"""

import pytest

from mmpps.data.detect import count_columns, summary_rows, time_column, time_row, transpose
from mmpps.data.detect.assignment import Assignment
from mmpps.data.detect.column_profile import profile_columns
from mmpps.data.options import ReadOptions
from mmpps.data.rules import first_answer
from mmpps.data.table import Table


def rows_of(text):
    return [tuple(line.split(",")) for line in text.split("|")]


def assignment_of(text, roles):
    header, *rows = rows_of(text)
    table = Table(header, tuple(rows))
    return Assignment(table, profile_columns(table), ReadOptions(), roles)


def time_row_of(text):
    return time_row.find_time_row(rows_of(text), None, forced=True)


def cases(rules, table):
    """The cases of each of `rules`, so that a rule with none fails."""
    return [
        pytest.param(rule, *case, id=f"{rule.__name__}-{n}")
        for rule in rules
        for n, case in enumerate(table[rule.__name__])
    ]


def test_the_first_rule_that_applies_decides_even_if_it_says_no():
    assert first_answer([lambda _: None, lambda _: False, lambda _: True], "evidence") is False
    assert first_answer([lambda _: None], "evidence") is None


def in_two_series(labels, times):
    return "|".join(
        f"{label},{time},{count}"
        for label in labels
        for time, count in zip(times, (5, 30, 9, 2), strict=True)
    )


TIME = {
    "headed_time": [
        ("week,time,aphids|1,0,5|2,7,6", {"time": 1}),
        ("date,time,count|2020-05-01,0,5|2020-05-08,7,6", {"time": 1}),
        ("date,time,count|2020-05-01,9,5|2020-05-08,9,6", None),
        ("date,time,aphids|2020-05-01,9,5|2020-05-08,10,6", None),
        ("month,time,aphids|5,9,5|6,10,6", None),
    ],
    "sampling_dates": [
        ("sowing date,date,aphids|2020-03-01,2020-05-01,5|2020-03-09,2020-05-08,6", {"time": 1}),
        ("date,aphids|2020-05-01,5|2020-05-01,6", None),
        ("date,week,aphids|Nov 2009,1,5|Nov 2009,2,6|Dec 2009,3,7", None),
        ("dates,week,aphids|19-25 Nov,47,5|3-9 Dec,49,6", None),
    ],
    "date_in_parts": [
        ("year,month,day,aphids|2020,5,1,5|2020,5,8,6", {"year": 0, "month": 1, "day": 2}),
        ("year,month,aphids|2020,5,5|2020,6,6", {"year": 0, "month": 1}),
        ("month,week,aphids|May,1,5|May,2,6|June,1,7|June,2,8", {"month": 0, "day": 1}),
        ("year,month,DOY,aphids|2020,5,130,5|2020,6,160,6", None),
    ],
    "within_years": [
        ("year,a,aphids|" + in_two_series((2020, 2021), (20, 21, 22, 23)), {"time": 1}),
        ("year,W,aphids|" + in_two_series((2020, 2021), (1, 2, 3, 4)), {"time": 1}),
        ("year,a,aphids|" + in_two_series((2020, 2021), (1, 2, 3, 4)), {}),
        ("year,a,aphids|" + in_two_series((2020, 2021), (9, 2, 7, 1)), {}),
        ("year,week,aphids|" + in_two_series((2020, 2021), (1, 2, 3, 4)), None),
        ("year,a,hares|1900,1,30|1901,2,47|1902,3,70|1903,4,77", None),
    ],
    "abbreviated_time": [
        ("a,W,aphids|9,1,5|2,2,6|7,3,9|1,4,2", {"time": 1}),
        ("a,W,aphids|0,1,5|7,2,6|14,3,9|21,4,2", None),
    ],
    "numbered_visits": [
        ("vine,round,aphids|1,1,5|1,2,6|1,3,9|2,1,2", {"time": 1}),
        ("a,round,aphids|0,1,5|7,2,6|14,3,9|21,4,2", None),
    ],
    "repeated_in_each_series": [
        ("a,b,aphids|" + in_two_series((1, 2), (7, 14, 21, 28)), {"time": 1}),
        ("a,b,aphids|" + in_two_series((7, 14), (1, 2, 3, 4)), {}),
        ("a,b|1,7|1,14|1,21|1,28|2,7|2,14|2,21|2,28", None),
    ],
    "finest_time": [
        ("year,week,DAS,aphids|2020,1,3,5|2020,1,5,6|2020,2,9,7", {"time": 2}),
        ("week,rainy days,aphids|1,3,5|1,0,5|2,2,6|2,1,9", {"time": 0}),
        ("year,hares|1900,30|1901,47", {"time": 0}),
        ("a,aphids|1,5|2,6", None),
    ],
    "mistyped_time": [("aphids,week|5,one|6,two", {"time": 1}), ("aphids,colour|5,red|6,blue", None)],
    "headed_x": [("y,x|5,1|6,2", {"time": 1}), ("y,z|5,1|6,2", None)],
    "first_numbers": [
        ("a,b|2,9|4,6|6,7", {"time": 0}),
        (",a,b|1,2,9|2,4,6|3,6,7", {"time": 1}),
        ("a,b|9,2|6,4|7,6", None),
        ("a|2|4|6", None),
        ("q,a,aphids|q1z,9,1|q2z,6,2|q3z,7,3|q4z,1,4", None),
    ],
}


@pytest.mark.parametrize(("rule", "text", "expected"), cases(time_column.TIME_RULES, TIME))
def test_time_rule(rule, text, expected):
    choice = rule(time_column.TimeCandidates(assignment_of(text, {})))
    assert (choice and {role: column.index for role, column in choice.columns.items()}) == expected


# The columns of the pest, and of the enemy if the rule chooses it.
COUNTS = {
    "textbook_symbols": [("t,N,P|1,9,4|2,8,6|3,7,5", ([1], [2])), ("t,N,P|1,9,1|2,8,2|3,7,3", None)],
    "unnamed_pair": [("t,x,y|1,9,4", ([1], [2])), (",,|1,9,4", ([1], [2])), ("t,a,b|1,9,4", None)],
    "headed_count": [("t,aphids,count|1,9,4", ([2], [])), ("t,prey,count|1,9,4", None)],
    "numbered_family": [
        ("t,R1,R2,Mean|1,9,5,7", ([1, 2], [])),
        ("t,R1,R2,R3|1,9,5,7O", ([1, 2, 3], [])),
        ("t,nymphs,adults|1,9,5", None),
    ],
    "one_named_pest": [
        ("t,a,aphids,b|1,2,3,4", ([2], [])),
        ("t,aphids,cumulative aphids|1,2,2", ([1], [])),
        ("t,total aphids,aphids per plant|1,20,2", ([2], [])),
        ("t,a,aphids,b,c|1,2,3,4,5", None),
        ("t,aphids,thrips|1,2,3", None),
    ],
    "only_candidate": [("t,rainfall,Myzus|1,2,3", ([2], [])), ("t,a,count|1,2,many", None)],
    "mistyped_counts": [("t,aphids|1,many", ([1], [])), ("t,aphids,a|1,many,3", None)],
}


@pytest.mark.parametrize(("rule", "text", "expected"), cases(count_columns.COUNT_RULES, COUNTS))
def test_count_rule(rule, text, expected):
    choice = rule(count_columns.CountCandidates.of(assignment_of(text, {0: "time"})))
    found = choice and tuple(
        [column.index for column in side or ()] for side in (choice.pests, choice.enemies)
    )
    assert found == expected


DIRECTION = {
    "times_in_a_column": [("Week,1,2,3|Week 1,5,6,7", False), ("Year,20,21,22|2019,5,6,7", None)],
    "spelled_times": [
        (",1 May,8 May,15 May|North,5,6,7", True),
        (",1 May,8 May,15 May|North,a,b,c", False),
        (",1,8,15|North,5,6,7", None),
    ],
    "no_headed_numbers": [
        ("1,2,3|5,6,7", False),
        ("Week,1,x,3|a,5,6,7", False),
        ("Week,1,2,3|a,5,6,7", None),
    ],
    "headed_as_time": [
        ("Week,1,2,3|Aphids,5,6,7", True),
        ("Week,1,2,3|Week,2,6,7", None),
        ("A,1,2,3|B,5,6,7", None),
    ],
    "rising_over_named_rows": [
        ("Field,1,2,3,4|North,5,6,7,8", True),
        (",51,52,1,2|North,5,6,7,8", True),
        ("Field,1,9,3,4|North,5,6,7,8", None),
        ("Name,a,b,c,d|Field,1,2,3,4|North,5,6,7,8", None),
    ],
}


@pytest.mark.parametrize(("rule", "text", "across"), cases(time_row.DIRECTION_RULES, DIRECTION))
def test_direction_rule(rule, text, across):
    assert rule(time_row_of(text)) is across


EXTENT = {
    "times_over_subheaders": [
        ("Week,1,,2,|,R1,R2,R1,R2|North,5,6,7,8", "1,1,2,2"),
        ("Week,1,,2,|North,5,6,7,8", "1,,2"),
    ],
    "mistyped_last_time": [
        ("Week,8,9,1O|North,5,6,7", "8,9,1O"),
        ("Week,8,9,Total 2020|North,5,6,11", "8,9"),
    ],
    "mistyped_first_time": [("Week,1O,11,12|North,5,6,7", "1O,11,12"), ("Trial 1,11,12|North,6,7", "11,12")],
}


@pytest.mark.parametrize(("rule", "text", "times"), cases(transpose.EXTENT_RULES, EXTENT))
def test_extent_rule(rule, text, times):
    table = rule(transpose.WideTable.of(time_row_of(text)))
    assert ",".join(table.header[table.start : table.stop]) == times


SHAPE = {
    "column_for_each_row": [
        ("Week,1,2|Aphids,5,6|Wasps,7,8", "Week,Aphids,Wasps|1,5,7|2,6,8"),
        (",Day,|,1,2|Aphids,5,6", "Day,Aphids|1,5|2,6"),
        ("Field,1,2|North,5,6", None),
        ("Week,1,2|Aphids,5,6|Aphids,7,8", None),
    ],
    "row_for_each_count": [
        ("Field,1 May,8 May|North,5,6", "Field,Date,Count|North,1 May,5|North,8 May,6"),
        ("Year,1,2|2019,5,6", "Year,Time,Count|2019,1,5|2019,2,6"),
        (
            "Week,1,1,2,2|,R1,R2,R1,R2|A,5,6,7,8",
            "Group,Sample,Week,Count|A,R1,1,5|A,R2,1,6|A,R1,2,7|A,R2,2,8",
        ),
    ],
}


@pytest.mark.parametrize(
    ("rule", "text", "expected"), cases((*transpose.SHAPE_RULES, transpose.row_for_each_count), SHAPE)
)
def test_shape_rule(rule, text, expected):
    table = rule(transpose.WideTable.of(time_row_of(text)))
    assert (table and [table.header, *table.rows]) == (expected and rows_of(expected))


# A row under the header "week,aphids", and whether it comes after the last time.
ROWS = {
    "blank_row": [(" ,", False, summary_rows.KEPT), (",5", False, None)],
    "repeated_header": [("week,aphids", False, summary_rows.HEADER), ("week,thrips", False, None)],
    "header_of_another_table": [("week,thrips", False, summary_rows.KEPT), ("day,thrips", False, None)],
    "named_summary": [("Total,50", False, summary_rows.SUMMARY), ("Total,", False, None)],
    "line_of_text": [
        ("rain,", False, summary_rows.TEXT),
        ("Source,table 3", True, summary_rows.TEXT),
        ("NA,NA", False, summary_rows.KEPT),
        ("x,7O", False, None),
    ],
    "unknown_summary": [
        ("Razem,50", True, summary_rows.SUMMARY),
        ("Razem,50", False, None),
        ("1O,5", True, None),
    ],
    "missing_time": [("NA,5", False, summary_rows.UNTIMED), ("1O,5", False, None)],
}


@pytest.mark.parametrize(("rule", "text", "after_last", "reason"), cases(summary_rows.ROW_RULES, ROWS))
def test_row_rule(rule, text, after_last, reason):
    row = summary_rows.UntimedRow(rows_of(text)[0], ("week", "aphids"), 0, [1], after_last, dated=False)
    assert rule(row) == reason
