"""Trials that found almost nothing, and sheets that are plainly trials."""

from datetime import date

import numpy as np
import pytest

from mmpps.data.options import ReadOptions
from mmpps.report.trial.charts import reductions_chart
from mmpps.trials.comparison import Measures
from mmpps.trials.scatter import Design
from mmpps.trials.setup import TrialSetup
from mmpps.workflows.opening import open_any
from mmpps.workflows.treatments import compare_treatments, is_past_trial


@pytest.mark.parametrize(("found", "most"), [([], 0.03), ([5, 8], 0.5)])
def test_a_visit_that_found_almost_nothing_has_a_modest_range(found, most):
    values = np.zeros((1, 12))
    values[0, found] = 1 / 50
    design = Design(np.repeat(range(3), 4), np.tile(range(4), 3))
    upper = Measures(values, np.full((1, 12), 1 / 50), design).means().upper
    # The rule of three, on 200 leaves, is the least that it can be.
    assert ((upper > 2.99 / 200) & (upper < most)).all()


def sheet(folder, control="Control", blocks=3):
    rows = [
        f"{name},{block},2020-06-{day},{int((name, block, day) in ((control, 0, 10), ('Soap', 1, 17)))}\n"
        for name in (control, "Soap")
        for block in range(blocks)
        for day in (10, 17, 24)
    ]
    (path := folder / "trial.csv").write_text("treatment,block,date,aphids\n" + "".join(rows))
    return open_any(path, ReadOptions()).dataset


def test_a_range_that_the_graph_cuts_is_marked(tmp_path):
    (trial,) = compare_treatments(sheet(tmp_path), TrialSetup()).trials
    assert "below the graph" in reductions_chart(trial, trial.pest).layers[-1].label


def test_a_past_trial_has_a_control_replicates_and_no_recent_count(tmp_path):
    later = date(2021, 1, 1)
    assert is_past_trial(sheet(tmp_path), later)
    assert not is_past_trial(sheet(tmp_path), date(2020, 6, 25))
    assert not is_past_trial(sheet(tmp_path, control="Oil"), later)
    assert not is_past_trial(sheet(tmp_path, blocks=1), later)
