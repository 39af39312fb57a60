"""`mmpps trial` and `mmpps.trial`, on tables as people lay them out."""

import csv
import json
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import mmpps
from mmpps.cli.main import main
from mmpps.data.options import ReadOptions
from mmpps.project.file import save_project
from mmpps.trials.columns import guess_control
from mmpps.trials.setup import TrialSetup
from mmpps.workflows.opening import open_any
from tests.support import EXAMPLE_FILES

MEANS = Path(__file__).with_name("trial_means.csv")
SPRAYED = EXAMPLE_FILES / "made_up_spray_trial.csv"
DAYS = (0, 3, 7, 14)
# By treatment, block and day.
COUNTS = {
    "Untreated": np.array([[20, 30, 44, 36], [31, 41, 70, 52], [15, 26, 33, 30]]),
    "Spray": np.array([[28, 4, 9, 12], [35, 7, 10, 19], [21, 2, 8, 7]]),
}
ROWS = [
    (name, block + 1, day, count)
    for name, blocks in COUNTS.items()
    for block, counts in enumerate(blocks.tolist())
    for day, count in zip(DAYS, counts, strict=True)
]
AREAS = {name: np.trapezoid(blocks, DAYS) for name, blocks in COUNTS.items()}
REDUCTION = 1 - AREAS["Spray"].mean() / AREAS["Untreated"].mean()


@pytest.fixture
def table(tmp_path):
    def write(rows=ROWS, header="treatment,block,day,aphids"):
        with (path := tmp_path / "trial.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header.split(","), *rows])
        return path

    return write


def analysed(path, *names, **options):
    document = mmpps.trial(path, *names, **options).to_dict()
    return {one["name"]: one for one in document["treatments"]}, document


def estimates(treatment, figure):
    return [visit[figure]["estimate"] for visit in treatment["visits"]]


def test_cleared_plots_count(capsys):
    assert main(["trial", str(MEANS), "--by", "treatment", "--control", "control", "--json"]) == 0
    control, treated = json.loads(capsys.readouterr().out)["treatments"]
    found = [one[name]["estimate"] for name in ("peak", "pest_days") for one in (treated, control)]
    assert found == pytest.approx([37.8, 85, 125.6, 282.3], abs=0.06)
    assert (control["plots"], treated["plots"], control["reduction"]["estimate"]) == (4, 6, 0)
    assert treated["reduction"]["estimate"] == pytest.approx(1 - 125.6 / 282.3, abs=1e-3)


def test_the_figures_are_the_textbooks(table):
    found, document = analysed(table(), "treatment", "untreated", "block")
    treated, control = COUNTS["Spray"].mean(axis=0), COUNTS["Untreated"].mean(axis=0)
    spray = found["Spray"]
    assert spray["reduction"]["estimate"] == pytest.approx(REDUCTION)
    assert spray["peak"]["estimate"] == pytest.approx(28)
    assert estimates(spray, "mean") == pytest.approx(treated)
    assert estimates(spray, "abbott") == pytest.approx(1 - treated / control)
    corrected = 1 - treated / control * control[0] / treated[0]
    assert estimates(spray, "henderson_tilton") == pytest.approx([None, *corrected[1:]])
    assert (spray["kill"]["estimate"], spray["kill"]["time"]) == pytest.approx((corrected[1], 3))
    assert spray["differs_from"] == ["Untreated"] and document["trials"][0]["blocks"] == 3
    assert not [note for note in document["notes"] if "replicates" in note or "series" in note]


def _dated(day, year=2024):
    return date(year, 6, 1) + timedelta(day)


def _plants(rows):
    return [(t, b, d, plant, part) for t, b, d, n in rows for plant, part in ((1, n - 1), (2, n + 1))]


@pytest.mark.parametrize(
    ("header", "rows", "names"),
    [
        ("treatment,rep,day,aphids", ROWS, ()),
        ("treatment,tree,day,aphids", ROWS, ()),
        ("treatment,block,date,aphids", [(t, b, _dated(d + b // 3), n) for t, b, d, n in ROWS], ()),
        ("treatment,plot,day,aphids", [(t, f"{t[0]}{b}", d, n) for t, b, d, n in ROWS], ()),
        ("treatment,field,day,aphids", [(t, "xABC"[b], d, n) for t, b, d, n in ROWS], ()),
        ("treatment,block,day,plant,aphids", _plants(ROWS), ()),
        ("treatment,plot,day,rep,aphids", _plants(ROWS), ()),
        ("mix,strip,day,aphids", [(int(t == "Spray") * 50, *rest) for t, *rest in ROWS], ("mix", 0, "strip")),
        (
            "treatment,day,R1,R2,R3",
            [(t, d, *own) for t, blocks in COUNTS.items() for d, own in zip(DAYS, blocks.T, strict=True)],
            (),
        ),
        (
            "treatment,block,day,aphids,plants",
            [(t, b, d, *part) for t, b, d, n in ROWS for part in ((n, 9), (9 * n, 1))],
            (),
        ),
    ],
)
def test_the_plot_is_the_replicate_however_it_is_named(table, header, rows, names):
    control, spray = analysed(table(rows, header), *names)[0].values()
    assert (control["plots"], spray["plots"]) == (3, 3)
    assert control["pest_days"]["estimate"] == pytest.approx(AREAS["Untreated"].mean())
    assert spray["reduction"]["estimate"] == pytest.approx(REDUCTION)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("year,treatment,block,day,aphids", [(y, *row) for y in (2023, 2024) for row in ROWS]),
        ("exp,treatment,block,day,aphids", [(e, *row) for e in (1, 2) for row in ROWS]),
        ("site,treatment,block,day,aphids", [(s, *row) for s in ("Hill", "Vale") for row in ROWS]),
        (
            "treatment,block,date,aphids",
            [(t, b, _dated(d, y), n) for y in (2023, 2024) for t, b, d, n in ROWS],
        ),
    ],
)
def test_several_trials_in_a_file_are_never_pooled(table, header, rows):
    _, document = analysed(table(rows, header), "treatment", "Untreated", "block")
    sprays = [one for one in document["treatments"] if one["name"] == "Spray"]
    assert [one["plots"] for one in sprays] == [3, 3] and sprays[0]["trial"] != sprays[1]["trial"]
    assert [one["reduction"]["estimate"] for one in sprays] == pytest.approx([REDUCTION] * 2)
    assert any("2 trials" in note for note in document["notes"])


def test_two_doses_of_a_product_are_two_treatments(table):
    rows = [(t, dose, *rest) for t, *rest in ROWS for dose in ((1, 2) if t == "Spray" else (0,))]
    found, _ = analysed(table(rows, "product,dose,block,day,aphids"), "product", "Untreated")
    assert list(found) == ["Untreated / 0", "Spray / 1", "Spray / 2"]
    assert found["Spray / 2"]["reduction"]["estimate"] == pytest.approx(REDUCTION)


def test_years_can_be_blocks(table):
    path = table([(2020 + b, t, d, n) for t, b, d, n in ROWS], "year,treatment,day,aphids")
    found, document = analysed(path, block="year")
    assert found["Spray"]["plots"] == document["trials"][0]["blocks"] == 3


@pytest.mark.parametrize("day", [0, 14])
def test_a_plot_is_not_the_better_for_missing_an_end_of_the_season(table, day):
    """The sprayed plots run in parallel, so that what the worst of them missed is known."""
    curve = dict(zip(DAYS, (300, 40, 90, 200), strict=True))
    rows = [(t, b, _dated(d), b * curve[d]) for t, b, d, _ in ROWS if (t, b, d) != ("Spray", 3, day)]
    found, document = analysed(table(rows, "treatment,block,date,aphids"))
    assert found["Spray"]["pest_days"]["estimate"] == pytest.approx(
        2 * np.trapezoid([*curve.values()], DAYS), rel=1e-3
    )
    assert found["Spray"]["peak"]["estimate"] == pytest.approx(600, rel=1e-3)
    assert [visit["time"] for visit in found["Spray"]["visits"]] == list(DAYS)
    assert document["trials"][0]["warning_codes"] == ["filled"]


def test_a_treatment_that_ended_early_is_compared_over_the_shared_period(table):
    found, document = analysed(table([row for row in ROWS if row[::2] != ("Spray", 14)]))
    areas = [np.trapezoid(COUNTS[name][:, :3], DAYS[:3]).mean() for name in ("Spray", "Untreated")]
    assert found["Spray"]["reduction"]["estimate"] == pytest.approx(1 - areas[0] / areas[1])
    assert document["trials"][0]["warning_codes"] == ["shortened"]


@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_treatment_that_cleared_every_plot_still_has_a_range(table, scale):
    spray = analysed(table([(t, b, d, scale * n * (t != "Spray")) for t, b, d, n in ROWS]))[0]["Spray"]
    assert 0.9 < spray["reduction"]["lower"] < spray["reduction"]["upper"] == 1
    assert spray["peak"]["lower"] == 0 < spray["peak"]["upper"] and spray["differs_from"] == ["Untreated"]


def test_a_trial_with_no_pests_measures_nothing(table):
    found, document = analysed(table([(*row[:3], 0) for row in ROWS]))
    assert found["Spray"]["reduction"]["estimate"] is None and "No pests" in document["trials"][0]["answer"]


def test_the_count_before_the_spray_is_chosen_recorded_or_assumed(table):
    def baseline(path, **options):
        found, document = analysed(path, **options)
        return document["trials"][0]["baseline"], found["Spray"]["before"]

    assert baseline(table(), before=3) == ("chosen", 3) and baseline(table(), before="none") == ("none", None)
    assert baseline(table([(t, b, d - 4, n) for t, b, d, n in ROWS])) == ("time-zero", -1)
    assert baseline(table([(t, b, d + 1, n) for t, b, d, n in ROWS])) == ("first-visit", 1)
    rows = [(*row, "yes" if row[::2] == ("Spray", 3) else "") for row in ROWS]
    assert baseline(table(rows, "treatment,block,day,aphids,sprayed")) == ("spray", 3)


def test_what_can_be_given_is_given_with_no_control_or_one_plot(table, capsys):
    assert main(["trial", str(table([("A" if t == "Spray" else "B", *rest) for t, *rest in ROWS]))]) == 0
    said = capsys.readouterr()
    assert "There is no control" in said.err and said.out.startswith("A had fewer pest-days")
    found, document = analysed(table([row for row in ROWS if row[1] == 1]))
    reduction = found["Spray"]["reduction"]
    assert reduction["estimate"] == pytest.approx(1 - AREAS["Spray"][0] / AREAS["Untreated"][0])
    assert reduction["lower"] is None and document["trials"][0]["warning_codes"] == ["one-plot"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--control", "Water"], "has “Untreated” and “Spray”"),
        (["--by", "product"], "no column “product”"),
        (["--block", "row"], "no column “row”"),
        (["--by", "day"], "holds the times"),
        (["--block", "treatment"], "same column"),
        (["--before", "-5"], "as early as"),
    ],
)
def test_a_wrong_name_is_refused_with_the_right_ones(table, capsys, flags, said):
    assert main(["trial", str(table()), *flags]) == 2
    assert said in capsys.readouterr().err


@pytest.mark.parametrize(
    ("names", "control"),
    [
        (["Positive control", "T7 Untreated check", "Neem"], "T7 Untreated check"),
        (["Biological control", "Control"], "Control"),
        (["Biological control", "Chemical control"], ""),
        (["Control A", "Control B"], ""),
    ],
)
def test_only_a_plain_control_is_guessed(names, control):
    assert guess_control(names) == control


def test_the_harm_to_enemies_is_shown_and_exported(tmp_path):
    result = mmpps.trial(SPRAYED)
    assert "Pyrethroid cut pest-days" in str(result) and "Pyrethroid lowered the enemies" in str(result)
    kills = {one["name"]: one["kill"] for one in result.to_dict()["enemies"]}
    # The shares with which the example was drawn.
    for name, truth in (("Pyrethroid", 0.85), ("Selective", 0.1)):
        assert kills[name]["lower"] < truth < kills[name]["upper"]
    result.save_report(path := tmp_path / "all.csv")
    with path.open(encoding="utf-8-sig") as file:
        assert {row["species"] for row in csv.DictReader(file)} == {"pest", "enemy"}


def test_a_project_keeps_its_choices(table, tmp_path):
    project = replace(open_any(table(), ReadOptions()), trial=TrialSetup(control="Spray", block="none"))
    save_project(project, path := tmp_path / "trial.mmpps")
    (trial,) = analysed(path)[1]["trials"]
    assert (trial["control"], trial["blocks"]) == ("Spray", 0)


def test_the_pear_psylla_trials_match_plain_sums(outside_data):
    with (path := outside_data / "real" / "pear_psylla_trials.csv").open() as file:
        rows = list(csv.DictReader(file))
    _, document = analysed(path, "treatment", "Control", "block")
    assert len(document["trials"]) == 8 and len(document["treatments"]) == 24
    for one in document["treatments"]:
        own = [row for row in rows if (row["trial"], row["treatment"]) == (one["trial"], one["name"])]
        plots = [
            sorted(
                (date.fromisoformat(r["date"]).toordinal(), float(r["nymphs"]) / float(r["leaves"]))
                for r in own
                if r["block"] == block
            )
            for block in {row["block"] for row in own}
        ]
        area = np.mean([np.trapezoid(*np.array(plot).T[::-1]) for plot in plots])
        assert one["pest_days"]["estimate"] == pytest.approx(area)
