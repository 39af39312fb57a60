"""The season's outlook does not contradict the next two weeks."""

import pytest

from mmpps.data.reader import read_file
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.workflows.forecast import forecast


def test_the_peak_and_the_season_s_line_agree_with_the_near_term_on_the_made_up_farm():
    now, past = (read_file(RESOURCES / "examples" / f"made_up_farm{end}.csv") for end in ("", "_earlier"))
    found = [one for one in forecast(Project(dataset=now), [("earlier", past)]).forecasts if one.has_peak]
    assert "North" in [one.series.group for one in found]
    for one in found:
        near, size, time = one.near, one.peak_size, one.peak_time
        assert near.median.max() <= size.estimate <= size.upper
        if one.stage == "rising":
            assert near.times[near.median.argmax()] <= time.estimate <= time.upper
        if later := one.trajectory():
            assert (later.time[0], later.median[0]) == pytest.approx((near.times[-1], near.median[-1]))
            assert (later.lower >= 0).all() and later.median.max() <= size.estimate
