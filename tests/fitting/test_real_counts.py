"""The band of new counts, against real counts that the fit has not seen."""

import pytest

from benchmarks.real_counts import left_out_hits
from mmpps.data.reader import read_file


@pytest.mark.parametrize(
    "name",
    ["real/barbour_aphid_parasitoid_cages", "seasons/alfalfa_pea_aphid", "seasons/pasture_mite"],
)
def test_nine_in_ten_left_out_counts_lie_in_the_band(outside_data, name):
    hits = left_out_hits(read_file(outside_data / f"{name}.csv").series())
    assert len(hits) > 50
    assert sum(hits) >= 0.9 * len(hits)
