"""One saved project gives one answer in the window, at the command line and in Python."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest

import mmpps
from mmpps.advice.setup import FarmSetup, FieldSettings
from mmpps.cli.main import main
from mmpps.control.plan_file import read_plan
from mmpps.data.reader import read_file, read_text
from mmpps.fitting.settings import FitSettings
from mmpps.forecasting.setup import ForecastSetup
from mmpps.project.document import Project
from mmpps.project.file import save_project
from mmpps.report.control.recommendation import recommendation
from mmpps.report.forecast.outlook import forecast_json
from mmpps.report.formats.json import fit_json, strict
from tests.support import EXAMPLE_FILES


@pytest.fixture
def command(capsys):
    def run(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def saved(tmp_path):
    """Eight seasons, of which the first is cut off while it still rises, and one is not to be learnt from."""
    dataset = read_file(EXAMPLE_FILES / "simulated_earlier_seasons.csv")
    first, second, *_ = dataset.series()
    project = Project(
        dataset=dataset.with_left_out(first.prey.rows[6:]),
        threshold=40.0,
        settings={"aphid-hss": FitSettings("log", seed=7)},
        forecast=ForecastSetup(left_out=(second.group,)),
    )
    save_project(project, tmp_path / "farm.mmpps")
    return tmp_path / "farm.mmpps"


def shown(window, settle, tab):
    window.show_tab(tab)
    settle(window.session)
    return window.workspace.panel(tab)


def test_the_forecast(window, settle, command, saved):
    printed = command("forecast", saved)
    assert mmpps.forecast(saved).to_dict() == printed
    first = printed["forecasts"][0]
    assert first["history"]["used"] == 6 and first["peak_size"]["estimate"] > 0
    window.files.open(saved)
    assert strict(forecast_json(shown(window, settle, "forecast").shown)) == first


def test_the_forecast_of_recent_counts_is_seen_from_today(window, settle, command, tmp_path):
    today = date.today()
    rows = (
        f"{today - timedelta(days=30 - 7 * week)},{count}" for week, count in enumerate([2, 5, 9, 20, 38])
    )
    project = Project(dataset=read_text("date,aphids\n" + "\n".join(rows)), threshold=50.0)
    save_project(project, path := tmp_path / "recent.mmpps")
    (advice,) = command("advise", path, "--as-of", today)["fields"]
    window.files.open(path)
    found = forecast_json(shown(window, settle, "forecast").shown)
    assert (found["threshold_chance_week"], found["scout_time"]["date"]) == (
        advice["chance"],
        advice["scout_date"],
    )
    assert found["next_time"]["date"] == advice["outlook"][4]["date"]
    assert found["next_density"]["estimate"] == advice["outlook"][4]["quantiles"][3]


def test_the_fits(window, settle, command, saved):
    printed = command("fit", saved)
    assert mmpps.fit(saved).to_dict() == printed
    fits = printed["fits"]
    answers = [fit.pop("answer") for fit in fits]
    assert all(fit.pop("observed")["threshold"] == 40 for fit in fits)
    window.files.open(saved)
    # The window fits in other batches, and on Windows NumPy's last bit depends on an array's place in its batch.
    nearly = json.loads(
        json.dumps(fits), parse_float=lambda text: pytest.approx(float(text), rel=1e-12, abs=0)
    )
    assert [strict(fit_json(fit)) for fit in shown(window, settle, "fields").fits] == nearly
    window.session.choose_group(fits[2]["group"])
    window.session.fit_now()
    assert shown(window, settle, "results").answer().text == answers[2]
    assert fits[2]["criterion"] == "log" and "threshold of 40" in answers[2]


def test_the_scenarios(window, settle, command):
    path = EXAMPLE_FILES / "mustard_aphid.toml"
    printed = command("control", path)
    assert mmpps.run_plan(path).to_dict() == printed
    plan = read_plan(path)
    dataset, series = plan.counts()
    project = Project(dataset=dataset, model=plan.model.id, threshold=plan.heading.threshold)
    window.session.open(replace(project, control=plan.setup(series.axis)), fit=True)
    assessment = shown(window, settle, "control").control.assessment
    assert [one.outcome.pest_days for one in assessment.scenarios] == [
        s["pest_days"] for s in printed["scenarios"]
    ]
    assert recommendation(assessment) in json.dumps(printed, ensure_ascii=False)


def test_a_fields_own_threshold_is_the_one_on_every_tab(window, settle):
    farm = FarmSetup(fields={"": FieldSettings(threshold=25.0)})
    dataset = read_file(EXAMPLE_FILES / "soybean_caterpillar.csv")
    window.session.open(Project(dataset=dataset, threshold=40.0, farm=farm), fit=True)
    assert shown(window, settle, "control").control.assessment.threshold == 25
    assert "threshold of 25" in shown(window, settle, "results").answer().text
    window.session.set_threshold(35.0)
    assert shown(window, settle, "week").week.board.rows[0].threshold == 35
    assert window.session.project.threshold == 40
