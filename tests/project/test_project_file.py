import errno
import json
import os
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mmpps.advice.setup import FarmSetup, FieldSettings
from mmpps.control.setup import Action, ControlSetup, Economics, Scenario
from mmpps.data.dataset import from_columns
from mmpps.errors import InputError
from mmpps.fitting.settings import FitSettings
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.models.typed import TypedModel
from mmpps.project import file as project_file
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES
from mmpps.project.file import VERSION, load_project, save_project
from mmpps.project.lessons import LESSONS
from mmpps.report.formats.json import fit_json
from mmpps.workflows.fit import fit_field
from tests.support import published

SAVED = Path(__file__).parent / "saved"


def full_project():
    """One with something in every part."""
    mustard = published("mustard_aphid").prey
    days = [date.fromordinal(date(2009, 11, 6).toordinal() + 7 * int(week)) for week in mustard.time]
    dataset = from_columns(
        days, mustard.value, group=["सरसों =1+1"] * 15, count_name="Pulgões", name="Mustard"
    )
    spray = Action("Spray", "chemical", when_prey_above=20.0, delay=2.0, kill_prey=0.9, max_times=2)
    project = Project(
        title="Block B",
        notes="Two lines\n<b>of notes</b>",
        threshold=20.0,
        settings={"aphid-hss": FitSettings("least-squares", upper={"Nmax": 500.0})},
        trials={"aphid-normal": {"Nmax": 60.0, "g": 0.05, "tmax": 58.0}},
        control=ControlSetup(
            98.0, (Scenario("Sprayed", (spray,)),), economics=Economics(price=50.0, currency="₹")
        ),
        forecast=ForecastSetup(seasons=(PastSeason.of(published("potato_aphid"), "potato.csv"),)),
        dataset=dataset.with_left_out([0]),
    ).with_typed(TypedModel("Bell", "h*exp(-(t - m)^2/w)"))
    project = replace(project, model="aphid-hss")
    return project.with_fit(fit_field(project, project.dataset.series()[0], project.chosen_model(1)))


@pytest.fixture
def saved(tmp_path):
    save_project(full_project(), tmp_path / "work.mmpps")
    return tmp_path / "work.mmpps"


def test_a_project_reopens_identical_with_its_fit(saved):
    before, after = full_project(), load_project(saved)
    assert after == before
    fits = [
        fit_json(fit_field(p, p.dataset.series()[0], p.chosen_model(1)))
        for p in (replace(before, fits=()), after)
    ]
    assert fits[0] == fits[1]


@pytest.mark.parametrize("sample", [*EXAMPLES, *(lesson.screens[-1] for lesson in LESSONS)])
def test_every_example_and_lesson_can_be_saved(sample, tmp_path):
    save_project(sample.project(), tmp_path / "a.mmpps")
    assert load_project(tmp_path / "a.mmpps") == sample.project()


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_file_of_every_format_version_opens_whole(version):
    """These files are never written again. A new format version adds one."""
    project = load_project(SAVED / f"version_{version}.mmpps")
    series, model = project.dataset.series()[0], project.chosen_model(1)
    assert project.stored_fit(series, model) is not None
    found = fit_field(project, series, model)
    assert (found.n, found.objective) == (14, pytest.approx(635.72, abs=0.005))
    assert series.axis.date(found.derived["peak_time"].estimate) == date(2010, 1, 5)
    assert replace(project, fits=()) == replace(full_project(), fits=())


def test_a_farm_saved_in_version_2_keeps_its_events_and_settings():
    project = load_project(SAVED / "version_2_farm.mmpps")
    north, mill = project.dataset.series()
    assert [(north.axis.date(e.time), e.kind, e.name, e.note) for e in north.events] == [
        (date(2026, 12, 9), "release", "Ladybirds", "500 a hectare")
    ]
    assert [(mill.axis.date(e.time), e.kind, e.name) for e in mill.events] == [
        (date(2026, 12, 8), "spray", "Pirimicarb")
    ]
    assert (project.threshold_for("North"), project.threshold_for("Mill")) == (50, 30)
    assert project.farm == FarmSetup(
        "A. Adviser", {"Mill": FieldSettings(30.0, "2027-01-15", ("2026-12-15",))}
    )
    assert project.dataset.origin.header == ("Field", "Date", "Aphids", "Spray")
    assert project.dataset.table.edits == ((0, ("North", "2026-12-01", "4")),)
    (season,) = project.forecast.seasons
    assert season.series().events == mill.events
    economics, (scenario,) = project.control.economics, project.control.scenarios
    assert (economics.loss_percent, economics.loss_at, scenario.actions[0].not_before) == (20, 100, 14)
    assert project.control.search.preventive


def test_a_project_saved_in_version_2_keeps_its_graphs_rules_and_difference_equations():
    project = load_project(SAVED / "version_2_graphs.mmpps")
    (graph,), (scenario,), (typed,) = (
        project.graphs.values(),
        project.control.scenarios,
        project.own_models(1),
    )
    assert (graph.title, graph.y_limits, graph.legend, graph.greys) == ("Block B", (0, None), "right", True)
    assert project.each_outbreak and scenario.actions[0].top_up_to == 12
    assert typed.discrete and project.trials[typed.id] == {"r": 1.5, "N0": 0.1}


def test_an_older_version_goes_through_each_migration(saved, monkeypatch):
    monkeypatch.setattr(project_file, "VERSION", VERSION + 1)
    monkeypatch.setitem(project_file.MIGRATIONS, VERSION, lambda old: old | {"title": old["title"].upper()})
    assert load_project(saved).title == "BLOCK B"


def test_a_stored_fit_lapses_when_its_counts_or_settings_change():
    project = full_project()
    model, (series,) = project.chosen_model(1), project.dataset.series()
    assert project.stored_fit(series, model)
    assert not project.stored_fit(project.dataset.with_count(3, 0, 9.0).series()[0], model)
    assert not project.with_settings(model, FitSettings("log")).stored_fit(series, model)


@given(st.text(st.characters()), st.floats(allow_nan=False))
def test_any_text_and_number_survive(tmp_path_factory, text, number):
    project = Project(notes=text, settings={"aphid-hss": FitSettings(upper={"tmax": number})})
    path = tmp_path_factory.mktemp("any") / "a.mmpps"
    save_project(project, path)
    assert load_project(path) == project


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(version=VERSION + 1), "newer MMPPS"),
        (lambda d: d.update(version="1"), "damaged"),
        (lambda d: d.update(format="other"), "not an MMPPS project"),
        (lambda d: d["project"].update(threshold="high"), "project.threshold"),
        (lambda d: d["project"].update(surprise=1), "project.surprise"),
        (lambda d: d["project"].update(treshold=1), "Did you mean threshold"),
        (lambda d: d["project"].update(threshold=True), "threshold must be a number"),
        (lambda d: d["project"].update(threshold=10**400), "threshold must be a number"),
        (lambda d: d["project"]["control"]["search"].update(means="x"), 'It is one of: "chemical"'),
        (lambda d: d["project"]["dataset"]["table"]["rows"][2].append(3), r"rows\[2\]\[3\] must be text"),
        (lambda d: d["project"].update(model="nothing"), "no model “nothing”"),
        (lambda d: d["project"]["dataset"]["table"]["rows"][2].pop(), "project.dataset.table"),
        (lambda d: d["project"]["fits"][0]["values"].pop("b"), r"fits\[0\]"),
        (lambda d: d["project"]["typed_models"][0].update(text="__import__('os')"), "character 1"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_alone(saved, change, words):
    document = json.loads(saved.read_bytes())
    change(document)
    saved.write_text(text := json.dumps(document))
    with pytest.raises(InputError, match=words):
        load_project(saved)
    assert saved.read_text() == text


@given(st.data())
def test_garbled_bytes_are_refused_or_read_but_never_crash(tmp_path_factory, data):
    whole, path = (SAVED / "version_1.mmpps").read_bytes(), tmp_path_factory.mktemp("bad") / "a.mmpps"
    at = data.draw(st.integers(0, len(whole) - 3))
    for broken in (whole[:at], data.draw(st.binary()), b"[" * 100_000):
        path.write_bytes(broken)
        with pytest.raises(InputError, match=r"a\.mmpps"):
            load_project(path)
    path.write_bytes(whole[:at] + data.draw(st.binary(min_size=1, max_size=2)) + whole[at + 1 :])
    try:
        assert isinstance(load_project(path), Project)
    except InputError as error:
        assert "a.mmpps" in str(error)


@pytest.mark.parametrize("failing", ["fsync", "replace"])
@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_failed_save_leaves_the_old_file_whole(saved, monkeypatch, failing, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    before = saved.read_bytes()
    monkeypatch.setattr(os, failing, fail)
    with pytest.raises(InputError, match=os.strerror(code)):
        save_project(Project(), saved)
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]


def test_a_missing_folder_or_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nowhere.*could not be written"):
        save_project(Project(), tmp_path / "nowhere" / "a.mmpps")
    with pytest.raises(InputError, match=r"gone\.mmpps.*could not be read"):
        load_project(tmp_path / "gone.mmpps")
