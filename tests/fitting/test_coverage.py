"""In seeded simulations, how often the parameters' intervals hold the truth: each of each design by itself."""

import pytest

from benchmarks.simulated import DESIGNS, TRUTH, coverage
from mmpps.fitting.diagnostics.profile import with_profile_intervals

# With these numbers of data sets, chance moves a share by about 0.01 (one standard error).
QUICK_RUNS, PROFILE_RUNS = 600, 500
NOMINAL = 0.92, 0.98
# Where a criterion's assumptions do not hold, the range lies about the share in docs/statistics.md instead.
EXCEPTIONS = {
    # The tails scatter less than the peak, so the pooled variance is too small for it: its height is held 93.5%
    # (quick) and 91.9% (profile) of the time, and its rate 94.3% and 93.2%.
    ("least squares, tails cut at 0", "Nmax"): (0.89, 0.96),
    ("least squares, tails cut at 0", "b"): (0.90, 0.97),
    # Its variance is a large-sample approximation. At 15 counts the intervals are too wide, and hold 96.4% to
    # 97.9% of the time.
    **{("relative", name): (0.945, 0.995) for name in TRUTH},
}


def misses(design, found, names):
    ranges = {name: EXCEPTIONS.get((design, name), NOMINAL) for name in names}
    return {name: found[name] for name, (low, high) in ranges.items() if not low <= found[name] <= high}


@pytest.mark.parametrize("design", DESIGNS)
def test_quick_intervals(design):
    found = coverage(DESIGNS[design], QUICK_RUNS)
    assert found["withheld"] < 0.05
    assert not misses(design, found, TRUTH)


@pytest.mark.parametrize("design", DESIGNS)
def test_profile_intervals(design):
    found = coverage(DESIGNS[design], PROFILE_RUNS, with_profile_intervals)
    assert not misses(design, found, TRUTH)
