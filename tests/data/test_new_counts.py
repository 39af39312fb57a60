"""Recorded events, and what stays when the counts are brought up to date."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from mmpps.advice.setup import FieldSettings
from mmpps.data.events import EventRecord
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file, read_text
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.project.file import load_project, save_project
from mmpps.workflows.new_counts import can_reread, reread, with_new_counts


def farm(weeks, fields=("North", "Mill"), year=2026):
    days = [date(year, 6, 1) + timedelta(weeks=week) for week in range(weeks)]
    return [f"{day},{name},{10 * week + len(name)}" for week, day in enumerate(days) for name in fields]


def text(rows, header="Date,Field,Aphids"):
    return "\n".join([header, *rows]) + "\n"


def events(dataset):
    return {one.group: [one.axis.write(e.time) for e in one.events] for one in dataset.series() if one.events}


def counts(project):
    return {one.group: one.prey.value.tolist() for one in project.dataset.series()}


def typed(project, top, left, block):
    dataset = project.dataset
    return replace(project, dataset=dataset.with_table(dataset.table.with_block(top, left, block)))


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "farm.csv").write_text(text(farm(3)))
    return path


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (EventRecord("Nroth", "2026-06-09"), "no field “Nroth”. Did you mean “North”"),
        (EventRecord("Lake", "2026-06-09"), "The fields are “North” and “Mill”"),
        (EventRecord("North", "2026-06-31"), "“2026-06-31” is not a date"),
        (EventRecord("North", "2025-06-09"), "too far from the counts"),
        (EventRecord("", "2062-06-09"), "too far from the counts"),
        (EventRecord("North", "2026-06-09", "prayer"), "a spray, a release or a cut"),
    ],
)
def test_an_impossible_event_is_refused_by_name(record, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text(farm(3))).with_events([record])


def test_recording_leaves_the_other_series_as_they_were():
    dataset = read_text(text(farm(3)))
    changed = dataset.with_events([EventRecord(" north", "2026-06-09")])
    assert events(changed) == {"North": ["2026-06-09"]}
    assert changed.series()[1] is dataset.series()[1]
    assert events(changed.with_events([])) == {}


def test_a_part_of_a_label_means_the_season_of_the_date():
    rows = [f"{row},{year}" for year in (2025, 2026) for row in farm(3, year=year)]
    dataset = read_text(text(rows, "Date,Field,Aphids,Season"))
    changed = dataset.with_events([EventRecord("North", "2025-07-01"), EventRecord("", "2026-05-20")])
    assert events(changed) == {
        "North / 2025": ["2025-07-01"],
        "North / 2026": ["2026-05-20"],
        "Mill / 2026": ["2026-05-20"],
    }


def test_an_event_on_the_day_of_a_count_comes_after_it_whatever_the_hour():
    dataset = read_text("Date,Aphids\n2026-06-01 09:00,3\n2026-06-08 10:30,60\n")
    (series,) = dataset.with_events([EventRecord("", "2026-06-08")]).series()
    assert series.events[0].time == series.prey.time[-1]


def test_an_event_whose_field_has_gone_is_kept_and_mentioned():
    record = EventRecord("Mill", "2026-06-09")
    project = Project(dataset=read_text(text(farm(3))).with_events([record]))
    without = with_new_counts(project, read_text(text(farm(4, ("North", "Hill")))))
    dataset = without.dataset.with_events([record, EventRecord("Hill", "2026-06-10")])
    assert any("kept but not used (Spray, “Mill”" in note for note in dataset.notes)
    assert events(with_new_counts(without, read_text(text(farm(4)))).dataset) == {"Mill": ["2026-06-09"]}


def test_new_counts_keep_the_settings_and_the_rows_left_out():
    old = Project(
        dataset=read_text(text(farm(3))).with_left_out([2]), threshold=50, notes="Wet", group="Mill"
    )
    new = with_new_counts(old, read_text(text(farm(4)[::-1])))
    assert counts(new) == {"Mill": [4, 14, 24, 34], "North": [5, 25, 35]}
    assert (new.threshold, new.notes, new.group) == (50, "Wet", "Mill")


def test_what_was_set_for_the_only_field_does_not_pass_to_those_that_join_it():
    old = Project(dataset=read_text(text(farm(3, ["North"]))).with_events([EventRecord("", "2026-06-09")]))
    old = replace(old, farm=old.farm.with_settings(None, FieldSettings(30)))
    new = with_new_counts(old, read_text(text(farm(4))))
    assert events(new.dataset) == {"North": ["2026-06-09"]}
    assert (new.threshold_for("North"), new.threshold_for("Mill")) == (30, None)


def test_only_a_file_can_be_read_again(path):
    assert not can_reread(Project(dataset=read_text(text(farm(3)))))
    project = Project(dataset=read_file(path))
    assert can_reread(project)
    path.write_text(text(farm(3), "Date,Field,Thrips"))
    with pytest.raises(InputError, match=r"“farm\.csv” have changed: it has no “Aphids”"):
        reread(project)
    path.unlink()
    with pytest.raises(InputError, match="There is no file"):
        reread(project)


def test_a_saved_project_reads_its_file_in_the_same_way(path, tmp_path):
    path.write_text("Date,Thrips,Mites\n01/06/2026,1,7\n02/06/2026,2,8\n")
    dataset = read_file(path, ReadOptions(prey="Mites", date_order="dmy"))
    dataset = replace(dataset, table=dataset.table.renamed(2, "Spider mites")).without_column(1)
    save_project(typed(Project(dataset=dataset), 2, 0, [["04/06/2026", "12"]]), tmp_path / "p.mmpps")
    path.write_text("My farm\nMites,Date,Thrips\n7,01/06/2026,1\n8,02/06/2026,2\n9,03/06/2026,3\n")
    (series,) = reread(reread(load_project(tmp_path / "p.mmpps"))).dataset.series()
    assert (series.prey.name, series.prey.value.tolist()) == ("Spider mites", [7, 8, 9, 12])
    assert series.prey.time.tolist() == [0, 1, 2, 3]


def test_typed_rows_stay_until_the_file_has_that_visit(path):
    project = typed(Project(dataset=read_file(path)), 6, 0, [["22 Jun 2026", "North", "70"]])
    project = reread(project)
    assert counts(project)["North"] == [5, 15, 25, 70]
    assert "What you typed is not in the file, and was kept: row 8." in project.dataset.notes
    path.write_text(text(farm(4)))
    project = reread(project)
    assert counts(project)["North"] == [5, 15, 25, 35]
    assert "The file’s values replaced those that you typed: row 8." in project.dataset.notes


def test_a_correction_holds_while_the_file_is_as_it_was(path):
    project = typed(Project(dataset=read_file(path).with_left_out([1])), 2, 2, [["16"]])
    path.write_text(text([*farm(4)[:4], *farm(4)[5:]]))
    assert counts(reread(project)) == {"North": [5, 16, 35], "Mill": [14, 24, 34]}
    path.write_text(text(farm(3)).replace("North,15", "North,17"))
    assert counts(reread(project))["North"] == [5, 17, 25]


def test_a_second_field_and_a_further_plant_are_found(path):
    path.write_text(text(farm(3, ["North"])))
    project = Project(dataset=read_file(path))
    path.write_text(text(farm(3)))
    assert list(counts(reread(project))) == ["North", "Mill"]
    path.write_text("Day,Plant 1,Plant 2\n1,2,3\n8,4,5\n")
    project = Project(dataset=read_file(path))
    path.write_text("Day,Plant 1,Plant 2,Plant 3\n1,2,3,\n8,4,5,\n15,6,7,8\n")
    assert counts(reread(project)) == {None: [2, 3, 4, 5, 6, 7, 8]}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "Field,1 Jun,8 Jun,15 Jun\nA,1,2,3\nB,4,5,6\n",
            "Field,1 Jun,8 Jun,15 Jun,22 Jun\nA,1,2,3,7\nB,4,5,6,8\n",
        ),
        (
            "Field A\nDay,Aphids\n1,1\n8,2\n15,3\nField B\nDay,Aphids\n1,4\n8,5\n15,6\n",
            "Field A\nDay,Aphids\n1,1\n8,2\n15,3\n22,7\nField B\nDay,Aphids\n1,4\n8,5\n15,6\n22,8\n",
        ),
        (
            "Day,Field,Aphids\n1,A,1\n8,A,2\n1,B,4\n8,B,5\nTotal,,12\n",
            "Day,Field,Aphids\n1,A,1\n8,A,2\n15,A,3\n22,A,7\n1,B,4\n8,B,5\n15,B,6\n22,B,8\nTotal,,36\n",
        ),
    ],
)
def test_each_layout_is_read_again(path, before, after):
    path.write_text(before)
    project = Project(dataset=read_file(path))
    path.write_text(after)
    assert list(counts(reread(project)).values()) == [[1, 2, 3, 7], [4, 5, 6, 8]]


def weather(days, sites=(("North", 20), ("Mill", 30)), header="Date,Station,Tmin,Tmax"):
    dates = [date(2026, 6, 1) + timedelta(day) for day in range(days)]
    return text([f"{day},{site},10,{high}" for site, high in sites for day in dates], header)


def heat(path, content):
    path.with_name("weather.csv").write_text(content)
    return read_file(path, ReadOptions(base_temperature=10, weather=str(path.with_name("weather.csv"))))


@pytest.mark.parametrize("title", ["Station", "Name"])
def test_each_field_takes_the_weather_of_its_site(path, title):
    dataset = heat(path, weather(15, header=f"Date,{title},Tmin,Tmax"))
    assert [one.prey.time.tolist() for one in dataset.series()] == [[0, 35, 70], [0, 70, 140]]


def test_a_site_may_be_named_beside_the_field(path):
    path.write_text(
        text([row + (",East" if "North" in row else ",West") for row in farm(3)], "Date,Field,Aphids,Farm")
    )
    dataset = heat(path, weather(15, (("west", 20), ("east", 30))))
    assert [one.prey.time[-1] for one in dataset.series()] == [140, 70]


def test_sites_are_never_mixed(path):
    with pytest.raises(InputError, match=r"no site for “Mill”\. Its sites are “North” and “Hill”"):
        heat(path, weather(15, (("North", 20), ("Hill", 30))))
    with pytest.raises(InputError, match="two different temperature records for 1 Jun 2026"):
        heat(path, weather(15, (("", 20), ("", 30))))


def test_the_weather_is_read_again_with_the_counts(path):
    project = Project(dataset=heat(path, weather(15)))
    path.write_text(text(farm(4)))
    path.with_name("weather.csv").write_text(weather(22))
    assert [one.prey.time[-1] for one in reread(project).dataset.series()] == [105, 210]
