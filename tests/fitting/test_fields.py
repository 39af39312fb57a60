import csv
import io
import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from benchmarks.field_counts import FieldDesign
from mmpps.data.reader import read_file
from mmpps.data.series import Counts, Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import Cancelled, InputError
from mmpps.fitting.fields import fit_fields
from mmpps.fitting.fit import fit, fit_each
from mmpps.fitting.problem import build_problem
from mmpps.fitting.search import search
from mmpps.fitting.settings import FitSettings
from mmpps.fitting.stacked_search import search_together
from mmpps.models.builtin.aphid import HSS, NORMAL, POWER_LAW, PRAJNESHU
from mmpps.models.catalogue import MODELS
from mmpps.places import RESOURCES
from mmpps.report.fields.summary import comparison_blocks, comparison_verdict, fields_blocks, fields_json
from mmpps.report.fields.tables import field_header, field_row, in_order, tidy_grid
from mmpps.report.formats.json import dumps, fit_json, strict
from mmpps.report.formats.spreadsheet import to_csv
from mmpps.report.formats.text import to_text
from mmpps.trials.summary import by_model, compare_models, summarise, treatment_columns
from mmpps.work import quiet
from mmpps.workflows.trial import summarise_fields


@pytest.fixture(scope="module")
def trial():
    return read_file(RESOURCES / "examples" / "simulated_trial.csv").series()


@pytest.fixture(scope="module")
def fits(trial):
    return fit_fields(trial, [HSS, NORMAL])


def test_each_fit_is_the_one_made_alone_and_in_order(trial):
    found = fit_fields(trial[:3], [POWER_LAW, HSS], {"aphid-hss": FitSettings(fixed={"b": 0.8})})
    alone = [f for s in trial[:3] for f in (fit(s, POWER_LAW), fit(s, HSS, FitSettings(fixed={"b": 0.8})))]
    assert [(f.series, f.values) for f in found] == [(f.series, f.values) for f in alone]


@pytest.mark.parametrize("id", ["aphid-hss", "aphid-prajneshu", "aphid-normal", "aphid-lopsided"])
@pytest.mark.parametrize("criterion", ["least-squares", "log"])
def test_a_field_among_many_has_every_number_that_it_has_alone(monkeypatch, id, criterion):
    monkeypatch.setattr("mmpps.fitting.fit._PIECE_COUNTS", 300)
    monkeypatch.setattr("mmpps.fitting.stack._LEAST_PARALLEL", 10)
    rng, settings = np.random.default_rng(4), FitSettings(criterion)
    designs = [
        FieldDesign(noise=0.6, visits=(4, 7), kept=kept, jitter=0.3) for kept in ("plants", "means", "totals")
    ]
    fields = [design.season(rng).series for design in designs for _ in range(12)]
    for field, found in zip(fields, fit_fields(fields, [MODELS[id]], settings), strict=True):
        assert fit_json(found) == fit_json(fit(field, MODELS[id], settings))


def test_the_search_of_many_fields_ends_where_that_of_one_does():
    rng, settings = np.random.default_rng(5), FitSettings(upper={"Nmax": 120})
    problems = [
        build_problem(FieldDesign(noise=0.6, kept="means").season(rng).series, HSS, settings)
        for _ in range(40)
    ]
    with np.errstate(all="ignore"):
        for problem, found in zip(problems, search_together(problems, settings), strict=True):
            assert found.point == pytest.approx(search(problem, settings, quiet).point, rel=1e-12)


def test_a_long_list_is_written_a_line_an_item_and_stays_strict():
    items = [
        {"n": np.int64(i), "x": [np.nan if i % 2 else 0.5, np.array([1.0, np.inf])][: 1 + i % 3], "s": "a\nb"}
        for i in range(200)
    ]
    document = {"answer": {"text": "two\nlines", "none": []}, "fields": items}
    text = dumps(document)
    assert json.loads(text, parse_constant=pytest.fail) == strict(document) and len(text.splitlines()) == 208
    assert dumps({**document, "fields": items[:3]}) == json.dumps(
        strict({**document, "fields": items[:3]}), indent=2
    )


def test_a_bad_field_fails_alone_but_a_bad_request_is_refused(trial):
    bad = replace(trial[0], prey=replace(trial[0].prey, value=-trial[0].prey.value))
    empty = Series(Counts("aphids", np.empty(0), np.empty(0)), group="empty")
    found = fit_fields([bad, empty, trial[1]], [HSS])
    assert [one.status for one in found] == ["failed", "failed", "ok"]
    assert "negative" in found[0].warnings[0].text and to_text(fields_blocks(summarise_fields(found)))
    with pytest.raises(InputError, match="negative"):
        fit_fields([bad], [HSS])
    with pytest.raises(InputError, match="no parameter"):
        fit_fields(trial, [HSS], FitSettings(fixed={"q": 1}))


def _first_field_raises(monkeypatch, trial, error):
    def fit_or_raise(fields, *rest):
        if trial[0] in fields:
            raise error
        return fit_each(fields, *rest)

    monkeypatch.setattr("mmpps.fitting.fields.fit_each", fit_or_raise)


@pytest.mark.parametrize("model", [HSS, POWER_LAW])
@pytest.mark.parametrize("error", [OverflowError(), np.linalg.LinAlgError()])
def test_a_numerical_breakdown_fails_one_field_and_is_logged(trial, monkeypatch, caplog, model, error):
    _first_field_raises(monkeypatch, trial, error)
    broken, sound = fit_fields(trial[:2], [model])
    assert "broke down" in broken.warnings[0].text and sound.status != "failed"
    (record,) = caplog.records
    assert record.exc_info[1] is error and trial[0].group in record.getMessage()


@pytest.mark.parametrize("model", [HSS, POWER_LAW])
def test_a_programming_error_is_not_taken_for_a_breakdown(trial, monkeypatch, model):
    _first_field_raises(monkeypatch, trial, ValueError("shapes differ"))
    with pytest.raises(ValueError, match="shapes differ"):
        fit_fields(trial[:2], [model])


@pytest.mark.parametrize("model", [HSS, POWER_LAW])
def test_it_can_be_cancelled(trial, model):
    def stop(share):
        if share > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        fit_fields(trial, [model], progress=stop)


def test_two_models_are_compared_as_scipy_would(fits):
    first, second = by_model(fits)
    both = compare_models(first, second)
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a.status == b.status == "ok"]
    wins = sum(a.statistics.sse < b.statistics.sse for a, b in pairs)
    assert (both.compared, both.left_out, both.wins) == (16, 2, (wins, 16 - wins))
    wilson = stats.binomtest(wins, 16).proportion_ci(method="wilson")
    assert (both.share.lower, both.share.upper) == pytest.approx(tuple(wilson))
    assert [slope.term.name for slope in both.slopes] == ["peak_time", "spread", "peak_size", "cumulative"]
    for found in both.slopes:
        y, x = np.array([[one.derived[found.term.name].estimate for one in pair] for pair in pairs]).T
        (slope,), (left,), *_ = np.linalg.lstsq(x[:, None], y)
        assert (found.slope.estimate, found.slope.se) == pytest.approx((slope, np.sqrt(left / 15 / (x @ x))))
    ratios = [a.statistics.sse / b.statistics.sse for a, b in pairs]
    assert both.ratios == pytest.approx((min(ratios), np.median(ratios), max(ratios)))
    charts = [one for one in comparison_blocks(both) if hasattr(one, "x_label")]
    assert {(one.x_label, one.y_label) for one in charts} == {(NORMAL.name, HSS.name)}


def test_the_table_of_fields_has_the_tests_of_residuals(fits):
    one = fits[0]
    row = dict(zip(field_header(one), field_row(one), strict=True))
    assert row["Runs Z"].value == one.statistics.runs_z
    assert row["Shapiro W"].value == pytest.approx(stats.shapiro(one.residuals.residual).statistic, abs=1e-4)


def test_one_curve_in_two_forms_is_a_tie(trial):
    both = compare_models(*by_model(fit_fields(trial[:3], [HSS, PRAJNESHU])))
    assert both.ties == 3 and "same curve" in comparison_verdict(both)


def test_treatment_means_leave_out_and_count_the_unreliable(trial, fits):
    assert treatment_columns(trial) == ["treatment", "plot"]
    first = by_model(fits)[0]
    summary = summarise(first, "treatment")
    assert [(one.used, one.left_out) for one in summary.treatments] == [(5, 1), (6, 0), (5, 1)]
    for name, mean in summary.treatments[0].means.items():
        values = [one.derived[name].estimate for one in first[:6] if one.status == "ok"]
        assert (mean.lower, mean.upper) == pytest.approx(
            tuple(stats.ttest_1samp(values, 0).confidence_interval())
        )
    with pytest.raises(InputError, match="treatment, plot"):
        summarise(first, "variety")


def test_peak_dates_are_averaged_by_the_day_of_the_year_and_sorted_by_date():
    def season(start, peak):
        time = np.arange(0.0, 100, 7)
        counts = Counts(
            "aphids", time, 50 / np.cosh(0.06 * (time - (peak - start).days)) ** 2 + time % 2 / 50
        )
        return Series(counts, axis=TimeAxis("day", start), group=str(peak))

    fields = [season(date(2020, 12, 1), date(2021, 1, 6)), season(date(2015, 11, 1), date(2015, 12, 29))]
    found = fit_fields(fields, [HSS])
    summary = summarise(found)
    assert summary.axis.stamp(summary.treatments[0].means["peak_time"].estimate) == "--01-02"
    assert in_order(found, 6) == in_order(found, 3) == found[::-1]


def test_blanks_sort_last_and_names_in_natural_order(fits):
    first = by_model(fits)[0]
    for descending in (False, True):
        assert [one.status != "ok" for one in in_order(first, 5, descending=descending)] == [False] * 16 + [
            True
        ] * 2
    named = [
        replace(one, series=replace(one.series, group=f"plot {n}"))
        for one, n in zip(first, (10, 2), strict=False)
    ]
    assert in_order(named, 0) == named[::-1]


def test_the_tidy_table_has_every_fit_at_full_precision(fits):
    rows = list(csv.DictReader(io.StringIO(to_csv([tidy_grid(fits)]).decode("utf-8-sig"))))
    assert [(row["group"], row["model"], row["status"]) for row in rows] == [
        (one.series.group, one.model.id, one.status) for one in fits
    ]
    assert rows[0]["treatment"] == "Untreated" and rows[0]["g"] == ""
    assert float(rows[1]["cumulative_upper"]) == fits[1].derived["cumulative"].upper


@pytest.mark.parametrize(
    ("name", "count", "flagged"),
    [
        ("barbour_aphid_parasitoid_cages", 60, {"cage04_20C": "several-peaks", "cage15_20C": "spike"}),
        ("pea_aphid_pot_assays", 8, {"B_UT3": "peak-outside", "C_UT3": "peak-outside", "D_WIA-5D": "spike"}),
        ("pea_aphid_alfalfa_wisconsin", 72, {"2011_field219": "several-peaks", "2019_field2110": "spike"}),
    ],
)
def test_the_real_series_run_through_and_the_odd_ones_get_no_confident_peak(
    outside_data, name, count, flagged
):
    found = fit_fields(read_file(outside_data / "real" / f"{name}.csv").series(), [HSS, NORMAL])
    assert (
        len(found) == 2 * count
        and dumps(fields_json(summarise_fields(found)))
        and to_text(fields_blocks(summarise_fields(found)))
    )
    by_group = {one.series.group: one for one in by_model(found)[0]}
    for group, code in flagged.items():
        one = by_group[group]
        assert one.status == "unreliable" and code in {note.code for note in one.warnings}
        assert one.derived["peak_size"].upper is None and field_row(one)[5].value is None
