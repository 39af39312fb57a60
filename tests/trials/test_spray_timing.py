"""Which counts came before a spray, and which after the next."""

import pandas as pd
import pytest

import mmpps
from mmpps.cli.main import main

PLOTS = [(name, rep, level + rep) for name, level in (("Control", 60), ("Spinosad", 6)) for rep in (1, 2, 3)]
WIDE = "Treatment,Rep,Precount,1 DAS,7 DAS,14 DAS,1 DAS,7 DAS,14 DAS\n" + "".join(
    f"{name},{rep},40,{n},{n + 2},{n + 5},{n + 7},{n + 8},{n + 12}\n" for name, rep, n in PLOTS
)
LONG = "Treatment,Rep,Spray,DAS,Thrips\n" + "".join(
    f"{name},{rep},{spray},{day},{n + day * spray}\n"
    for name, rep, n in PLOTS
    for spray in (1, 2)
    for day in (1, 7, 14)
)


def listed(header, days):
    return f"{header}\n" + "".join(
        f"{name},{rep},{day},{n + at}\n" for name, rep, n in PLOTS for at, day in enumerate(days)
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trial.csv"


@pytest.mark.parametrize(
    ("text", "days"),
    [
        (WIDE, [0, 1, 7, 14, 15, 21, 28]),
        (",,,First spray,,,Second spray,,\n" + WIDE, [0, 1, 7, 14, 15, 21, 28]),
        (LONG, [1, 7, 14, 15, 21, 28]),
        (listed("Treatment,Rep,DAS,Thrips", (0, 0, 7, 7, 14, 14)), [0, 7, 14]),
        (listed("Treatment,Rep,DAS,Thrips", (0, 7, 14, 0, 7, 14)), [0, 7, 14]),
        (
            "Treatment,DAS,Thrips\n" + "".join(f"{t},{d},{n + d}\n" for t, _, n in PLOTS for d in (1, 7, 14)),
            [1, 7, 14],
        ),
    ],
)
def test_days_that_start_again_are_later_visits_unless_they_are_replicates(path, text, days):
    path.write_text(text)
    document = mmpps.trial(path).to_dict()
    assert [visit["time"] for visit in document["treatments"][1]["visits"]] == days
    assert any("successive" in note for note in document["notes"]) == (days[-1] > 14)


@pytest.mark.parametrize(("time", "why"), [("DAS", "after-spray"), ("day", "already-lower")])
def test_a_count_after_the_spray_is_no_baseline(path, time, why):
    path.write_text(listed(f"Treatment,Rep,{time},Thrips", (3, 7, 14)))
    document = mmpps.trial(path).to_dict()
    kill = document["treatments"][1]["kill"]
    assert document["trials"][0]["baseline"] == why
    assert (kill["time"], kill["estimate"]) == (3, pytest.approx(1 - 8 / 62))


def test_no_efficacy_is_shown_before_the_spray(path, capsys):
    path.write_text(WIDE)
    assert main(["trial", str(path)]) == 0
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("  day 0 ")]
    assert len(rows) == 2 and "%" not in "".join(rows)


def test_the_assumed_second_spray_is_owned_up_to_in_print_and_in_the_report(path, tmp_path):
    path.write_text(WIDE)
    (result := mmpps.trial(path)).save_report(report := tmp_path / "report.txt")
    assert "successive" in str(result) and "successive" in report.read_text("utf-8")


def test_headers_that_pandas_made_distinct_are_the_same_visits(path):
    path.write_text(WIDE)
    assert mmpps.trial(pd.read_csv(path)).to_dict()["treatments"] == mmpps.trial(path).to_dict()["treatments"]
