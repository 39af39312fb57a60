import json
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mmpps
from mmpps.advice.setup import FieldSettings
from mmpps.cli.main import main
from mmpps.control.scouting import scouting_of
from mmpps.data.dataset import from_columns
from mmpps.data.events import EventRecord
from mmpps.data.reader import read_file, read_text
from mmpps.project.document import Project
from mmpps.project.file import load_project, save_project
from mmpps.report.advice.json import board_json
from mmpps.report.advice.sentences import changes, event_text
from mmpps.report.formats.json import strict
from mmpps.workflows.advise import advise, default_day

FARM = Path(__file__).parent / "farm"
START = date(2026, 5, 4)


def day(offset):
    return (START + timedelta(offset)).isoformat()


def farm(events=(), threshold=50.0, start=START, **fields):
    """Weekly counts. A list in place of a count is of single plants."""
    rows = [
        (start + timedelta(7 * week), count, name)
        for name, visits in fields.items()
        for week, plants in enumerate(visits)
        for count in np.atleast_1d(plants).tolist()
    ]
    time, count, group = zip(*rows, strict=True)
    dataset = from_columns(time, count, group=group).with_events(EventRecord(*event) for event in events)
    return Project(dataset=dataset, threshold=threshold)


def said(project, *earlier, **options):
    board = advise(project, [("past.csv", one.dataset) for one in earlier], **options)
    return {one["group"]: one for one in strict(board_json(board))["fields"]}


@pytest.fixture
def ask(capsys):
    def run(*arguments, status=0):
        assert main(["advise", *map(str, arguments), "--json"]) == status
        out, err = capsys.readouterr()
        return err if status else {one["group"]: one for one in json.loads(out)["fields"]}

    return run


def test_the_farm_in_mid_season(ask):
    found = ask(FARM / "week_6.xlsx", "--threshold", 50)
    north, mill = found["North"], found["Mill"]
    assert [found[name]["action"] for name in ("River", "North", "Hill")] == ["treat", "watch", "leave"]
    assert (
        north["latest"]["estimate"] == 46.5 and north["chance"] > 0.5 and north["scout_date"][5:] <= "12-23"
    )
    assert {mill["action"], found["Home"]["action"]} <= {"watch", "leave"}
    assert mill["last_event"]["date"].endswith("12-05") and mill["spray_effect"]["fall"] > 0.9
    assert mill["unexplained_fall"] is None and found["Home"]["enemies"]["trend"] == "rising"
    assert list(found.values()) == mmpps.advise(FARM / "week_6.xlsx", threshold=50).to_dict()["fields"]


def test_a_second_rise_is_watched_and_a_crash_is_asked_about(ask):
    rise = ask(FARM / "second_rise.csv", "--threshold", 300)[None]
    assert (rise["action"], rise["trend"]) == ("watch", "rising") and rise["chance"] > 0.5
    crash = ask(FARM / "unrecorded_spray.csv", "--threshold", 50)[None]
    assert crash["action"] != "treat" and crash["answer"].index("was 6") < crash["answer"].index(
        "Was this field"
    )


@given(st.lists(st.integers(0, 10**6) | st.just(0), min_size=1, max_size=9), st.sampled_from([1, 50, 1e4]))
def test_any_counts_get_an_action_and_a_whole_outlook(visits, threshold):
    found = said(farm(A=visits, threshold=threshold))["A"]
    assert (found["action"] == "treat") == (visits[-1] >= threshold) and found["action"] != "count"
    assert [one["date"] for one in found["outlook"]] == [day(7 * len(visits) - 6 + i) for i in range(14)]
    assert found["chance"] == found["outlook"][6]["chance"] and found["scout_date"] > found["as_of"]
    for one in found["outlook"]:
        assert one["quantiles"] == sorted(one["quantiles"]) and one["quantiles"][0] >= 0 <= one["chance"] <= 1


def test_with_no_threshold_all_but_the_action_and_chances_is_given():
    found, judged = said(farm(A=[3, 8, 20], threshold=None))["A"], said(farm(A=[3, 8, 20]))["A"]
    assert found["action"] is found["chance"] is found["outlook"][0]["chance"] is None
    assert found["outlook"][6]["quantiles"] == judged["outlook"][6]["quantiles"]


@pytest.mark.parametrize("kind", ["spray", "release", "cut"])
@pytest.mark.parametrize("after", [0, 2])
def test_a_treated_field_is_counted_again_and_not_treated_twice(kind, after):
    found = said(farm([("A", day(14 + after), kind)], A=[10, 30, 80]))["A"]
    assert (found["action"], found["scout_date"]) == ("count", day(17 + after))
    assert found["last_event"]["kind"] == kind and found["chance"] < said(farm(A=[10, 30, 80]))["A"]["chance"]


def test_a_poor_kill_and_a_repeated_product_are_pointed_out():
    sprays = [("A", day(7), "spray", "Aphox"), ("A", day(14), "spray", "aphox")]
    found = said(farm(sprays, A=[20, 90, 70, 63]))["A"]
    assert found["action"] == "treat" and found["spray_effect"]["fall"] == pytest.approx(0.1)
    assert "poor kill" in found["answer"] and "twice running" in found["answer"]
    good = said(farm([sprays[0], ("A", day(14), "spray", "Other")], A=[20, 90, 70, 7]))["A"]
    assert (
        "fell by 90%" in good["answer"] and not good["spray_effect"]["poor"] and not good["repeated_product"]
    )


def test_a_crash_that_the_user_has_explained_is_not_asked_about_again():
    project = farm(A=[10, 30, 80, 4])
    assert said(project)["A"]["unexplained_fall"]["last"] == day(21)
    answered = project.farm.with_settings("A", FieldSettings(natural_falls=(day(21),)))
    assert said(replace(project, farm=answered))["A"]["unexplained_fall"] is None


def test_the_day_asked_about_hides_what_came_later_and_ages_the_count():
    project = farm([("A", day(16))], A=[10, 30, 80, 5], B=[1, 1, 1, 90])
    then = said(project, as_of=day(15))
    assert (then["A"]["action"], then["A"]["last_event"], then["A"]["outlook"][0]["date"]) == (
        "treat",
        None,
        day(16),
    )
    assert then == said(farm(A=[10, 30, 80], B=[1, 1, 1]), as_of=day(15))
    assert [said(project, as_of=day(offset))["B"]["action"] for offset in (-1, 24, 40)] == [
        "count",
        "treat",
        "count",
    ]


def test_a_replay_step_is_what_would_have_been_said_that_day():
    a, b = [2, 9, 30, 70, 8], [1, 4, 4, 60, 200]
    steps = said(farm([("A", day(21))], A=a, B=b), replay=True)["A"]["replay"]
    for count, step in enumerate(steps, 1):
        then = said(farm([("A", day(21))] * (count > 3), A=a[:count], B=b[:count]))["A"]
        assert (step["as_of"], step["action"], step["answer"]) == (
            then["as_of"],
            then["action"],
            then["answer"],
        )
        assert step["outlook"][6]["quantiles"] == pytest.approx(then["outlook"][6]["quantiles"], rel=1e-4)
    assert len(steps) == 5


def test_the_running_season_is_never_its_own_history():
    whole, now = farm(A=[2, 9, 30, 70, 8], B=[1, 4, 9, 60, 200]), farm(A=[2, 9, 30])
    assert not advise(now, [("past.csv", whole.dataset)]).history
    assert said(now, whole) == said(now, farm(B=[1, 4, 9]))
    assert (
        len(advise(now, [("past.csv", farm(start=date(2025, 5, 5), A=[2, 9, 31, 5]).dataset)]).history) == 1
    )


def test_a_sheets_earlier_seasons_are_history_and_are_not_on_the_board():
    dates = [date(year, 5, 4) + timedelta(7 * week) for year in (2025, 2026) for week in range(3)]
    dataset = from_columns(dates, [9, 40, 90, 1, 1, 2], group=["2025"] * 3 + ["2026"] * 3)
    board = advise(Project(dataset=dataset, threshold=50.0))
    assert [one.series.group for one in board.rows] == ["2026"] and len(board.history) == 1
    assert [one["finished"] for one in board_json(board)["fields"]] == [True, False]
    assert board_json(board)["answer"] == "Nothing needs treating now."
    assert advise(board.project, as_of="2025-05-19").rows[0].action == "treat"


def test_a_doubtful_mean_asks_for_as_many_plants_as_would_settle_it():
    plants = [10, 70, 25, 55, 30, 20]
    more = said(farm(A=[plants]))["A"]["more_samples"]
    assert said(farm(A=[plants * (2 + int(more) // 6)]))["A"]["more_samples"] is None
    assert not said(farm(A=[[3, 4, 2, 5]]))["A"]["uncertain"]


@pytest.mark.parametrize(("unit", "step"), [("week", 1), ("day", 7), ("degree-day", 60), ("", 1)])
def test_time_off_the_calendar_keeps_its_unit(unit, step):
    found = mmpps.advise(mmpps.counts(np.arange(4) * step, [5, 11, 22, 45], time_unit=unit), threshold=50)
    (field,) = found.to_dict()["fields"]
    assert field["as_of"] == 3 * step and field["outlook"][6]["date"] == pytest.approx(4 * step)
    assert field["action"] == "watch" and field["chance"] > 0.5


def test_a_fields_own_threshold_and_safe_date(ask):
    flags = ("--threshold", 50, "--field-threshold", "home=10", "--safe-after", "River=2000-01-01")
    found = ask(FARM / "week_6.xlsx", *flags)
    assert (found["Home"]["action"], found["River"]["action"], found["River"]["reason"]) == (
        "treat",
        "leave",
        "crop-safe",
    )


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (("--field-threshold", "Moor=3"), "Moor"),
        (("--as-of", "Friday"), "Friday"),
        (("--safe-after", "Hill=31/2"), "31/2"),
    ],
)
def test_what_cannot_be_is_refused_by_name(ask, flags, named):
    assert named in ask(FARM / "week_6.xlsx", *flags, status=2)


def test_a_saved_farm_gives_the_same_advice(tmp_path, ask):
    project = farm([("A", day(7), "spray", "Aphox", "windy")], A=[20, 90, 30], B=[5, 9, 12])
    project = replace(project, farm=project.farm.with_settings("B", FieldSettings(10.0, day(60))))
    save_project(project, tmp_path / "farm.mmpps")
    assert load_project(tmp_path / "farm.mmpps") == project and ask(tmp_path / "farm.mmpps") == said(project)


def test_the_window_starts_from_today_only_if_the_counts_are_recent():
    series = farm(A=[1, 2]).dataset.series()
    assert [default_day(series, START + timedelta(n)) for n in (3, 9, 90)] == ["", day(9), ""]


def test_what_changed():
    before, after = advise(farm(A=[9, 20, 45], B=[1, 1, 1])), advise(farm(A=[9, 20, 45, 70], B=[1, 1, 1]))
    assert changes(before.rows, after.rows) == "New counts for A. A: Watch → Treat."


def test_the_advisory_of_a_fit_to_several_fields_is_the_farms(tmp_path):
    for command, name in ((mmpps.fit, "fit.txt"), (mmpps.advise, "advice.txt")):
        command(FARM / "week_6.xlsx", threshold=50).save_report(tmp_path / name, advisory=True)
    assert "Treat River now" in (text := (tmp_path / "fit.txt").read_text("utf-8"))
    assert text == (tmp_path / "advice.txt").read_text("utf-8")


def test_a_cut_whose_day_is_not_known_is_given_no_day(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "date,aphids,cycle\n2026-05-04,9,1\n2026-05-11,30,1\n2026-05-18,2,2\n"
    )
    (series,) = read_file(path).series()
    assert event_text(series.events[0], series) == "cut between 11 May and 18 May"


@pytest.mark.parametrize(("days", "action"), [(1, "count"), (2, "count"), (3, "treat")])
def test_a_spray_is_given_time_to_work_before_another_is_called_for(days, action):
    project = farm([("A", day(14 - days), "spray", "X")], A=[20, 80, 70])
    (one,) = said(project).values()
    assert one["action"] == action and bool(one["spray_effect"]) == (action == "treat")
    assert scouting_of(project.dataset.series()[0], 50.0, 100.0).due == (action == "treat")
    assert action == "treat" or one["scout_date"] == day(17 - days)


@pytest.mark.parametrize("year", [2025, 2026, 2027])
def test_a_slip_in_a_year_is_asked_about_before_any_advice(year):
    rows = (
        f"2026-12-05,A,30\n2026-12-12,A,40\n{year}-12-19,A,90\n2026-12-05,B,3\n2026-12-12,B,4\n2026-12-19,B,5"
    )
    board = advise(Project(dataset=read_text("Date,Field,Aphids\n" + rows), threshold=50.0))
    begins = "Treat A now" if year == 2026 else f"First check the year of the count of 19 Dec {year} (A)"
    assert board_json(board)["answer"].startswith(begins)


def test_a_field_that_was_last_counted_weeks_before_the_others_is_not_to_be_treated_now():
    board = advise(farm(Old=[30, 90], New=[1, 1, 2, 2, 1, 2]))
    assert board_json(board)["answer"] == "Count Old before acting: the last count is weeks old."


def test_a_remark_that_may_be_a_spray_is_asked_about_until_one_is_recorded():
    dataset = read_text("Date,Aphids,Remarks\n2026-12-05,20,\n2026-12-12,40,\n2026-12-19,80,Pirimor 250 g/ha")
    found = board_json(advise(Project(dataset=dataset, threshold=50.0), replay=True))
    assert "unless that has been done" in found["answer"]
    assert ["Pirimor" in step["answer"] for step in found["fields"][0]["replay"]] == [False, False, True]
    (one,) = said(
        Project(dataset=dataset.with_events([EventRecord("", "2026-12-19")]), threshold=50.0)
    ).values()
    assert one["action"] == "count" and "Pirimor" not in one["answer"]
