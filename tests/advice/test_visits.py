from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

from mmpps.data.seasons import seasons_of, site_of
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.data.visits import visit_means
from mmpps.errors import InputError
from tests.support import counts


def test_a_mean_is_pooled_by_effort():
    found = visit_means(counts([1, 1], [40, 10], effort=[1, 10]))
    assert found.mean[0] == pytest.approx(140 / 11) and found.effort[0] == 11


def test_the_error_of_equal_samples_is_the_textbooks():
    plants = [3, 9, 4, 12, 7]
    assert visit_means(counts([1] * 5, plants)).error[0] == pytest.approx(stats.sem(plants))


@pytest.mark.parametrize("plants", [3, 8, 25])
@pytest.mark.parametrize(("mean", "k"), [(0.4, 1), (5, 1), (60, 1), (5, 5), (60, 5)])
def test_the_range_holds_the_fields_mean(plants, mean, k):
    """At the fourth visit."""
    seen = np.random.default_rng(plants).negative_binomial(k, k / (k + mean), (600, 4 * plants))
    ends = np.array([visit_means(counts(np.arange(4).repeat(plants), field)).range for field in seen])
    assert np.mean((ends[:, 0, -1] <= mean) & (mean <= ends[:, 1, -1])) >= 0.93


def test_one_total_over_a_known_effort_has_a_range_and_a_bare_mean_has_none():
    totals = np.random.default_rng(1).negative_binomial(1, 1 / 6, (2000, 10)).sum(axis=1)
    lower, upper = visit_means(counts(np.arange(2000), totals / 10, effort=np.full(2000, 10))).range
    assert 0.93 <= np.mean((lower <= 5) & (upper >= 5)) <= 0.99
    assert np.isnan(visit_means(counts([1, 2], [0, 12.5])).range).all()


def test_plants_with_none_do_not_prove_that_there_are_none():
    lower, upper = visit_means(counts([1] * 8, [0] * 8)).range
    assert lower[0] == 0 and stats.nbinom.pmf(0, 1, 1 / (1 + upper[0])) ** 8 == pytest.approx(0.025)


def field(name, season, first, last):
    axis = TimeAxis("day", date.fromisoformat(first))
    keys = (("field", name), ("season", season))
    return Series(counts([0, axis.read(last)], [1, 2]), axis=axis, group=f"{name} / {season}", keys=keys)


def test_seasons_are_told_by_their_dates_over_new_year_too():
    fields = [
        field("A", "2024", "2024-11-01", "2025-02-20"),
        field("A", "2025", "2025-11-01", "2026-02-20"),
        field("B", "2025", "2025-11-08", "2025-11-30"),
        field("C", "2026", "2026-02-13", "2026-02-13"),
    ]
    assert seasons_of(fields) == [1, 0, 0, 0] and site_of(fields[0]) == "A"
    assert seasons_of([replace(one, axis=TimeAxis("day")) for one in fields[:3]]) == [1, 0, 0]


def test_a_site_counted_all_year_round_is_in_a_season_once():
    assert seasons_of(
        [field("A", "2025", "2025-01-03", "2025-12-28"), field("A", "2026", "2026-01-04", "2026-01-11")]
    ) == [1, 0]


@pytest.mark.parametrize(
    "axis",
    [
        TimeAxis("week"),
        TimeAxis("day", date(2025, 11, 3)),
        TimeAxis("week", date(2025, 11, 3)),
        TimeAxis("day", date(2001, 11, 3), yearless=True),
    ],
)
def test_a_written_time_reads_back(axis):
    assert [axis.read(axis.write(time)) for time in (-7.0, 0.0, 21.0, 42.0)] == [-7, 0, 21, 42]
    with pytest.raises(InputError, match="soon"):
        axis.read("soon")
