import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from mmpps.advice.setup import FarmSetup, FieldSettings
from mmpps.cli.main import main
from mmpps.data.events import EventRecord
from mmpps.data.reader import read_file
from mmpps.errors import Cancelled
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.project.file import load_project, save_project
from mmpps.workflows.forecast import forecast

NOW, PAST, TRIAL = (
    RESOURCES / "examples" / f"simulated_{name}.csv" for name in ("this_season", "earlier_seasons", "trial")
)
FARM = Path(__file__).parents[1] / "advice" / "farm"


@pytest.fixture
def ask(capsys):
    def run(*arguments, status=0):
        assert main(["forecast", *map(str, arguments), "--json"]) == status
        out, err = capsys.readouterr()
        return json.loads(out)["forecasts"] if out else err

    return run


def test_the_contract_on_a_calendar(ask):
    (found,) = ask(NOW, "--history", PAST, "--threshold", 40, "--replay")
    assert found["group"] is None and found["history"]["used"] == 8 and len(found["replay"]) == 6
    for name in ("peak_time", "peak_size", "threshold_time"):
        assert found[name]["lower"] < found[name]["estimate"] < found[name]["upper"] and found[name]["se"] > 0
    # The season was simulated with a peak of 90 on 8 January 2026.
    assert found["peak_time"]["lower_date"] < "2026-01-08" < found["peak_time"]["upper_date"]
    assert found["peak_size"]["lower"] < 90 < found["peak_size"]["upper"]
    assert found["threshold_time"]["date"] < found["peak_time"]["date"]


def test_with_no_history_the_peak_is_null(ask):
    (found,) = ask(NOW, "--threshold", 40)
    assert found["peak_time"]["estimate"] is found["peak_size"]["estimate"] is None
    assert found["threshold_time_if_passed"]["date"].startswith("2025-12")


def test_the_same_file_twice_leaves_each_group_out_of_its_own_history(ask):
    found = ask(PAST, "--history", PAST, "--group", "season")
    assert [one["history"]["used"] for one in found] == [7] * 8
    for one, other in zip(found, ask(PAST, "--other-fields", "--group", "season"), strict=True):
        assert all(one[key] == other[key] for key in ("history", "peak_time", "peak_size"))


def test_a_group_column_need_be_only_in_the_history(ask):
    assert ask(NOW, "--history", PAST, "--group", "season")[0]["history"]["used"] == 8
    assert "variety" in ask(NOW, "--history", PAST, "--group", "variety", status=2)


def test_a_project_brings_its_history_and_threshold(ask, tmp_path):
    seasons = tuple(PastSeason.of(series, PAST.name) for series in read_file(PAST).series())
    project = Project(dataset=read_file(NOW), threshold=40.0)
    save_project(replace(project, forecast=ForecastSetup(seasons=seasons)), tmp_path / "field.mmpps")
    assert ask(tmp_path / "field.mmpps") == ask(NOW, "--history", PAST, "--threshold", 40)


def test_refusals(ask, tmp_path):
    (zeros := tmp_path / "zeros.csv").write_text("week,aphids\n1,0\n2,0\n3,0\n")
    assert ask(zeros, status=1)[0]["status"] == "failed"
    assert "above 0" in ask(NOW, "--threshold", 0, status=2)
    for rows, reason in (
        ("1,2e-300\n2,5e-300\n3,9e-300", "too small"),
        ("1e307,2\n2e307,5\n3e307,9", "a season"),
    ):
        (odd := tmp_path / "odd.csv").write_text(f"time,count\n{rows}\n")
        assert reason in ask(odd, status=2)
    assert "absent.csv" in ask(NOW, "--history", tmp_path / "absent.csv", status=2)


def test_many_fields_are_printed_as_a_table(capsys):
    assert main(["forecast", str(TRIAL), "--threshold", "30"]) == 0
    out, err = capsys.readouterr()
    assert "Seed treatment / 6" in out and "Resistant variety / 6: Every count is 0" in err


@pytest.fixture
def farm(tmp_path):
    """Five fields in mid-season, one sprayed, and one with a threshold of its own."""
    dataset = read_file(FARM / "week_6.xlsx")
    day = dataset.series()[0].axis.write(float(dataset.series()[0].times[3]))
    own = FarmSetup(fields={"Home": FieldSettings(threshold=20.0)})
    project = Project(dataset=dataset.with_events([EventRecord("Mill", day)]), threshold=50.0, farm=own)
    save_project(project, tmp_path / "farm.mmpps")
    return tmp_path / "farm.mmpps"


def assert_agrees(found, advice):
    days = {day["date"]: day for day in advice["outlook"]}
    lower, *_, median, _, _, upper = days[found["next_time"]["date"]]["quantiles"]
    assert [found["next_density"][key] for key in ("lower", "estimate", "upper")] == [lower, median, upper]
    assert (found["threshold"], found["threshold_chance_week"]) == (advice["threshold"], advice["chance"])
    assert found["scout_time"]["date"] == advice["scout_date"]
    assert found["stage"] in {"rising": ["rising"], "falling": ["falling"]}.get(
        advice["trend"], ["unclear", "unseen"]
    )
    if (rate := found["growth_rate"]["estimate"]) is not None:
        wait = found["next_time"]["estimate"] - found["as_of"]["estimate"]
        assert advice["latest"]["estimate"] * math.exp(rate * wait) == pytest.approx(median)
    if found["threshold_chance"] is not None:
        assert found["threshold_chance"] >= max(day["chance"] for day in days.values())
    if not found["threshold_passed"]:
        likely, date = (
            [date for date, day in days.items() if day["chance"] >= 0.5],
            found["threshold_time"]["date"],
        )
        assert date == likely[0] if likely else date is None or date >= max(days)


@pytest.mark.parametrize("case", ["farm", "history", "finished"])
def test_the_near_term_is_that_of_the_advice(ask, capsys, farm, case):
    given = {
        "farm": [farm],
        "history": [NOW, "--history", PAST, "--threshold", 40],
        "finished": [PAST, "--threshold", 40],
    }
    assert main(["advise", *map(str, given[case]), "--replay", "--json"]) == 0
    advised = json.loads(capsys.readouterr().out)["fields"]
    for found, advice in zip(ask(*given[case], "--replay"), advised, strict=True):
        for pair in [(found, advice), *zip(found["replay"], advice["replay"], strict=True)]:
            assert_agrees(*pair)


def test_a_replay_does_not_see_ahead(ask, tmp_path):
    (cut := tmp_path / "cut.csv").write_text("\n".join(NOW.read_text().splitlines()[:5]))
    (then,), (whole,) = (ask(path, "--history", PAST, "--threshold", 40, "--replay") for path in (cut, NOW))
    for key in ("peak_size", "peak_time", "next_density", "threshold_chance"):
        assert whole["replay"][3][key] == pytest.approx(then[key])


def test_the_running_seasons_fields_are_no_finished_seasons(ask, farm):
    week = FARM / "week_6.xlsx"
    for given in ([farm], [week, "--other-fields"], [week, "--history", week]):
        found = {one["group"]: one for one in ask(*given, "--threshold", 50)}
        assert all(one["peak_size"]["estimate"] is None for one in found.values())
        assert found["North"]["threshold_chance_week"] > 0.5 and found["North"]["stage"] == "rising"


def test_a_finished_trials_plots_are_history(ask):
    found = ask(TRIAL, "--other-fields")
    assert found[0]["history"]["used"] == len(found) - 1 and "The peak is past" in found[0]["answer"]


def test_a_second_rise_is_a_rise(ask):
    (found,) = ask(FARM / "second_rise.csv", "--threshold", 300, "--replay")
    assert [step["stage"] for step in found["replay"][-5:]] == ["rising"] * 5
    assert not found["threshold_passed"] and found["threshold_time"]["date"] > found["as_of"]["date"]
    assert "past" not in found["answer"] and found["next_density"]["estimate"] > 270


def test_the_advisory_leads_with_todays_state(tmp_path, capsys):
    page = tmp_path / "advisory.html"
    assert (
        main(["forecast", str(FARM / "unrecorded_spray.csv"), "--threshold", "50", "--advisory", str(page)])
        == 0
    )
    text = page.read_text("utf-8")
    assert (
        text.index("The mean was 6") < text.index("Was this field treated?") < text.index("Expect to count")
    )
    assert "passes for a natural peak" in text


def test_stored_history_keeps_its_events(tmp_path):
    past = read_file(PAST)
    cuts = [EventRecord(one.group, one.axis.write(float(one.times[4])), "cut") for one in past.series()[:4]]
    past, project = past.with_events(cuts), Project(dataset=read_file(NOW), threshold=40.0)
    seasons = tuple(PastSeason.of(series, PAST.name) for series in past.series())
    save_project(replace(project, forecast=ForecastSetup(seasons=seasons)), tmp_path / "field.mmpps")
    stored, given, uncut = (
        run.forecasts[0]
        for run in (
            forecast(load_project(tmp_path / "field.mmpps")),
            forecast(project, [(PAST.name, past)]),
            forecast(project, [(PAST.name, read_file(PAST))]),
        )
    )
    assert (stored.peak_size, stored.next_density) == (given.peak_size, given.next_density)
    assert stored.peak_size != uncut.peak_size


def test_it_can_be_cancelled():
    def stop(share):
        if share > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        forecast(Project(dataset=read_file(PAST)), progress=stop)
