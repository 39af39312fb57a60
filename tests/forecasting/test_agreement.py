"""The season's outlook says so where the next two weeks disagree with it."""

from mmpps.data.reader import read_file
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.report.forecast.outlook import forecast_json
from mmpps.workflows.forecast import forecast


def test_no_peak_is_expected_under_the_next_two_weeks_counts():
    now, past = (read_file(RESOURCES / "examples" / f"made_up_farm{end}.csv") for end in ("", "_earlier"))
    found = [one for one in forecast(Project(dataset=now), [("earlier", past)]).forecasts if one.has_peak]
    higher = {one.series.group: one.near.median.max() > one.peak_size.estimate for one in found}
    assert higher["North"]
    for one in found:
        assert one.near.median.max() <= one.peak_size.upper
        assert ("point higher" in forecast_json(one)["answer"]) == higher[one.series.group]
