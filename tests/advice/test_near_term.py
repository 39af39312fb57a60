"""What the two-week forecast must say, and must not know."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from benchmarks.near_term import scores
from benchmarks.near_term.seasons import read_seasons
from mmpps.advice.near_term import Visits, learn, predict
from mmpps.advice.near_term.experience import built_in, examples_of
from mmpps.advice.near_term.interpolation import interpolate
from mmpps.advice.near_term.network import FROM_STEPS, LEVELS, Network
from mmpps.advice.near_term.usual import NOTHING_USUAL
from mmpps.advice.near_term.visits import VisitTable

pytestmark = pytest.mark.filterwarnings("error")

START = 739_700.0
FORTNIGHT = np.arange(1.0, 15)


def visits(means, days=None, *, site="", season=0, events=(), error=np.nan, start=START):
    mean = np.array(means, float)
    day = start + (7.0 * np.arange(len(mean)) if days is None else np.array(days, float))
    errors = np.broadcast_to(np.array(error, float), mean.shape)
    return Visits(
        site, season, day, True, mean, np.full(len(mean), 8.0), errors, start + np.array(events, float)
    )


def latest(fields, experience=None, ahead=FORTNIGHT, **options):
    """The forecast from the first field's last visit."""
    last = np.array([len(fields[0].day) - 1])
    return predict(fields, experience or learn([]), np.array([0]), last, np.array([ahead], float), **options)


def chance_in_a_week(fields, threshold, experience=None):
    return latest(fields, experience, [7], scale_hint=threshold).chance(np.array([threshold]))[0, 0]


def fan(fields, experience=None, **options):
    return latest(fields, experience, **options).quantiles(LEVELS)[0]


def every_visit(fields, experience, ahead):
    field = np.concatenate([np.full(len(one.day), index) for index, one in enumerate(fields)])
    visit = np.concatenate([np.arange(len(one.day)) for one in fields])
    return predict(fields, experience, field, visit, np.tile(ahead, (len(field), 1)))


def outbreaks(seed, years, fields=5, noise=0.2, start=START):
    """Weekly counts of sech² outbreaks, with lognormal and Poisson scatter."""
    random, days = np.random.default_rng(seed), 7.0 * np.arange(16)
    made = []
    for year in years:
        shift, size = random.normal(0, 6), random.normal(4, 0.4)
        for site in range(fields):
            curve = np.cosh(random.uniform(0.04, 0.07) * (days - 60 - shift - random.normal(0, 4))) ** -2
            mean = (
                random.poisson(8 * curve * np.exp(size + random.normal(0, 0.4) + random.normal(0, noise, 16)))
                / 8
            )
            made.append(visits(mean, site=f"site {site}", season=year, start=start + round(365.25 * year)))
    return made


@pytest.fixture(scope="module")
def experiences():
    random = np.random.default_rng(5)
    catches = random.poisson(np.exp(random.normal(2, 1.2, (60, 20))))
    traps = [
        visits(one, season=index // 10, start=START - 365 * (1 + index // 10))
        for index, one in enumerate(catches)
    ]
    return {"none": learn([]), "traps": learn(traps), "outbreaks": learn(outbreaks(1, range(-6, 0)))}


@pytest.fixture(params=["none", "traps", "outbreaks"])
def experience(request, experiences):
    return experiences[request.param]


def test_the_farm_in_its_sixth_week(experience):
    north = visits([1.6, 3.6, 8.2, 13.9, 22.6, 46.5], error=[0.3, 0.3, 1.0, 2.3, 4.4, 4.8])
    river = visits([3.8, 8.2, 16.0, 21.6, 57.8, 84.0])
    mill = visits([5.9, 10.4, 26.2, 67.9, 5.2, 16.1], events=[21])
    hill = visits([0, 0, 0.4, 1.2, 2.1, 3.2])
    assert chance_in_a_week([north, river, mill, hill], 50, experience) > 0.5
    assert chance_in_a_week([hill, north, river, mill], 50, experience) < 0.04


def test_a_second_rise_is_a_rise(experience):
    field = visits([20, 90, 410, 1300, 900, 160, 12, 4, 6, 14, 31, 66, 140, 270])
    assert chance_in_a_week([field], 300, experience) > 0.5


@pytest.mark.parametrize(
    "days",
    [
        range(0, 22, 7),
        range(0, 43, 7),
        range(0, 28, 3),
        range(0, 31, 6),
        range(0, 37, 9),
        [0, 7, 14, 21, 28, 29],
    ],
)
def test_steady_growth_is_expected_to_go_on(experience, days):
    days = np.array(days)
    assert chance_in_a_week([visits(35 * 2 ** ((days - days[-1]) / 7), days)], 50, experience) > 0.5


def test_three_counts_show_steady_growth_if_they_are_well_sampled(experience):
    assert chance_in_a_week([visits([9, 17, 35], error=[1, 2, 4])], 50, experience) > 0.5


@pytest.mark.parametrize("means", [[3, 4, 3, 2, 3], [20, 12, 6, 3], [2], [0], [0, 0, 0, 0]])
def test_a_low_field_is_left(experiences, means):
    assert chance_in_a_week([visits(means)], 50, experiences["none"]) < 0.04


def test_zeros_are_forecast_as_zero_and_only_they_heed_the_hint(experiences):
    zeros, some = [visits([0, 0, 0])], [visits([0, 1, 0])]
    assert not fan(zeros, scale_hint=50)[6, :4].any()
    assert fan(zeros, scale_hint=500) == pytest.approx(10 * fan(zeros, scale_hint=50))
    for fields, known in [(some, None), (zeros + some, None), (zeros, experiences["traps"])]:
        assert np.array_equal(fan(fields, known, scale_hint=5), fan(fields, known, scale_hint=500))


@pytest.mark.parametrize("factor", [1e-30, 0.1, 10, 1e30])
def test_the_unit_of_the_counts_does_not_matter(factor):
    def times(fields):
        return [replace(one, mean=one.mean * factor) for one in fields]

    history, now = outbreaks(2, [-2, -1]), outbreaks(3, [0])
    plain = every_visit(now, learn(history), [7.0]).quantiles(LEVELS)
    scaled = every_visit(times(now), learn(times(history)), [7.0]).quantiles(LEVELS)
    assert scaled / factor == pytest.approx(plain, rel=0.01, abs=0.01)


def test_nothing_later_is_known(experience):
    random = np.random.default_rng(4)
    fields = [
        replace(one, day=one.day + index, events=START + random.integers(0, 100, 1).astype(float))
        for index, one in enumerate(outbreaks(4, [0]))
    ]
    for visit, wait in [(0, 0), (3, 0), (6, 3), (9, 10), (12, 0)]:
        today = fields[0].day[visit] + wait
        known = []
        for one in fields:
            seen = one.day <= (fields[0].day[visit] if one is fields[0] else today)
            parts = {name: getattr(one, name)[seen] for name in ("day", "mean", "effort", "error")}
            known.append(replace(one, **parts, events=one.events[one.events <= today]))
        asked = experience, np.array([0]), np.array([visit]), FORTNIGHT[None]
        whole, cut = (
            predict(one, *asked, today=np.array([today]) if wait else None) for one in (fields, known)
        )
        assert whole.quantiles(LEVELS) == pytest.approx(cut.quantiles(LEVELS), rel=1e-4, abs=1e-6)


def test_other_fields_inform_only_within_a_season():
    field, rising, falling = visits([10, 12, 9, 11]), visits([2, 5, 14, 40]), visits([40, 30, 10, 2])
    assert fan([field, *[rising] * 4])[6, 3] > fan([field, *[falling] * 4])[6, 3]
    assert fan([field, replace(rising, season=1)]) == pytest.approx(fan([field]))


def test_a_treated_neighbours_fall_is_no_signal():
    field = visits([5, 9, 8, 15])
    killed, missed = (visits([10, 30, 60, last], events=[14]) for last in (1, 55))
    assert fan([field, killed]) == pytest.approx(fan([field, missed]))


def test_the_trend_starts_again_after_an_event(experience):
    rose, fell = (visits([*before, 5, 16], events=[14]) for before in ([10, 26, 68], [68, 26, 10]))
    assert fan([rose], experience) == pytest.approx(fan([fell], experience))


def test_a_spray_after_the_count_lowers_the_forecast_and_allows_for_a_miss():
    untreated, treated = (fan([visits([10, 26, 68], events=events)])[6] for events in ([], [14]))
    assert treated[3] < untreated[3] / 2
    assert treated[-1] == pytest.approx(untreated[-1])


def test_no_change_is_learnt_across_an_event():
    history = [visits([10, 20, 40, 1, 2, 4], events=[14])]
    table = VisitTable(history)
    assert (examples_of(table, table.rows, NOTHING_USUAL, 40).change > 0).all()
    assert (learn(history).usual.overall[2] >= 0).all()


def test_the_fan_starts_at_the_count_is_smooth_and_widens(experience):
    fields = outbreaks(6, [0])
    prediction = every_visit(fields, experience, np.arange(61.0))
    knots, now = prediction.knots, np.concatenate([one.mean for one in fields])
    assert prediction.quantiles([0.5])[:, 0, 0] == pytest.approx(now)
    assert np.abs(knots[:, 1, 3] - knots[:, 0, 3])[now > 5].max() < 0.35
    assert np.abs(np.diff(knots, 2, axis=1)).max() < 0.35
    assert (np.diff(knots, axis=2) > 0).all()
    assert (np.diff(knots[..., -1] - knots[..., 0], axis=1) > -1e-9).all()
    assert (knots[:, 60, -1] - knots[:, 60, 0] > knots[:, 30, -1] - knots[:, 30, 0]).all()


def test_chance_agrees_with_the_quantiles_and_is_never_certain(experience):
    prediction = latest([visits([30, 42, 38, 55])], experience, [5])
    levels = np.array([0.2, 0.5, 0.6, 0.95, 0.999])
    for level, density in zip(levels, prediction.quantiles(levels)[0, 0], strict=True):
        assert prediction.chance(np.array([density]))[0, 0] == pytest.approx(1 - level)
    chances = np.array([prediction.chance(np.array([one]))[0, 0] for one in [0, *np.logspace(-9, 30, 80)]])
    assert (np.diff(chances) <= 0).all()
    assert 0 < chances[-1] < chances[0] < 1
    assert np.isnan(prediction.chance(np.array([np.nan]))).all()


def test_the_range_is_no_narrower_than_the_sampling_error():
    quantiles = fan([visits([40] * 6, error=15)])
    assert (quantiles[:, -1] - quantiles[:, 0] > 2 * 1.96 * 15).all()


@pytest.mark.parametrize("noise", [0.1, 0.4, 0.8])
@pytest.mark.parametrize("years", [0, 1, 5])
def test_the_range_holds_on_simulated_fields(noise, years):
    fields = outbreaks(7, range(20), noise=noise)
    experience = learn(outbreaks(8, range(-years, 0), noise=noise))
    ranges = every_visit(fields, experience, [7.0, 14.0]).quantiles([0.025, 0.975]).reshape(100, 16, 2, 2)
    counts = np.array([one.mean for one in fields])
    for weeks in (1, 2):
        low, high = np.moveaxis(ranges[:, :-weeks, weeks - 1], -1, 0)
        assert np.mean((low <= counts[:, weeks:]) & (counts[:, weeks:] <= high)) > 0.9


def median_miss(fields, experience):
    medians = every_visit(fields, experience, [7.0]).quantiles([0.5]).reshape(len(fields), -1)
    return np.abs(np.log1p(medians[:, :-1]) - np.log1p([one.mean[1:] for one in fields])).mean()


@pytest.mark.parametrize(("start", "on_calendar"), [(START, True), (739_560.0, True), (0.0, False)])
def test_history_helps_in_summer_over_new_year_and_off_the_calendar(start, on_calendar):
    history, now = (
        [replace(one, on_calendar=on_calendar) for one in outbreaks(seed, years, start=start)]
        for seed, years in [(9, range(-5, 0)), (10, range(8))]
    )
    assert median_miss(now, learn(history)) < 0.9 * median_miss(now, learn([]))


@pytest.mark.parametrize("factor", [0, 0.001, 1000])
def test_a_history_of_zeros_or_in_other_units_does_no_harm(factor):
    history, now = (
        [replace(one, mean=one.mean * factor) for one in outbreaks(9, range(-5, 0))],
        outbreaks(10, range(8)),
    )
    assert median_miss(now, learn(history)) < 1.05 * median_miss(now, learn([]))


@pytest.mark.parametrize(
    "history",
    [
        [visits([])],
        [visits([3])],
        [visits([3, 9], [0, 90]), visits([])],
        [visits([0, 0]), visits([1e12, 1e-12, 5], season=1)],
        [visits([3, 9], [0, 0.01], events=[-5, 500]), replace(visits([1, 2, 3], start=0), on_calendar=False)],
    ],
)
def test_odd_fields_give_finite_forecasts(history):
    prediction = every_visit([*history, visits([1, 4])], learn(history), [0.0, 1, 7, 60, 1000])
    assert np.isfinite(prediction.quantiles(LEVELS)).all()
    assert (np.diff(prediction.knots) > 0).all()


def test_asking_for_nothing_or_for_a_visit_that_was_not_made():
    none = np.empty(0, np.int64)
    assert predict([], learn([]), none, none, np.empty((0, 14))).quantiles(LEVELS).shape == (0, 14, 7)
    with pytest.raises(IndexError):
        predict([visits([1]), visits([2])], learn([]), np.array([0]), np.array([1]), FORTNIGHT[None])


def test_learning_is_repeatable_and_reports_progress():
    history, shares = outbreaks(11, [-2, -1]), []
    field = [visits([3, 8, 6])]
    assert np.array_equal(fan(field, learn(history, shares.append)), fan(field, learn(history)))
    assert shares == sorted(shares)
    assert 0.9 < shares[-1] <= 1


def test_the_gradient_is_that_of_the_pinball_loss():
    random = np.random.default_rng(12)
    arrays = [array[:1].astype(float) for array in built_in().arrays]
    inputs, change = random.normal(0, 0.5, (40, arrays[0].shape[1])), random.normal(size=40)

    def loss(index, nudge):
        network = Network(tuple(array + nudge if at == index else array for at, array in enumerate(arrays)))
        miss = change[:, None] - network.steps(inputs) @ FROM_STEPS
        return np.maximum(LEVELS * miss, (LEVELS - 1) * miss).sum(axis=1).mean()

    for index, slope in enumerate(Network(tuple(arrays)).gradient(inputs[None], change[None])):
        nudge = 1e-9 * random.normal(size=slope.shape)
        assert (loss(index, nudge) - loss(index, -nudge)) / 2e-9 == pytest.approx(
            (slope * nudge).sum() / 1e-9, abs=1e-3
        )


@pytest.mark.parametrize("name", ["alfalfa_pea_aphid", "pasture_mite"])
@pytest.mark.parametrize(("history", "most"), [("all other seasons", 0.95), ("none", 0.98)])
def test_real_seasons_are_forecast_better_than_by_no_change(outside_data, name, history, most):
    seasons = read_seasons(outside_data / "seasons" / f"{name}.csv")
    error, held, *_ = scores.score(scores.replay(seasons, built_in(), scores.HISTORIES[history]))
    assert error < most
    assert held > 0.92


def test_days_between_the_learnt_ones_are_filled_as_scipy_does():
    rng, knots = np.random.default_rng(1), np.array([0, 3.5, 7, 14, 28, 90])
    values, at = rng.normal(size=(6, 40, 7)).round(1), rng.uniform(-5, 100, (40, 9))
    expected = [PchipInterpolator(knots, values[:, row])(at[row].clip(0, 90)) for row in range(40)]
    assert interpolate(knots, values, at) == pytest.approx(np.array(expected), abs=1e-12)
