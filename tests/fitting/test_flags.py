"""Counts that invite a confident wrong answer get the right one. The files of cases/ are made up."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.field_counts import FIELD_DESIGNS, field_coverage
from benchmarks.flags import CYCLES, GROWTH, shares
from mmpps.advice.setup import FieldSettings
from mmpps.cli.main import main
from mmpps.data.events import Event
from mmpps.data.options import ReadOptions
from mmpps.fitting.each_outbreak import each_outbreak, field_of
from mmpps.fitting.fit import fit
from mmpps.fitting.observed import Course
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS
from mmpps.models.typed import TypedModel, build_model
from mmpps.project.document import Project
from mmpps.report.chart import Line, Rule
from mmpps.report.fields.tables import field_row, tidy_grid
from mmpps.report.fit.answer import answer
from mmpps.report.fit.curves import population_chart
from mmpps.report.fit.results import result_blocks
from mmpps.report.formats.text import to_text
from mmpps.workflows import fit as workflow
from mmpps.workflows.explore import fit_scene
from mmpps.workflows.opening import open_any
from mmpps.workflows.request import FitRequest
from tests.support import codes, read, series

CASES = Path(__file__).parent / "cases"
HSS, LOGISTIC = MODELS["aphid-hss"], MODELS["logistic"]
OUTBREAK = (1, 3, 11, 36, 72, 80, 44, 14, 4, 1, 1, 0)


@pytest.fixture
def command(capsys):
    def run(name, *flags):
        main(["fit", str(CASES / f"{name}.csv"), *flags, "--json"])
        return json.loads(capsys.readouterr().out)

    return run


def weekly(values, *events):
    return replace(series(range(1, len(values) + 1), values), events=events)


def hump(time, size, rate, peak):
    return size / np.cosh(rate * (time - peak) / 2) ** 2


def share_ok(draw, model=HSS):
    rng = np.random.default_rng(0)
    return np.mean([fit(draw(rng), model).status == "ok" for _ in range(100)])


@pytest.mark.parametrize(
    ("name", "flags", "code", "words"),
    [
        ("one_dip", ("--threshold", "30"), "still-rising", "highest mean 19.7 aphids at week 7"),
        ("line", ("--model", "logistic"), "no-plateau", "straight line"),
        ("death_phase", ("--model", "logistic"), "falls", "fall to 0.55"),
        ("near_line", ("--formula", "a+b*exp(c*t)"), "undetermined", "do not determine a and b"),
        ("second_rise", ("--threshold", "200"), "several-peaks", "and at the last count"),
    ],
)
def test_a_case_is_unreliable_and_says_why(command, name, flags, code, words):
    (found,) = command(name, *flags)["fits"]
    assert (found["status"], found["warning_codes"][0]) == ("unreliable", code)
    assert words in found["answer"]


def test_one_low_last_count_seldom_makes_a_peak():
    time = np.arange(1.0, 9)

    def draw(rng):
        return series(
            time, hump(time, 80, 0.8, rng.uniform(8, 11)) * rng.lognormal(0, 0.3, 8) * ([1] * 7 + [0.5])
        )

    assert share_ok(draw) <= 0.03


@pytest.mark.parametrize("crash", [1, 2])
def test_a_finished_outbreak_on_noisy_plants_stays_reliable(crash):
    time = np.arange(1.0, 11)

    def draw(rng):
        mean = hump(time, 80, np.where(time > 6, crash, 1), 6) * rng.lognormal(0, 0.3, 10)
        return series(time.repeat(6), rng.negative_binomial(2, 2 / (2 + mean.repeat(6))))

    assert share_ok(draw) >= 0.9


@pytest.mark.parametrize("lag", [0, 4])
def test_a_line_has_no_plateau_even_after_a_lag(lag):
    line = np.maximum(5 * (np.arange(1.0, 11 + lag) - lag), 0)
    assert share_ok(lambda rng: weekly(np.abs(line + rng.normal(0, 1.5, len(line)))), LOGISTIC) <= 0.05


def test_a_real_plateau_is_found_whether_or_not_scatter_grows():
    curve = 100 / (1 + np.exp(5 - np.arange(1.0, 13)))
    assert share_ok(lambda rng: weekly(np.abs(curve + rng.normal(0, 6, 12))), LOGISTIC) >= 0.95
    assert share_ok(lambda rng: weekly(curve * rng.lognormal(0, 0.08, 12)), LOGISTIC) >= 0.95


@pytest.mark.parametrize(
    ("name", "runs", "least_ok"),
    [
        ("Lotka–Volterra, scatter 0.4", 100, 0.8),
        ("`aphid-lopsided`, fast crash", 400, 0.85),
        ("`logistic`", 400, 0.35),
    ],
)
def test_the_right_model_of_noisy_counts_is_reliable_and_its_ranges_hold(name, runs, least_ok):
    found = field_coverage(FIELD_DESIGNS[name], runs)
    assert found.ok >= least_ok and min(found.holds.values()) >= 0.9


@pytest.mark.parametrize("name", list(CYCLES)[1:])
def test_an_enemy_that_does_not_follow_the_pest_is_no_cycle(name):
    assert shares(CYCLES[name], "lotka-volterra", 30).get("ok", 0) <= 0.1


@pytest.mark.parametrize("name", [name for name in GROWTH if "line" in name])
def test_a_line_whose_scatter_grows_seldom_has_a_plateau(name):
    assert shares(GROWTH[name], "logistic", 200).get("ok", 0) <= 0.1


def test_a_fall_too_fast_to_time_is_noted_and_the_peak_stands():
    found = fit(weekly((12, 38, 69, 80, 132, 201, 30, 6, 3, 1, 0)), MODELS["aphid-lopsided"])
    peak = found.derived["peak_size"]
    assert (found.status, codes(found)) == ("ok", {"open-fall"}) and peak.lower < 201 < peak.upper


def test_one_jagged_flight_is_reliable_with_a_range_that_holds_the_steadier_fit():
    nights = read(CASES / "noisy_nightly_catches.csv")
    found, steadier = fit(nights, HSS), fit(nights, HSS, FitSettings("negative-binomial"))
    peak = found.derived["peak_size"]
    assert (found.status, steadier.status) == ("ok", "ok") and "jagged" in codes(found)
    assert peak.lower < steadier.values["Nmax"] < peak.upper


def test_an_intercept_near_0_is_determined():
    found = fit(read(CASES / "line.csv"), build_model(TypedModel(text="a + b*t")))
    assert found.status == "ok" and found.parameters["a"].lower < 0 < found.parameters["a"].upper


@pytest.mark.parametrize("text", ["K/(1+exp(-r*(t-m)))", "K/(1+exp(a-r*t))", "K*exp(-exp((m-t)/s))"])
def test_a_typed_curve_fits_years_as_well_as_times_from_1(text):
    years, model = read(CASES / "years.csv"), build_model(TypedModel(text=text))
    assert fit(years, model).objective == pytest.approx(fit(weekly(years.prey.value), model).objective, 1e-4)


def test_equations_are_matched_to_the_species_by_name(command):
    (found,) = command("eq_order", "--formula", "predator'=predator*(d*prey-b); prey'=prey*(a-c*predator)")[
        "fits"
    ]
    assert [found["parameters"][name]["estimate"] for name in "acbd"] == pytest.approx(
        [0.6, 0.03, 0.7, 0.02], 0.05
    )


def test_equations_named_after_the_columns_are_matched_to_them_or_flagged():
    typed = TypedModel(text="wasp'=wasp*(d*moth-b); moth'=moth*(a-c*wasp)")
    data = read(CASES / "eq_order.csv")
    data = replace(data, prey=replace(data.prey, name="Moths"), predator=replace(data.predator, name="Wasps"))
    assert fit(data, build_model(typed, 2, ("Moths", "Wasps"))).values["a"] == pytest.approx(0.6, 0.05)
    assert "swapped" in codes(fit(data, build_model(typed, 2)))


def test_means_by_treatment_are_over_all_the_plots(command):
    found = command("trial_means", "--group", "treatment,plot", "--by", "treatment")
    control, treated = found["summaries"][0]["treatments"]
    means = [
        one["observed"][key]["estimate"]
        for key in ("highest_mean", "pest_days")
        for one in (treated, control)
    ]
    assert means == pytest.approx([37.8, 85, 125.6, 282.3], abs=0.06)
    assert treated["withheld"] and treated["peak_size"]["estimate"] is None
    assert control["peak_size"]["estimate"] == pytest.approx(90, abs=1)


@pytest.mark.parametrize("values", [(0, 1, 0, 0, 1, 0, 1, 0), (0, 0, 0.1, 0.2, 0, 0, 0.1, 0), (0, 2, 0)])
def test_an_almost_absent_pest_is_called_that(values):
    assert answer(fit(weekly(values), HSS)).startswith("The pest is almost absent")


def test_an_outbreak_in_a_small_unit_is_not_absent():
    assert fit(weekly(np.array(OUTBREAK) / 1000), HSS).status == "ok"


def test_a_spray_in_the_remarks_is_not_taken_for_a_natural_peak(command):
    (found,) = command("sprayed")["fits"]
    assert (found["status"], found["warning_codes"][0], found["n"]) == ("unreliable", "treated", 10)


def test_a_spray_made_this_peak_and_the_estimates_stay():
    plain = replace(read(CASES / "sprayed.csv"), events=())
    natural, found = fit(plain, HSS), fit(replace(plain, events=(Event(5.0),)), HSS)
    assert (found.status, found.warnings[0].code) == ("unreliable", "treated")
    assert "The spray (week 5) made this peak" in answer(found)
    assert (found.n, found.values) == (natural.n, natural.values)
    rules = [
        layer for layer in population_chart(fit_scene(Project(), found)).layers if isinstance(layer, Rule)
    ]
    assert [(rule.axis, rule.at) for rule in rules] == [("x", 5)]


@pytest.mark.parametrize("kind", ["spray", "release", "cut"])
@pytest.mark.parametrize(
    ("time", "spoils"), [(0.5, False), (1, True), (3, True), (6, True), (7.5, True), (10, False), (12, False)]
)
def test_only_an_event_that_could_have_shaped_the_outbreak_spoils_it(kind, time, spoils):
    assert codes(fit(weekly(OUTBREAK, Event(time, kind)), HSS)) & {"treated"} == (
        {"treated"} if spoils else set()
    )


def test_each_outbreak_is_fitted_and_named_by_itself(command):
    first, second = command("second_rise", "--each-outbreak")["fits"]
    assert (first["group"], first["status"], first["n"]) == ("2 Mar to 20 Apr 2026", "ok", 8)
    assert (second["warning_codes"][0], second["observed"]["highest_mean"]) == ("still-rising", 270)


def test_a_spray_parts_the_counts_and_the_one_of_its_day_comes_before_it():
    whole = weekly((1, 3, 8, 21, 48, 90, *OUTBREAK), Event(6.0), Event(40.0, "cut"))
    before, after = each_outbreak(whole)
    assert (len(before.prey), len(after.prey), field_of(after)) == (6, 12, whole)
    assert fit(before, HSS).warnings[0].code == "cut-short" and fit(after, HSS).status == "ok"
    assert each_outbreak(one := weekly(OUTBREAK, Event(3.0, "release"))) == [one]


def test_what_was_observed_is_pooled_by_effort():
    course = Course.of(series([0, 2, 2, 6], [0, 40, 10, 0], effort=[1, 1, 10, 1]).prey)
    assert (course.highest, course.highest_time) == (pytest.approx(140 / 11), 2)
    assert (course.pest_days, course.time_above(70 / 11)) == pytest.approx((3 * 140 / 11, 3))


def test_a_field_is_judged_by_its_own_threshold():
    project = open_any(CASES / "trial_means.csv", ReadOptions(group=("treatment", "plot"))).with_threshold(
        500
    )
    project = replace(project, farm=project.farm.with_settings("control / c1", FieldSettings(threshold=36)))
    run = workflow.fit(project, FitRequest())
    own, other = (answer(one.fit, one.crossing) for one in run.analyses[:2])
    assert "threshold of 36" in own and "threshold of 500" in other
    assert fit_scene(project, run.fits[0]).threshold == 36
    grid = tidy_grid(run.fits, run.thresholds)
    above = grid.rows[0][grid.header.index("observed_time_above_threshold")]
    assert above.value == field_row(run.fits[0], run.thresholds)[5].value == pytest.approx(3 + 8 / 30)


def test_a_rejected_curve_sets_no_scale_and_shows_no_absurd_peak():
    found = fit(weekly((1, 2, 4, 9, 20, 46, 110)), HSS)
    lines = [
        layer for layer in population_chart(fit_scene(Project(), found)).layers if isinstance(layer, Line)
    ]
    assert found.values["Nmax"] > 1e4 and [line.sets_scale for line in lines] == [False]
    (row,) = (line for line in to_text(result_blocks(found)).splitlines() if "Size of the peak" in line)
    assert "not determined" in row and not any(map(str.isdigit, row))
