"""Sprays, releases and cuts, from a sheet's own columns and from a file of their own."""

import pytest

from mmpps.cli.main import main
from mmpps.data.events import EventRecord
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file, read_text
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.workflows.new_counts import reread, with_events_file

DAYS = ["2026-06-01", "2026-06-09", "2026-06-17", "2026-06-25"]
COUNTS = [5, 20, 60, 8]


def events(dataset):
    """As "North 06-17 spray Pirimor"."""
    return [
        " ".join(filter(None, (one.group, one.axis.write(e.time).removeprefix("2026-"), e.kind, e.name)))
        for one in dataset.series()
        for e in one.events
    ]


def sheet(header, *cells, **options):
    """One field's four visits, with these cells after the counts."""
    rows = [f"{day};{count};{cell}" for day, count, cell in zip(DAYS, COUNTS, cells, strict=True)]
    dataset = read_text("\n".join([f"Date;Aphids;{header}", *rows]), ReadOptions(separator=";", **options))
    assert [(one.group, one.prey.value.tolist()) for one in dataset.series()] == [(None, COUNTS)]
    return dataset


def remark(text):
    return events(sheet("Notes", "", "", f'"{text}"', ""))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sprayed", "06-17 spray"),
        ("Sprayed after count", "06-17 spray"),
        ("over threshold - John sprayed, count again when dry", "06-17 spray"),
        ("sprayed for aphids with Nexide", "06-17 spray Nexide"),
        ("first cut taken", "06-17 cut"),
        ("sprayed heavily", "06-17 spray"),
        ("No ladybirds, sprayed with Pirimor 50 WG today", "06-17 spray Pirimor 50 WG"),
        ("sprayed but no effect", "06-17 spray"),
        ("sprayed, no ladybirds left", "06-17 spray"),
        ("Sprayed. Check next week", "06-17 spray"),
        ("sprayed, check again in 3 days", "06-17 spray"),
        ("sprayed, will count again on Friday", "06-17 spray"),
        ("sprayed as planned", "06-17 spray"),
        ("sprayed imidacloprid 1.5 l/ha", "06-17 spray imidacloprid"),
        ("imidacloprid applied", "06-17 spray imidacloprid"),
        ("insecticide applied", "06-17 spray"),
        ("sprayed (Decis) on 14 June", "06-14 spray Decis"),
        ("sprayed, pirimicarb, June 14", "06-14 spray pirimicarb"),
        ("sprayed 19/6", "06-19 spray"),
        ("sprayed 12/06/2026", "06-12 spray"),
        ("sprayed 06/12/2026", "06-12 spray"),
        ("spray 14 Jun", "06-14 spray"),
        ("sprayed on the 15th", "06-15 spray"),
        ("sprayed yesterday", "06-16 spray"),
        ("sprayed 3 days ago", "06-14 spray"),
        ("sprayed last week", "06-13 spray"),
        ("sprayed before count", "06-13 spray"),
        ("treated with soap", "06-17 spray soap"),
        ("released 500 ladybirds", "06-17 release ladybirds"),
        ("Aphidius colemani released", "06-17 release Aphidius colemani"),
        ("cut", "06-17 cut"),
        ("field cut for hay on 15 June", "06-15 cut"),
        ("Mown", "06-17 cut"),
        ("harvested", "06-17 cut"),
        ("pulverizado com Engeo no dia 15/06", "06-15 spray Engeo"),
        ("aplicação de inseticida realizada", "06-17 spray"),
        ("fumigado ayer con Confidor", "06-16 spray Confidor"),
        ("traité avec Karaté le 14 juin", "06-14 spray Karaté"),
        ("am 14.6. mit Pirimor gespritzt", "06-14 spray Pirimor"),
        ("vor 2 Tagen gespritzt", "06-15 spray"),
        ("heute morgen gemäht", "06-17 cut"),
        ("joaninhas liberadas", "06-17 release joaninhas"),
        ("trattato con Movento", "06-17 spray Movento"),
        ("gespoten", "06-17 spray"),
        ("опрыскано", "06-17 spray"),
        ("已打药", "06-17 spray"),
    ],
)
def test_a_remark_that_reports_an_event(text, expected):
    assert remark(text) == [expected]


@pytest.mark.parametrize(
    "text",
    """not sprayed|Not yet sprayed|wasn't sprayed|unsprayed|un-sprayed|never sprayed|no spray needed|no spray|spray
    spray next week|spray now!|spray on 20 June|should be sprayed|to be cut and sprayed|will be sprayed 19 June
    sprayed?|needs spraying|get it sprayed|sprayed: no|sprayed, not yet|neighbour sprayed
    neighbour came, sprayed his beans|headland sprayed|cutworm|cut worm|leaves cut by ants|cut 10 stems
    harvested 20 plants|plants cut|ready to cut|to cut|sprayed with fungicide|herbicide applied|urea applied
    seed treated|treated seed|sprayed last year|spray drift|looks sprayed|if over 50, treated|before spraying
    pre-spray count|recommend imidacloprid|imidacloprid|spray cancelled|no insecticide applied|spores released
    sprayer broken|harvest in 2 weeks|sprayed 14 June 2062|count done|cut in 3 days|não pulverizado
    deve ser pulverizado|vizinho pulverizou|no fumigado|sin tratamiento|se va a fumigar|pas traité|non traité
    à traiter|doit être traité|nicht gespritzt|wird morgen gespritzt|Nachbar hat gespritzt|niet gespoten
    не опрыскано|未打药|aphids released honeydew|sprayed and not cut? no|almost harvested|nearly sprayed
    mites under spray|sprayed plots have fewer aphids|not mown or sprayed|too windy, nobody sprayed
    sprayed, I think|sprayed - no|fewer on sprayed plants
    """.strip()
    .replace("\n    ", "|")
    .split("|"),
)
def test_a_remark_that_reports_none(text):
    assert remark(text) == []


def test_a_remark_about_another_field_is_not_this_one_s():
    rows = [f"{day},{name},5," for day in DAYS for name in ("North", "Mill")]
    rows[2:4] = [rows[2] + "Mill was sprayed", rows[3] + "Mill was sprayed"]
    dataset = read_text("\n".join(["Date,Field,Aphids,Notes", *rows]))
    assert events(dataset) == ["Mill 06-09 spray"]
    assert "Events read from “Notes”: spray (1)." in dataset.notes
    assert any(note.startswith("Not read as events") and "row 4" in note for note in dataset.notes)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Sprayed", ["", "", "Pirimor", ""], ["06-17 spray Pirimor"]),
        ("Sprayed", ["Decis", "", "Pirimor", ""], ["06-01 spray Decis", "06-17 spray Pirimor"]),
        ("Insecticide", ["none", "Decis", "Decis", "-"], ["06-09 spray Decis", "06-17 spray Decis"]),
        ("Treatment", ["", "", "Pirimor", ""], ["06-17 spray Pirimor"]),
        ("Treatment", ["none", "none", "Pirimor", "none"], ["06-17 spray Pirimor"]),
        ("Sprayed (Y/N)", ["N", "n", "Y", "N"], ["06-17 spray"]),
        ("Pulverizado", ["não", "não", "sim", "não"], ["06-17 spray"]),
        ("Gespritzt", ["", "", "x", ""], ["06-17 spray"]),
        ("Treated", [0, 0, 1, 0], ["06-17 spray"]),
        ("Sprayed", ["", "next week", "yes - Decis", "not needed"], ["06-17 spray Decis"]),
        ("Sprayed", ["", "", "Decis 14/6", "fungicide"], ["06-14 spray Decis"]),
        ("Sprayed since last visit", ["no", "no", "yes", "yes"], ["06-13 spray", "06-21 spray"]),
        ("Last spray", ["", "", "Decis", "Decis"], ["06-13 spray Decis"]),
        ("Spray date", ["", "", "14/06/2026", "14/06/2026"], ["06-14 spray"]),
        ("Spray date", ["2026-06-20"] * 4, ["06-20 spray"]),
        ("Spray date", ["", "", "46187", ""], ["06-14 spray"]),
        ("Spray date", ["", "", "14/06/2025", ""], []),
        ("Spray date;Product", [";", ";", "14 Jun;Decis", "14 Jun;Decis"], ["06-14 spray Decis"]),
        ("Spray date;Notes", [";", ";", "14 Jun;sprayed", "14 Jun;"], ["06-14 spray"]),
        ("Sprayed;Notes", [";", ";", "yes;sprayed 3 days ago with Decis", ";"], ["06-14 spray Decis"]),
        ("Sprayed;Product", ["no;", "no;Decis", "yes;Pirimor", "no;"], ["06-17 spray Pirimor"]),
        ("Product;Notes", [";", "Decis;spray next week", "Decis;", ";"], ["06-17 spray Decis"]),
        (
            "Event;Product",
            [";", "release;Aphipar", "spray;Decis", "cut;"],
            ["06-09 release Aphipar", "06-17 spray Decis", "06-25 cut"],
        ),
        ("Action", ["monitor", "monitor", "spray", "monitor"], []),
        ("Released", ["", "500", "", ""], ["06-09 release"]),
        ("Ladybirds released", [0, 500, 0, 0], ["06-09 release"]),
        ("Mown", ["no", "no", "yes", "no"], ["06-17 cut"]),
        ("harvest_cycle", [1, 1, 1, 2], ["06-21 cut"]),
        ("Schnitt", [1, 2, 2, 3], ["06-05 cut", "06-21 cut"]),
        ("Cycle;Notes", ["1;", "1;", "1;cut 19 June", "2;"], ["06-19 cut"]),
        ("Sprayed", ["yes"] * 4, []),
        ("Notes", ["sprayed"] * 4, []),
        ("Notes", ["", "mown", "mown", ""], ["06-09 cut"]),
        ("Notes", ["mown", "", "", "mown"], ["06-01 cut", "06-25 cut"]),
        ("Last spray;Product", [";", "5 Jun;Decis", "5 Jun;Decis", "5 Jun;Decis"], ["06-05 spray Decis"]),
        ("Insecticide", ["Decis"] * 4, []),
        ("Spray needed", ["no", "no", "yes", "no"], []),
        ("Recommended product", ["", "", "Decis", ""], []),
        ("Fungicide", ["", "", "Folicur", ""], []),
        ("Next spray", ["", "", "2026-06-20", ""], []),
    ],
)
def test_a_column_of_events(header, cells, expected):
    assert events(sheet(header, *cells)) == expected


def test_a_column_is_named_or_turned_off_by_hand():
    assert events(sheet("Done", "", "", "Decis", "", sprays="Done")) == ["06-17 spray Decis"]
    assert events(sheet("Sprayed", "", "", "Decis", "", sprays="none")) == []
    assert events(sheet("Done", "", "", "x", "").with_role([2], "cut")) == ["06-17 cut"]


def test_one_plant_s_row_or_all_give_one_event_and_a_record_of_it_no_second():
    for cells in (["Decis", ""], ["Decis", "decis"]):
        rows = [f"{day},{n + 1},9,{cells[n] * (day == DAYS[2])}" for day in DAYS for n in range(2)]
        dataset = read_text("\n".join(["Date,Plant,Aphids,Sprayed", *rows])).with_left_out([4, 5])
        assert (
            events(dataset)
            == events(dataset.with_events([EventRecord("", DAYS[2])]))
            == ["06-17 spray Decis"]
        )


@pytest.mark.parametrize(
    "row",
    [
        "2026-06-12,Mill,,Decis,",
        "2026-06-12,Mill,,,sprayed Decis",
        "2026-06-12,Mill,sprayed Decis,,",
        ",Mill,,Decis 12 June,",
    ],
)
def test_a_row_with_no_count(row):
    rows = [f"{day},{name},5,," for day in DAYS for name in ("North", "Mill")]
    dataset = read_text("\n".join(["Date,Field,Aphids,Sprayed,Notes", *rows[:4], row, *rows[4:]]))
    assert events(dataset) == ["Mill 06-12 spray Decis"]
    assert [len(one.prey) for one in dataset.series()] == [4, 4]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Date,@\nAphids,5,20,60,8\nSprayed,,,Decis,", ["06-17 spray Decis"]),
        ("Date,@\nSprayed,no,no,yes,no\nAphids,5,20,60,8", ["06-17 spray"]),
        ("Field,@\nA,5,20,60,8\nB,5,20,60,8\nSprayed,,,x,", ["A 06-17 spray", "B 06-17 spray"]),
        ("Field,@\nA,5,20,60,8\nB,5,20,60,8\nSprayed,,,B,", ["B 06-17 spray"]),
        ("Field,@\nA,5,20,60,8\nSprayed,,x,,\nB,5,20,60,8\nSprayed,,,x,", ["A 06-09 spray", "B 06-17 spray"]),
        ("Field,@\nA,5,20,60,8\nSprayed,,,,\nB,5,20,60,8\nSprayed,,,x,", ["B 06-17 spray"]),
        ("Field,,@\nA,Aphids,5,20,60,8\nB,Aphids,5,20,60,8\nB,Sprayed,0,0,1,0", ["B 06-17 spray"]),
        ("Field,@,Sprayed on,Product\nA,5,20,60,8,18 Jun,Decis\nB,5,20,60,8,,", ["A 06-18 spray Decis"]),
        ("Field,Spray date,@\nA,18 Jun,5,20,60,8\nB,,5,20,60,8", ["A 06-18 spray"]),
        ("Field,@,Notes\nA,5,20,60,8,sprayed\nB,5,20,60,8,mown 20 June", ["B 06-20 cut"]),
        ("Plot,@\nSprayed,5,20,60,8\nUnsprayed,5,20,60,8", []),
    ],
)
def test_time_across_the_top(text, expected):
    dataset = read_text(text.replace("@", ",".join(DAYS)))
    assert events(dataset) == expected
    assert all(one.prey.value.tolist() == COUNTS for one in dataset.series())


@pytest.mark.parametrize("header", ["Treatment", "Insecticide", "Product"])
@pytest.mark.parametrize("once", [False, True])
def test_a_trial_s_treatments_stay_groups(header, once):
    names = ("Decis", "Pirimor", "Control")
    rows = [f"{name * (not once or day == DAYS[0])},{day},5" for name in names for day in DAYS]
    dataset = read_text("\n".join([f"{header},Date,Aphids", *rows]))
    assert (tuple(one.group for one in dataset.series()), events(dataset)) == (names, [])


def test_counts_and_times_that_are_headed_like_events_stay_what_they_are():
    assert read_text("Day,Treated,Untreated\n1,0,4\n8,1,9\n15,0,30", ReadOptions(prey="2")).roles[1] == "pest"
    assert read_text("Harvest date,Aphids\n2026-06-01,4\n2026-06-09,9\n2026-06-17,3").roles == (
        "time",
        "pest",
    )
    assert read_text("Spray date,Week,Aphids\n2026-06-01,1,4\n2026-06-09,2,9\n,3,3").roles == (
        "spray",
        "time",
        "pest",
    )


def test_events_on_degree_days_fall_on_their_dates():
    rows = [f"2026-06-0{day},{day if day % 2 else ''},10,30,{'x' * (day == 4)}" for day in range(1, 8)]
    dataset = read_text("\n".join(["Date,Aphids,Tmin,Tmax,Sprayed", *rows]), ReadOptions(base_temperature=10))
    assert [event.time for event in dataset.series()[0].events] == [30]


def test_a_column_that_the_file_gains_is_read_again(tmp_path):
    (path := tmp_path / "a.csv").write_text("Date,Aphids\n2026-06-01,4\n2026-06-09,9\n")
    project = Project(dataset=read_file(path))
    path.write_text("Date,Aphids,Sprayed\n2026-06-01,4,\n2026-06-09,9,Decis\n2026-06-17,1,\n")
    assert events(reread(project).dataset) == ["06-09 spray Decis"]


FARM = "\n".join(["Date,Field,Aphids", *(f"{day},{name},5" for day in DAYS for name in ("North", "Mill"))])


def from_file(tmp_path, text, counts=FARM):
    (path := tmp_path / "events.csv").write_text(text, encoding="utf-8")
    project = with_events_file(Project(dataset=read_text(counts)), path)
    assert with_events_file(project, path) == project
    return events(project.dataset)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("date,field,kind,product,note\n2026-06-18,Mill,spray,Decis,windy", ["Mill 06-18 spray Decis"]),
        ("date,field,kind,name\n2026-06-18,Mill,release,Aphipar", ["Mill 06-18 release Aphipar"]),
        ("Date\n18 June 2026", ["North 06-18 spray", "Mill 06-18 spray"]),
        ("Date,Field\n18 Jun,all", ["North 06-18 spray", "Mill 06-18 spray"]),
        ('Date,Field,Event\n18/6/26,"North, Mill",mown', ["North 06-18 cut", "Mill 06-18 cut"]),
        ("Spray log\n\nField,Date,Product\nmill,11/06/2026,Decis\n\n", ["Mill 06-11 spray Decis"]),
        ("Data;Talhão;Tipo;Produto\n18/06/2026;Mill;Pulverização;Engeo", ["Mill 06-18 spray Engeo"]),
        ("Datum;Schlag;Maßnahme;Mittel\n18.06.2026;Mill;Schnitt;", ["Mill 06-18 cut"]),
        ("Fecha,Parcela,Tratamiento\n18-jun-2026,Mill,Confidor", ["Mill 06-18 spray Confidor"]),
        ("Release date,Where,Species\n46191,Mill,Orius", ["Mill 06-18 release Orius"]),
        ("Date,Name,Product\n2026-06-18,Mill,Aphidius", ["Mill 06-18 release Aphidius"]),
        ("Date,Field,Sprayed\n2026-06-18,Mill,yes\n2026-06-18,North,no", ["Mill 06-18 spray"]),
        ("Date,Field,Product\n", []),
    ],
)
def test_a_file_of_events(tmp_path, text, expected):
    assert from_file(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-06-18,Mil,spray", "no field “Mil”. Did you mean “Mill”"),
        ("31/06/2026,Mill,spray", "“31/06/2026” is not a date"),
        ("June 2026,Mill,spray", "“June 2026” is not a date"),
        (",Mill,spray", "It has no date"),
        ("2025-06-18,Mill,spray", "too far from the counts"),
        ("2026-06-18,Mill,irrigation", "“irrigation” is not a spray, a release or a cut"),
        ("2026-06-18,Mill,spray planned", "“spray planned” says that it was not done"),
    ],
)
def test_an_impossible_row_is_refused_by_name(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"In “events.csv”: row 3 .*{cause}"):
        from_file(tmp_path, f"Date,Field,Kind\n2026-06-02,North,cut\n{row}")


def test_ambiguous_dates_follow_the_counts_or_are_refused(tmp_path):
    text = "Date,Product\n06/07/2026,Decis"
    assert from_file(tmp_path, text, "Date,Aphids\n13/06/2026,1\n20/06/2026,2") == ["07-06 spray Decis"]
    assert from_file(tmp_path, text, "Date,Aphids\n06/13/2026,1\n06/20/2026,2") == ["06-07 spray Decis"]
    with pytest.raises(InputError, match="“06/07/2026” are ambiguous"):
        from_file(tmp_path, text)


def test_events_in_the_counts_own_time(tmp_path):
    assert from_file(tmp_path, "Week,Product\n2,Decis", "Week,Aphids\n1,1\n2,5\n3,2") == ["2 spray Decis"]
    assert from_file(tmp_path, "SMW,Product\n2,Decis", "SMW,Aphids\n52,1\n1,5\n3,2") == [
        "--01-11 spray Decis"
    ]


def test_a_report_does_not_overwrite_the_events(tmp_path, capsys):
    (counts := tmp_path / "farm.csv").write_text(FARM)
    (path := tmp_path / "events.csv").write_text("Date\n2026-06-18\n")
    assert main(["advise", str(counts), "--events", str(path), "--report", str(path)])
    assert "would overwrite" in capsys.readouterr().err
