"""A trial's kill as a preset, and its range in the simulations of control."""

from dataclasses import replace

import numpy as np
import pytest

from mmpps.control.assessment import assess, outline
from mmpps.control.measured import with_drawn_kills, with_measured
from mmpps.control.setup import Action, ControlSetup
from mmpps.data.reader import read_file
from mmpps.errors import InputError
from mmpps.fitting.curve import Curve
from mmpps.project.examples import EXAMPLES
from mmpps.trials.setup import TrialSetup
from mmpps.workflows.control import system_of
from mmpps.workflows.fit import fit_field
from mmpps.workflows.treatments import compare_treatments
from mmpps.workflows.trial_preset import measured_sprays
from tests.support import EXAMPLE_FILES

SPRAY = Action("Soap", "chemical", kill_prey=0.6, kill_prey_lower=0.1, kill_prey_upper=0.85)


@pytest.fixture(scope="module")
def mustard():
    project = EXAMPLES[1].project()
    (series,) = project.dataset.series()
    return system_of(Curve.of(fit_field(project, series, project.chosen_model(1))), series, ControlSetup())


def test_the_presets_hold_the_kills_with_which_the_example_was_drawn():
    dataset = read_file(EXAMPLE_FILES / "made_up_spray_trial.csv")
    (trial,) = compare_treatments(dataset, TrialSetup()).trials
    presets = {spray.preset.name: spray.preset for spray in measured_sprays(trial)}
    assert list(presets) == ["Pyrethroid", "Selective", "Soap"]
    for preset, truth in zip(presets.values(), (0.9, 0.8, 0.45), strict=True):
        assert preset.kill_prey_lower < truth < preset.kill_prey_upper
    assert {spray.preset.kill_predator for spray in measured_sprays(replace(trial, enemy=None))} == {0.8}


@pytest.mark.parametrize("ends", [(0.1, 0.6, 0.85), (0.97, 1.0, 1.0), (0.0, 0.2, 0.7)])
def test_the_draws_span_the_range(ends):
    spray = replace(SPRAY, kill_prey_lower=ends[0], kill_prey=ends[1], kill_prey_upper=ends[2])
    kills = [with_drawn_kills((spray,), draw, 1000)[0].kill_prey for draw in range(1000)]
    assert np.quantile(kills, [0.025, 0.5, 0.975]) == pytest.approx(ends, abs=0.005)


def test_it_replaces_the_illustrative_spray_also_in_stored_scenarios(mustard):
    blank = ControlSetup(until=13.0)
    stored = outline(mustard, blank, None).setup
    for setup in (blank, stored):
        a = outline(mustard, with_measured(with_measured(setup, SPRAY), SPRAY), None)
        assert [preset.name for preset in a.setup.presets] == ["Soap", "Selective agent"]
        assert a.setup.presets[0].min_interval == stored.presets[0].min_interval > 0
        assert {action.kill_prey_lower for action in a.setup.actions} == {0.1} and not a.illustrative


def test_its_range_widens_that_of_the_sprayed_field(mustard):
    def peaks(spray):
        return (
            assess(mustard, ControlSetup(until=13.0, presets=(spray,)), None)
            .scenarios[1]
            .uncertainty.prey_peak
        )

    measured, exact = peaks(SPRAY), peaks(replace(SPRAY, kill_prey_lower=None, kill_prey_upper=None))
    assert measured[0] < exact[0] < exact[1] < measured[1] and np.ptp(measured) > 1.2 * np.ptp(exact)


@pytest.mark.parametrize("wrong", [{"kill_prey": 0.9}, {"kill_prey_upper": None}])
def test_a_range_must_hold_its_kill(mustard, wrong):
    with pytest.raises(InputError, match="must lie between"):
        outline(mustard, ControlSetup(until=13.0, presets=(replace(SPRAY, **wrong),)), None)
