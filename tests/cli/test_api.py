import json
from dataclasses import replace

import numpy as np
import pytest

import mmpps
from mmpps.cli.main import main
from mmpps.data.reader import read_file
from mmpps.fitting.settings import FitSettings
from mmpps.project.document import Project
from mmpps.project.file import save_project
from tests.support import EXAMPLE_FILES

MUSTARD, SEASONS = EXAMPLE_FILES / "mustard_aphid.csv", EXAMPLE_FILES / "simulated_earlier_seasons.csv"


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"seed": -1}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"seed": "x"}, "seed"),
        ({"bootstrap": "many"}, "bootstrap"),
        ({"simulate": 3}, "refits"),
        ({"fix": {"b": "fast"}}, "fix"),
        ({"lower": 3}, "lower"),
        ({"model": 7}, "model"),
        ({"free": [1]}, "free"),
        ({"formula": 1}, "formula"),
        ({"criterion": ["log"]}, "criterion"),
        ({"threshold": "30"}, "threshold"),
        ({"threshold": np.nan}, "threshold"),
    ],
)
def test_a_bad_argument_of_fit_is_refused_by_name(given, named):
    with pytest.raises(mmpps.InputError, match=named):
        mmpps.fit(MUSTARD, **given)


def test_numpy_numbers_serve_as_arguments():
    found = mmpps.fit(MUSTARD, fix={"b": np.float32(0.75)}, seed=np.int64(3), threshold=np.int64(30))
    assert found.fits[0].parameters["b"].estimate == 0.75 and "threshold of 30" in found.fits[0].answer


def test_reading_takes_what_the_flags_take():
    assert mmpps.fit(mmpps.read(MUSTARD, decimal="point", leave_out="9")).fits[0].n == 14
    with pytest.raises(mmpps.InputError, match="Did you mean decimal"):
        mmpps.read(MUSTARD, decimals="point")
    with pytest.raises(mmpps.InputError, match="path"):
        mmpps.fit(None)


def test_the_letters_of_a_text_can_label_groups():
    assert mmpps.counts([1, 2, 1, 2], [3, 4, 5, 6], group="AABB").groups == ("A", "B")


def test_the_usual_seed_overrides_a_projects_own(tmp_path, capsys):
    project = Project(dataset=read_file(MUSTARD), settings={"aphid-hss": FitSettings(seed=5)})
    save_project(project, path := tmp_path / "seeded.mmpps")

    def refits(data, **more):
        return mmpps.fit(data, bootstrap=30, **more).to_dict()["fits"][0]["bootstrap"]

    assert refits(path) == refits(MUSTARD, seed=5) != refits(MUSTARD) == refits(path, seed=1999)
    assert main(["fit", str(path), "--bootstrap", "30", "--seed", "1999", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["fits"][0]["bootstrap"] == refits(MUSTARD)


@pytest.mark.parametrize(
    ("saved", "asked", "used"), [(True, None, 7), (True, False, 0), (False, None, 0), (False, True, 7)]
)
def test_a_projects_other_fields_are_history_as_saved_or_as_asked(tmp_path, saved, asked, used):
    project = Project(dataset=read_file(SEASONS))
    save_project(
        replace(project, forecast=replace(project.forecast, other_fields=saved)), tmp_path / "p.mmpps"
    )
    found = mmpps.forecast(tmp_path / "p.mmpps", other_fields=asked).to_dict()
    assert found["forecasts"][0]["history"]["used"] == used


def test_a_data_files_other_fields_are_no_history_unasked():
    assert mmpps.forecast(SEASONS).to_dict()["forecasts"][0]["history"]["used"] == 0
