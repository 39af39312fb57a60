import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from benchmarks.backtest import (
    Design,
    backtest,
    exponential_crossing,
    real_cases,
    simulate,
    threshold_backtest,
)
from mmpps.data.reader import read_text
from mmpps.data.series import Counts, Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import Cancelled, InputError
from mmpps.forecasting import curve
from mmpps.forecasting.counts import Means, outbreaks
from mmpps.forecasting.history import fit_history
from mmpps.forecasting.noise import Noise
from mmpps.forecasting.outlook import forecast, forecast_fields, replay, until
from mmpps.forecasting.posterior import update
from mmpps.forecasting.prior import predictive_prior
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.report.forecast.outlook import forecast_answer, forecast_blocks, forecast_json, replay_blocks
from mmpps.report.formats.json import dumps

WEEKS = np.arange(1.0, 17.0)
WEEKLY = TimeAxis("week")


def hump(time, size=100.0, rate=0.8, peak=8.0):
    return size / np.cosh(rate * (time - peak) / 2) ** 2


def series(time, value, group=None, axis=WEEKLY):
    return Series(Counts("aphids", np.array(time, float), np.array(value, float)), axis=axis, group=group)


def codes(outlook):
    return {note.code for note in outlook.warnings}


def holds(quantity, truth):
    return quantity.lower < truth < quantity.upper


@pytest.fixture(scope="module")
def seasons():
    cases = simulate(Design("", seasons=12, noise=0.1), np.random.default_rng(5))
    return [replace(case.series, axis=WEEKLY) for case in cases]


@pytest.fixture(scope="module")
def history(seasons):
    return fit_history(seasons)


RISING = series(WEEKS[:7], hump(WEEKS[:7], 140, 0.8, 8.4))


def test_the_closed_forms_agree_with_a_search():
    season = np.array([[math.log(100), math.log(0.8), 8.0]])
    crossing = optimize.brentq(lambda t: hump(t) - 30, 0, 8)
    steepest = optimize.minimize_scalar(lambda t: hump(t - 1e-4) - hump(t + 1e-4), bounds=(0, 8)).x
    assert curve.crossing_time(season, 30)[0] == pytest.approx(crossing)
    assert np.isnan(curve.crossing_time(season, 101)[0])
    assert curve.fastest_growth_time(season)[0] == pytest.approx(steepest, abs=1e-3)
    assert curve.growth_rate(season, 5.0)[0] == pytest.approx(math.log(hump(5.0001) / hump(4.9999)) / 2e-4)


def test_the_posterior_is_that_of_plain_importance_sampling():
    rng = np.random.default_rng(1)
    prior = predictive_prior(rng.normal((4.6, -0.2, 8), (0.4, 0.12, 0.7), (15, 3)))
    time, noise = WEEKS[:6], Noise(1.0, 0.25, 5, correlation=0.0)
    seen = hump(time, 150, 0.85, 7.6) * rng.lognormal(0, 0.2, 6)
    many = prior.sample(600_000, rng)
    with np.errstate(all="ignore"):
        mean = hump(time, np.exp(many[:, :1]), np.exp(many[:, 1:2]), many[:, 2:])
    weight = stats.multivariate_t(np.zeros(6), 0.25**2, df=5).pdf(np.log((seen + 1) / (mean + 1)))
    shares = [0.025, 0.5, 0.975]
    exact = np.quantile(many, shares, axis=0, weights=weight, method="inverted_cdf")
    found = np.quantile(update(prior, noise, Means(time, seen), 1).draws, shares, axis=0)
    assert np.all(np.abs(found - exact) < 0.08 * (exact[2] - exact[0]))


def test_a_history_season_gives_back_its_curve():
    learnt = fit_history([series(WEEKS, hump(WEEKS, 70, 0.9, 7.3))])
    assert np.allclose(learnt.seasons[0].curves, [math.log(70), math.log(0.9), 7.3], atol=1e-4)


def test_the_ranges_hold_a_known_season(history):
    outlook = forecast(RISING, history, 120)
    assert outlook.status == "ok"
    assert holds(outlook.peak_time, 8.4) and holds(outlook.peak_size, 140)
    assert holds(outlook.fastest_growth_time, 8.4 - math.log(2 + math.sqrt(3)) / 0.8)
    assert holds(outlook.threshold.time, optimize.brentq(lambda t: hump(t, 140, 0.8, 8.4) - 120, 0, 8.4))
    assert 7 < outlook.scout_time < outlook.threshold.time.estimate
    assert forecast_json(outlook) == forecast_json(forecast(RISING, history, 120))


def test_a_small_backtest_beats_both_baselines():
    rng = np.random.default_rng(11)
    trials = [simulate(Design("", noise=0.1), rng) for _ in range(4)]
    ours, *baselines = backtest(trials).values()
    assert np.median(ours.size) < 0.25
    assert np.median(ours.date) < min(np.median(other.date) for other in baselines)
    assert min(np.mean(ours.date_held), np.mean(ours.size_held)) >= 0.9
    alone = threshold_backtest(trials[:2], with_history=False)
    assert np.median(alone.date) < 0.2 and np.mean(alone.date_held) >= 0.9


def test_the_thresholds_baseline_extends_exponential_growth():
    assert exponential_crossing(series(WEEKS[:5], [9, 0, 2, 4, 8]), 32).estimate == pytest.approx(7)
    assert exponential_crossing(series(WEEKS[:3], [8, 4, 2]), 32).estimate is None


def test_the_real_cages_are_forecast_closely(outside_data):
    ours = backtest([real_cases(outside_data / "real" / "barbour_aphid_parasitoid_cages.csv")])["forecast"]
    assert len(ours.date) > 20
    assert np.median(ours.date) < 0.2 and np.median(ours.size) < 0.25
    assert min(np.mean(ours.date_held), np.mean(ours.size_held)) >= 0.85


def test_with_no_history_there_is_no_peak_but_a_threshold_date():
    outlook = forecast(series(WEEKS[:6], np.exp(0.8 * WEEKS[:6])), threshold=math.exp(0.8 * 7))
    found = forecast_json(outlook)
    assert found["peak_time"]["estimate"] is None and found["peak_size"]["estimate"] is None
    assert found["threshold_chance"] is None and "history" in found["advice"][0]
    assert outlook.threshold.time.estimate == pytest.approx(7, abs=0.2) and holds(outlook.threshold.time, 7)
    assert holds(outlook.growth_rate, 0.8) and holds(outlook.doubling_time, math.log(2) / 0.8)


def test_a_threshold_out_of_reach_has_no_date(history):
    assert forecast(RISING, history, 5000).threshold.chance < 0.01
    for known in (history, ()):
        assert forecast(RISING, known, 5000).threshold.time.estimate is None


def test_a_passed_threshold_is_said_to_be(history):
    outlook = forecast(RISING, history, 20)
    assert outlook.threshold.passed_at == 5 and 4 < outlook.threshold.time.estimate < 5
    assert "already passed" in forecast_answer(outlook)
    assert "at the first count" in forecast_answer(forecast(RISING, history, 0.1))


def test_a_finished_season_is_said_to_be_past_its_peak(history):
    finished = series(WEEKS, hump(WEEKS))
    assert "past their peak" in forecast_answer(forecast(finished))
    assert "under it again" in forecast_answer(forecast(finished, threshold=50))
    assert forecast(finished, threshold=150).threshold.time.estimate is None
    assert "The peak is past" in forecast_answer(forecast(finished, history))


def test_counts_that_only_fall_have_no_threshold_date_before_them(history):
    falling = series([0, 5, 8, 12, 15, 19], [4, 1, 1, 0, 0, 0])
    for known in ((), history):
        outlook = forecast(falling, known, 100)
        assert outlook.threshold.time.estimate is None and "trend passed" not in forecast_answer(outlook)


def test_an_unusual_season_is_followed_and_flagged(history):
    time = np.arange(1.0, 12.0)
    outlook = forecast(series(time, hump(time, 400, 0.8, 12)), history)
    assert "unlike-history" in codes(outlook)
    assert holds(outlook.peak_time, 12) and holds(outlook.peak_size, 400)


@pytest.mark.parametrize(("later", "times"), [(150, 1), (0, 3000)])
def test_a_foreign_history_is_not_used(history, later, times):
    outlook = forecast(series(WEEKS[:7] + later, times * hump(WEEKS[:7])), history)
    assert outlook.status == "unreliable" and "foreign" in codes(outlook)
    assert not outlook.has_peak and outlook.stage == "rising"


def test_less_history_gives_wider_ranges(seasons):
    early = until(RISING, 3)
    one, many = (forecast(early, known).peak_time for known in (seasons[:1], seasons))
    assert one.upper - one.lower > 1.5 * (many.upper - many.lower)


def test_unfit_history_is_left_out_and_named(seasons):
    unfit = {
        "zero": np.zeros(16),
        "rising": np.exp(WEEKS / 3),
        "falling": np.exp(-WEEKS / 3),
        "level": 10 + WEEKS % 2,
        "spike": 100.0 * (WEEKS == 8),
        "negative": hump(WEEKS) - 5,
    }
    outlook = forecast(RISING, [*seasons, *(series(WEEKS, value, name) for name, value in unfit.items())])
    assert [why.name for why in outlook.left_out] == list(unfit)
    assert outlook.peak_time == forecast(RISING, seasons).peak_time


def test_only_the_first_outbreak_of_a_history_and_the_last_of_the_season_count():
    time = np.arange(1.0, 31.0)
    twice = series(time, hump(time) + hump(time, 150, 0.8, 24))
    assert fit_history([twice]).seasons[0].curves[-1, curve.PEAK_TIME] == pytest.approx(8, abs=0.05)
    outlook = forecast(until(twice, 22), threshold=120)
    assert "later-outbreak" in codes(outlook) and outlook.stage == "rising"
    assert holds(outlook.threshold.time, optimize.brentq(lambda t: hump(t, 150, 0.8, 24) - 120, 0, 24))
    assert len(outbreaks(Means(WEEKS[:6], np.array([0.0, 2, 0, 1, 3, 5])))) == 1


def test_a_field_is_never_its_own_history(seasons):
    first = seasons[0]
    rising, copy = until(first, 6), PastSeason.of(first, "file.csv").series()
    outlook = forecast(rising, [*seasons, copy])
    assert outlook.used == tuple(one.group for one in seasons[1:])
    assert first.group not in replay(first, [*seasons, copy])[0].used
    last_year = replace(seasons[1], group=first.group)
    assert forecast(rising, [last_year]).used == (first.group,)


def test_the_setup_chooses_the_history(seasons):
    stored = (PastSeason.of(replace(seasons[0], group=None), "old.csv"),)
    chosen = ForecastSetup(True, ("season 2",), stored).history(seasons[:3])
    assert [one.group for one in chosen] == ["season 1", "season 3", "old.csv"]
    assert ForecastSetup(other_fields=False).history(seasons) == []


def dated(start, weeks, peak):
    days = [start + timedelta(weeks=week) for week in range(weeks)]
    rows = (f"{day},{hump((day - peak).days / 7, peak=0):.4f}" for day in days)
    return read_text("date,aphids\n" + "\n".join(rows)).series()[0]


def test_years_are_aligned_by_the_day_over_new_year():
    peaks = [date(2015, 12, 30), date(2017, 1, 4), date(2018, 1, 1), date(2020, 1, 2), date(2020, 12, 31)]
    past = [dated(peak - timedelta(days=40 + 6 * i), 16, peak) for i, peak in enumerate(peaks)]
    now = dated(date(2024, 11, 12), 5, date(2025, 1, 1))
    outlook = forecast(now, past)
    assert now.axis.date(outlook.typical[curve.PEAK_TIME]) == date(2025, 1, 1)
    assert abs((now.axis.date(outlook.peak_time.estimate) - date(2025, 1, 1)).days) <= 1


def test_weeks_of_the_year_meet_dates_and_plain_week_numbers():
    rows = (f"2019,{week},{hump(week, peak=28):.4f}" for week in range(21, 36))
    past = read_text("year,standard week,aphids\n" + "\n".join(rows)).series()
    now = dated(date(2023, 5, 24), 5, date(2023, 7, 12))
    typical = forecast(now, past).typical
    assert now.axis.date(typical[curve.PEAK_TIME]) == date(2023, 7, 12)
    assert math.exp(typical[curve.LOG_RATE]) == pytest.approx(0.8 / 7, rel=1e-3)
    plain = forecast(series(WEEKS[:5] + 20, hump(WEEKS[:5])), past)
    assert "assumed" in codes(plain) and plain.typical[curve.PEAK_TIME] == pytest.approx(28, abs=0.01)


def test_other_units_are_converted_or_refused(seasons, history):
    in_days = series(7 * RISING.prey.time, RISING.prey.value, axis=TimeAxis("day"))
    assert forecast(in_days, history).peak_time.estimate / 7 == pytest.approx(
        forecast(RISING, history).peak_time.estimate, abs=0.05
    )
    for axis, word in ((TimeAxis("day", date(2020, 5, 1)), "dates"), (TimeAxis("degree-day"), "degree-days")):
        outlook = forecast(replace(in_days, axis=axis), history)
        assert not outlook.has_peak and word in outlook.warnings[0].text


def test_a_replay_does_not_see_ahead(history):
    whole = series(WEEKS[:10], hump(WEEKS[:10]))
    steps = replay(whole, history, 50)
    assert forecast_json(steps[4]) == forecast_json(forecast(series(WEEKS[:5], hump(WEEKS[:5])), history, 50))
    assert len(replay_blocks(steps)[-1].rows) == 10


def test_one_bad_field_fails_alone(history):
    bad = series([1, 2, 3], [1, -2, 4], "bad")
    assert [one.status for one in forecast_fields([bad, RISING], history)] == ["failed", "ok"]
    with pytest.raises(InputError, match="row 2"):
        forecast_fields([bad], history)
    with pytest.raises(InputError, match="above 0"):
        forecast_fields([RISING, RISING], history, 0)


def test_it_can_be_cancelled(history):
    def stop(share):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        forecast_fields([RISING] * 5, history, progress=stop)


@pytest.mark.filterwarnings("error")
@given(
    counts=st.lists(st.sampled_from([0, 0, 0.01, 1, 2, 7, 40, 300, 1e6]), max_size=9),
    step=st.sampled_from([1e-3, 1, 400]),
    known=st.sampled_from(["none", "simulated", "mirrored"]),
    threshold=st.sampled_from([None, 0.5, 50, 1e9]),
)
def test_any_counts_give_ordered_ranges_and_a_report(history, counts, step, known, threshold):
    time = step * np.arange(2 * len(counts))
    mirrored = [series(time, counts + counts[::-1], "mirrored")]
    past = {"none": (), "simulated": history, "mirrored": mirrored}[known]
    outlook = forecast(series(time[: len(counts)], counts), past, threshold)
    document = forecast_json(outlook)
    for found in (value for value in document.values() if isinstance(value, dict) and "estimate" in value):
        ends = [found[key] for key in ("lower", "estimate", "upper") if found[key] is not None]
        assert ends == sorted(ends) and np.isfinite(ends).all()
    assert dumps(document) and forecast_blocks(outlook)[0].text
