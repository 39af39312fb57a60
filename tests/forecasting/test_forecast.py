import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from benchmarks.backtest import (
    BLOCKS,
    ONE_YEAR,
    YEARS,
    Design,
    backtest,
    cage_cases,
    field_cases,
    simulate,
    simulated_trials,
    year_out,
)
from mmpps.data.events import Event
from mmpps.data.reader import read_text
from mmpps.data.series import Counts, Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.forecasting import curve
from mmpps.forecasting.censoring import impute
from mmpps.forecasting.counts import Means, outbreaks
from mmpps.forecasting.history import fit_history
from mmpps.forecasting.noise import Noise
from mmpps.forecasting.outlook import forecast, until
from mmpps.forecasting.posterior import update
from mmpps.forecasting.prior import predictive_prior
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.report.forecast.outlook import forecast_answer, forecast_blocks, forecast_json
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
    cases = simulate(Design("", years=12, weeks=15, noise=0.1), np.random.default_rng(5))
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


def test_the_posterior_is_that_of_plain_importance_sampling():
    rng = np.random.default_rng(1)
    prior = predictive_prior(
        rng.normal((4.6, -0.2, 8), (0.4, 0.12, 0.7), (15, 3)),
        np.arange(15) // 3,
        np.zeros((15, 3)),
        [3.0, 3.5],
    )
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
    assert forecast_json(outlook) == forecast_json(forecast(RISING, history, 120))


@pytest.mark.parametrize("design", [YEARS, ONE_YEAR, BLOCKS], ids=lambda design: design.name)
def test_the_ranges_hold_in_another_year_or_block(design):
    ours, last_count, _ = backtest(simulated_trials(design, 60, np.random.default_rng(11)), lead=2).values()
    assert min(np.mean(ours.date_held), np.mean(ours.size_held)) >= 0.9 and not ours.unanswered
    assert np.median(ours.date) < np.median(last_count.date)


def test_the_real_cages_are_forecast_closely(outside_data):
    ours = backtest(year_out(cage_cases(outside_data / "real" / "barbour_aphid_parasitoid_cages.csv")))[
        "forecast"
    ]
    assert len(ours.date) > 20
    assert np.median(ours.date) < 0.2 and np.median(ours.size) < 0.2
    assert min(np.mean(ours.date_held), np.mean(ours.size_held)) >= 0.9


@pytest.mark.parametrize("one_year", [False, True])
def test_the_ranges_hold_in_another_real_year(outside_data, one_year):
    cases = field_cases(outside_data / "seasons" / "pasture_mite.csv")
    ours = backtest(year_out(cases, one_year=one_year))["forecast"]
    assert len(ours.date) > 40 and min(np.mean(ours.date_held), np.mean(ours.size_held)) >= 0.9


def test_many_fields_of_one_year_do_not_narrow_the_next():
    fields = [series(WEEKS, hump(WEEKS, 100 + i, 0.8, 8 + i / 100), f"plot {i}") for i in range(20)]
    years = [replace(one, keys=(("year", str(2000 + i)),)) for i, one in enumerate(fields)]
    early = series(WEEKS[:3], hump(WEEKS[:3], 110, 0.8, 8.1))
    one, many = (forecast(early, known).peak_size for known in (fields, years))
    assert one.lower < 55 and one.upper > 220 and 80 < many.lower < many.upper < 150


def test_censored_values_are_filled_in_as_by_maximum_likelihood():
    values = np.random.default_rng(2).normal(5, 2, 2000)
    cut = values > 6
    mean, sd = stats.norm.fit(stats.CensoredData.right_censored(np.minimum(values, 6), cut))
    filled, left = impute(np.minimum(values, 6)[:, None], 1.0 * cut[:, None], np.ones(1))
    beyond = stats.truncnorm((6 - mean) / sd, np.inf, mean, sd)
    assert (filled[cut][0, 0], left[cut][0, 0]) == pytest.approx(beyond.stats(), rel=0.01)


def another(value, year, **more):
    made = series(WEEKS[: len(value)], value, str(year))
    return replace(made, keys=(("year", str(year)),), **more)


def test_seasons_with_no_outbreak_lower_the_forecast_until_the_counts_outgrow_them(seasons):
    quiet = [another(WEEKS % 2 * (i % 3), 1980 + i) for i in range(12)]
    none_yet = series([-3, -2], [0, 0])
    with_them, without = (forecast(none_yet, known, 30) for known in ([*seasons, *quiet], seasons))
    assert len(with_them.used) == 24 and with_them.threshold.chance < 0.55 < without.threshold.chance
    assert forecast(RISING, [*seasons, *quiet]).peak_size.estimate == pytest.approx(
        forecast(RISING, seasons).peak_size.estimate, rel=0.1
    )


def test_seasons_that_had_not_fallen_make_the_peak_higher_and_later(seasons):
    unfallen = [another(hump(WEEKS[:11], 500, 0.8, 12), 1980 + i) for i in range(6)]
    early = until(RISING, 2)
    with_them, without = (forecast(early, known) for known in ([*seasons, *unfallen], seasons))
    assert len(with_them.used) == 18
    assert with_them.peak_size.upper > 2 * without.peak_size.upper
    assert with_them.typical[curve.PEAK_TIME] > without.typical[curve.PEAK_TIME] + 1


@pytest.mark.parametrize("kind", ["spray", "release", "cut"])
def test_a_treated_stretch_is_no_natural_one(seasons, history, kind):
    counts, events = hump(WEEKS) * np.where(WEEKS > 5, 0.02, 1), (Event(5.0, kind),)
    treated = [another(counts, 1980 + i, events=events) for i in range(12)]
    assert not forecast(RISING, treated).has_peak
    usual = forecast(RISING, history).typical
    assert forecast(RISING, [*seasons, *treated]).typical == pytest.approx(usual, abs=0.1)
    outlook = forecast(until(treated[0], 8), history, 20)
    assert not outlook.has_peak and outlook.threshold.passed_at is None
    assert outlook.counts.time.tolist() == [6, 7, 8] and "treated" in codes(outlook)


def test_a_stored_season_is_the_series_that_it_was():
    pest = Counts("aphids", WEEKS[:3], WEEKS[:3], weight=WEEKS[:3])
    made = Series(pest, None, WEEKLY, "A / 2020", (("year", "2020"),), (Event(2.0, "cut", "mown"),))
    back = PastSeason.of(made, "old.csv").series()
    assert (back.keys, back.events, back.prey.weight.tolist()) == (made.keys, made.events, [1, 2, 3])


def test_fields_serve_only_once_their_season_is_over():
    peaks = {"early": 4, "a": 9, "b": 9.5, "c": 10}
    trial = [series(WEEKS, hump(WEEKS, peak=peak), name) for name, peak in peaks.items()]
    running = [until(one, 8) for one in trial]
    assert [forecast(one, running).used for one in running] == [()] * 4
    assert "not over" in forecast(running[1], running).left_out[0].reason
    assert len(forecast(trial[1], trial).used) == 3
    assert len(forecast(running[1], [running[1], trial[0], *trial[2:]]).used) == 3
    # One that has yet to fall learns nothing from neighbours that were perhaps sprayed.
    fallen = [series(WEEKS[:8], hump(WEEKS[:8], peak=4), name) for name in "xyz"]
    assert forecast(running[1], [running[1], *fallen]).used == ()


def test_a_range_that_says_nothing_is_not_ok():
    wild = [another(hump(WEEKS, size), 2000 + i) for i, size in enumerate([1, 30, 1000, 30000])]
    outlook = forecast(series([-20], [0]), wild)
    assert outlook.status == "unreliable" and "vague" in codes(outlook)


def test_with_no_history_there_is_no_peak():
    found = forecast_json(forecast(RISING, threshold=150))
    assert found["peak_time"]["estimate"] is None and found["peak_size"]["estimate"] is None
    assert found["threshold_chance"] is None and "history" in found["advice"][0]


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
    assert "past a peak" in forecast_answer(forecast(finished))
    assert "under it again" in forecast_answer(forecast(finished, threshold=50))
    assert forecast(finished, threshold=150).threshold.time.estimate is None
    assert "The peak is past" in forecast_answer(forecast(finished, history))


def test_counts_that_only_fall_have_no_threshold_date_before_them(history):
    falling = series([0, 5, 8, 12, 15, 19], [4, 1, 1, 0, 0, 0])
    for known in ((), history):
        outlook = forecast(falling, known, 100)
        assert outlook.threshold.time.estimate is None


def test_an_unusual_season_is_followed_and_flagged(history):
    time = np.arange(1.0, 12.0)
    outlook = forecast(series(time, hump(time, 400, 0.8, 12)), history)
    assert "unlike-history" in codes(outlook)
    assert holds(outlook.peak_time, 12) and holds(outlook.peak_size, 400)


@pytest.mark.parametrize(("later", "times"), [(150, 1), (0, 3000)])
def test_a_foreign_history_is_not_used(history, later, times):
    outlook = forecast(series(WEEKS[:7] + later, times * hump(WEEKS[:7])), history)
    assert outlook.status == "unreliable" and "foreign" in codes(outlook)
    assert not outlook.has_peak


def test_less_history_gives_wider_ranges(seasons):
    early = until(RISING, 3)
    one, many = (forecast(early, known).peak_time for known in (seasons[:1], seasons))
    assert one.upper - one.lower > 1.5 * (many.upper - many.lower)


def test_history_that_tells_nothing_is_left_out_and_named(seasons):
    unfit = [
        another(hump(WEEKS) - 5, 1980),
        another(hump(WEEKS), 1981, events=(Event(0.0),)),
        another([0, 0], 1982),
    ]
    outlook = forecast(RISING, [*seasons, *unfit])
    assert [why.name for why in outlook.left_out] == ["1980", "1981", "1982"]
    assert outlook.peak_time == forecast(RISING, seasons).peak_time


def test_only_the_first_outbreak_of_a_history_and_the_last_of_the_season_count():
    time = np.arange(1.0, 31.0)
    twice = series(time, hump(time) + hump(time, 150, 0.8, 24))
    assert fit_history([twice]).seasons[0].curves[-1, curve.PEAK_TIME] == pytest.approx(8, abs=0.05)
    outlook = forecast(until(twice, 22), threshold=120)
    assert "later-outbreak" in codes(outlook) and outlook.counts.time[0] == 16
    assert len(outbreaks(Means(WEEKS[:6], np.array([0.0, 2, 0, 1, 3, 5])))) == 1


def test_a_field_is_never_its_own_history(seasons):
    first = seasons[0]
    rising, copy = until(first, 6), PastSeason.of(first, "file.csv").series()
    outlook = forecast(rising, [*seasons, copy])
    assert outlook.used == tuple(one.group for one in seasons[1:])
    assert first.group not in forecast(until(first, 1), [*seasons, copy], whole=first).used
    last_year = replace(seasons[1], group=first.group)
    assert forecast(rising, [last_year]).used == (first.group,)


def test_the_setup_chooses_the_history(seasons):
    assert PastSeason.of(replace(seasons[0], group=None), "old.csv").series().group == "old.csv"
    assert ForecastSetup(True, (seasons[1].group,)).chosen(seasons[:3]) == [seasons[0], seasons[2]]
    assert ForecastSetup(other_fields=False).chosen(seasons) == []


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


def test_impossible_input_is_refused():
    with pytest.raises(InputError, match="row 2"):
        forecast(series([1, 2, 3], [1, -2, 4]))
    with pytest.raises(InputError, match="above 0"):
        forecast(RISING, threshold=0)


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
    assert not outlook.has_peak or outlook.peak_size.lower >= max(counts)
    assert dumps(document) and forecast_blocks(outlook)[0].text
