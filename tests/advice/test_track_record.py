"""The track record, against sums made from the replay's JSON and the raw counts."""

import csv
import json
from collections import defaultdict
from datetime import date
from itertools import pairwise
from statistics import fmean

import numpy as np
import pytest
from scipy.stats import ttest_1samp

import mmpps
from mmpps.advice.track_record import Check, SeasonRecord, TrackRecord
from mmpps.cli.main import main
from mmpps.report.advice.track_record import track_record_answer, track_record_chart
from mmpps.workflows.advise import advise
from mmpps.workflows.track_record import board_track_record, track_record
from tests.report.farms import farm_text, project_of, weekly


def test_the_figures_are_those_of_replaying_each_season_with_the_other_as_history(tmp_path, capsys):
    header, *lines = farm_text(["A", "B", "C", "D"], (2024, 2025, 2026)).splitlines()
    counts = defaultdict(lambda: defaultdict(list))
    for field, year, day, count in csv.reader(lines):
        counts[field, year][day].append(int(count))
    for year in ("", "2024", "2025"):
        (tmp_path / f"counts{year}.csv").write_text(
            "\n".join([header, *(r for r in lines if f",{year}" in r)])
        )
    cases = []
    for year, other in (("2024", "2025"), ("2025", "2024")):
        own, past = (mmpps.read(tmp_path / f"counts{name}.csv", group="Field") for name in (year, other))
        for field in mmpps.advise(own, past, threshold=25, replay=True).to_dict()["fields"]:
            days = counts[field["group"], year]
            for step, later in pairwise(field["replay"]):
                now, found = fmean(days[step["as_of"]]), fmean(days[later["as_of"]])
                cases.append((now, found, step["action"] == "watch", *step["outlook"][6]["quantiles"][::3]))
    now, found, watch, low, middle, high = np.array(cases).T
    crossed = (now < 25) & (found >= 25)
    main(["advise", str(tmp_path / "counts.csv"), "--threshold", "25", "--track-record", "--json"])
    record = json.loads(capsys.readouterr().out)["track_record"]
    wanted = {
        "seasons": 2,
        "forecasts": 2 * 4 * 11,
        "miss": np.abs(found - middle).mean(),
        "no_change_miss": np.abs(found - now).mean(),
        "held": ((low <= found) & (found <= high)).mean(),
        "visits_under": (now < 25).sum(),
        "crossings": crossed.sum(),
        "warned": watch[crossed].sum(),
        "false_alarms": watch[~crossed].sum(),
    }
    assert crossed.any() and record["past"] and record["answer"].startswith("In 2 past seasons")
    assert f"was Watch {wanted['warned']:.0f} of {wanted['crossings']} times. When" in record["answer"]
    assert {key: record[key] for key in wanted} == pytest.approx(wanted, rel=1e-5)


def test_a_season_that_comes_twice_does_not_teach_itself():
    text = farm_text(["A", "B"], (2025, 2026))
    copy = project_of("\n".join(line for line in text.splitlines() if ",2026," not in line)).dataset
    alone, twice = (track_record(project_of(text), earlier) for earlier in ((), [("copy.csv", copy)]))
    assert twice.checks == alone.checks


def test_only_the_latest_seasons_are_scored():
    record = track_record(project_of(farm_text(["A"], range(2018, 2027), plants=1)))
    assert [date.fromordinal(int(season.checks[0].day)).year for season in record.seasons] == [
        *range(2021, 2026)
    ]
    *rules, no_change, forecast = track_record_chart(record).layers
    assert [(rule.at, rule.label) for rule in rules[:2]] == [(0, "2021"), (11, "2022")]
    assert (no_change.y[-1], forecast.y[-1]) == pytest.approx((55 * record.no_change_miss, 55 * record.miss))


def test_nothing_is_scored_across_an_event_or_a_long_pause_or_after_the_day_advised_for():
    events = [("", "2026-05-08"), ("", "2026-05-25")]
    project = project_of(weekly(("A", [1, 2, 3, 4, 5, 6, 7, "", "", 8])), events=events)
    record = track_record(project)
    assert [(check.latest, check.found) for check in record.checks] == [(1, 2), (3, 4), (5, 6), (6, 7)]
    assert "this season so far" in track_record_answer(record) and "too few" in track_record_answer(record)
    assert len(board_track_record(advise(project, as_of="2026-05-23")).checks) == 2
    assert "no track record" in track_record_answer(track_record(project_of(weekly(("A", [3]), ("B", [4])))))


def test_the_verdict_is_that_of_a_paired_t_test_on_the_weeks():
    field, random, seen = (
        advise(project_of(weekly(("A", [1, 2])))).rows[0].field,
        np.random.default_rng(0),
        {},
    )
    for _ in range(40):
        ours, theirs = random.exponential(1, (8, 3)), random.exponential(1.3, (8, 3))
        checks = tuple(
            Check(7.0 * week + place, theirs[week, place], 0.0, ours[week, place], 0, 9, None, False)
            for week, place in np.ndindex(8, 3)
        )
        record = TrackRecord((SeasonRecord(field, checks),), past=True)
        chance = ttest_1samp((theirs - ours).sum(axis=1), 0, alternative="greater").pvalue
        assert record.verdict == ("better" if chance < 0.05 else "unclear" if chance < 0.5 else "no-better")
        seen[record.verdict] = track_record_answer(record)
    assert "no better" in seen["no-better"] and "luck" in seen["unclear"] and "luck" not in seen["better"]
