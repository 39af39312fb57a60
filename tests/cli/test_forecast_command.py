import json
from dataclasses import replace

import pytest

from mmpps.cli.main import main
from mmpps.data.reader import read_file
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.places import RESOURCES
from mmpps.project.document import Project
from mmpps.project.file import save_project

NOW, PAST, TRIAL = (
    RESOURCES / "examples" / f"simulated_{name}.csv" for name in ("this_season", "earlier_seasons", "trial")
)


@pytest.fixture
def ask(capsys):
    def run(*arguments, status=0):
        assert main(["forecast", *map(str, arguments), "--json"]) == status
        out, err = capsys.readouterr()
        return json.loads(out)["forecasts"] if out else err

    return run


def test_the_contract_on_a_calendar(ask):
    (found,) = ask(NOW, "--history", PAST, "--threshold", 40, "--replay")
    assert found["group"] is None and found["history"]["used"] == 8 and len(found["replay"]) == 6
    for name in ("peak_time", "peak_size", "threshold_time"):
        assert found[name]["lower"] < found[name]["estimate"] < found[name]["upper"] and found[name]["se"] > 0
    # The season was simulated with a peak of 90 on 8 January 2026.
    assert found["peak_time"]["lower_date"] < "2026-01-08" < found["peak_time"]["upper_date"]
    assert found["peak_size"]["lower"] < 90 < found["peak_size"]["upper"]
    assert found["threshold_time"]["date"] < found["peak_time"]["date"]


def test_with_no_history_the_peak_is_null(ask):
    (found,) = ask(NOW, "--threshold", 40)
    assert found["peak_time"]["estimate"] is found["peak_size"]["estimate"] is None
    assert found["threshold_time"]["date"].startswith("2025-12")


def test_the_same_file_twice_leaves_each_group_out_of_its_own_history(ask):
    found = ask(PAST, "--history", PAST, "--group", "season")
    assert [one["history"]["used"] for one in found] == [7] * 8
    assert found == ask(PAST, "--other-fields", "--group", "season")


def test_a_group_column_need_be_only_in_the_history(ask):
    assert ask(NOW, "--history", PAST, "--group", "season")[0]["history"]["used"] == 8
    assert "variety" in ask(NOW, "--history", PAST, "--group", "variety", status=2)


def test_a_project_brings_its_history_and_threshold(ask, tmp_path):
    seasons = tuple(PastSeason.of(series, PAST.name) for series in read_file(PAST).series())
    project = Project(dataset=read_file(NOW), threshold=40.0)
    save_project(replace(project, forecast=ForecastSetup(seasons=seasons)), tmp_path / "field.mmpps")
    assert ask(tmp_path / "field.mmpps") == ask(NOW, "--history", PAST, "--threshold", 40)


def test_refusals(ask, tmp_path):
    (zeros := tmp_path / "zeros.csv").write_text("week,aphids\n1,0\n2,0\n3,0\n")
    assert ask(zeros, status=1)[0]["status"] == "failed"
    assert "above 0" in ask(NOW, "--threshold", 0, status=2)
    assert "absent.csv" in ask(NOW, "--history", tmp_path / "absent.csv", status=2)


def test_many_fields_are_printed_as_a_table(capsys):
    assert main(["forecast", str(TRIAL), "--threshold", "30"]) == 0
    out, err = capsys.readouterr()
    assert "Seed treatment / 6" in out and "Resistant variety / 6: Every count is 0" in err
