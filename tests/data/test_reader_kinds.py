"""Each kind of table: its right reading, or the question or refusal that it must get."""

import pytest

from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file, read_text
from mmpps.data.roles import TwoReadings
from mmpps.errors import InputError

COUNTS = [3, 12, 40, 7]
PLAIN = {None: ([1, 2, 3, 4], COUNTS)}
TWO = {"A": ([1, 2, 3, 4], COUNTS), "B": ([1, 2, 3, 4], [5, 6, 9, 2])}


def read(text, **options):
    """`/ ` ends a line."""
    return read_text(text.replace("/ ", "\n"), ReadOptions(**options))


def points(dataset):
    return {one.group: (one.prey.time.tolist(), one.prey.value.tolist()) for one in dataset.series()}


def table(header, times, counts=COUNTS, separator=";"):
    return "\n".join(
        [header, *(f"{time}{separator}{count}" for time, count in zip(times, counts, strict=True))]
    )


@pytest.mark.parametrize(
    "text",
    [
        "1,3/ 2,12/ 3,40/ 4,7",
        "1 3/ 2 12/ 3 40/ 4 7",
        "sep=:/ week:aphids/ 1:3/ 2:12/ 3:40/ 4:7",
        "week aphids per plant/ 1 3/ 2 12/ 3 40/ 4 7",
        "Week no.  Aphids on twig  Notes/ 1         3/ 2         12              light rain/ "
        "3         40/ 4         7",
        "Week  Rain  Aphids/    1   2.5       3/    2            12/    3   0.1      40/    4   1.0       7",
        "week\t\taphids/ 1\t3/ 2\t\t12/ 3\t40/ 4\t7",
        "| week | aphids |/ |---|---|/ | 1 | 3 |/ | 2 | 12 |/ | 3 | 40 |/ | 4 | 7 |",
        '"week,aphids"/ "1,3"/ "2,12"/ "3,40"/ "4,7"',
        '"week" "aphids"/ "1" 1 3/ "2" 2 12/ "3" 3 40/ "4" 4 7',
        ",week,aphids/ 0,1,3/ 1,2,12/ 2,3,40/ 3,4,7",
        "S.No.,Week,Lipaphis/ 1,1,3/ 2,2,12/ 3,3,40/ 4,4,7",
        "aphids,week/ 3,1/ 12,2/ 40,3/ 7,4",
        "Viikko;Kirvat/ 1;3/ 2;12/ 3;40/ 4;7",
        "Неделя;Тля/ 1;3/ 2;12/ 3;40/ 4;7/ Итого;62",
        "Viikko;Kirvat/ 1;3/ 2;12/ 3;40/ 4;7/ Yhteensä;62",
        "week,aphids/ 1,3/ 2,12/ 3,40/ 4,7/ ,62",
        "week,aphids/ 1,3/ 2,12/ Subtotal,15/ 3,40/ 4,7/ SEm±,1.2/ CD (5%),3.3/ / Counted on 10 plants",
        "week,aphids/ 1,3/ 2,12/ week,aphids/ 3,40/ 4,7",
        "Year,2009/ Plots,3/ / week,aphids/ 1,3/ 2,12/ 3,40/ 4,7",
        "Sown,2009-10-01,Plots,3/ week,aphids/ 1,3/ 2,12/ 3,40/ 4,7",
        "Time,Aphids/ (weeks),(per plant)/ 1,3/ 2,12/ 3,40/ 4,7",
        ",,/ ,week,aphids/ ,1,3/ ,2,12/ ,3,40/ ,4,7",
        "week,Max temp (°C),RH (%),Rainfall,Lipaphis/ 1,20,80,0,3/ 2,21,70,2,12/ 3,22,75,0,40/ 4,19,60,9,7",
        "week,mean aphids,SE/ 1,3,.1/ 2,12,.3/ 3,40,2/ 4,7,1",
        'week,aphids,notes/ 1,3,"wet/ and cold"/ 2,12,/ 3,40,/ 4,7,',
        'week,aphids,notes/ 1,3,"wet/ 2,12,/ 3,40,/ 4,7,',
        'week,aphids,notes/ 1,3,wet/ 2,12,"/ 3,40,/ 4,7,"',
        "week,aphids,notes/ 1,3,wet; cold/ 2,12,dry; warm/ 3,40,mean of 3; wet/ 4,7,a;b",
        "week,aphids/ Week 1,3/ Week 2,12/ Week 3,40/ Week 4,7",
        "week,aphids/ 1st,3/ 2nd,12/ 3rd,40/ 4th,7",
        "week,aphids/ １,'3/ 2,\u00a012\u200b/ 3,4.0E1/ 4,+7",
        "Week,1,2,3,4,Mean/ Aphids,3,12,40,7,15.5",
        "Species,Week 1,Week 2,Week 3,Week 4/ Aphids,3,12,40,7/ Ladybirds,0,1,2,3",
        "week,field,aphids/ 1,A,3/ 2,A,12/ 3,A,40/ 4,A,7",
    ],
)
def test_forms_of_one_series(text):
    assert points(read(text)) == PLAIN


@pytest.mark.parametrize(
    "text",
    [
        "field,week,aphids/ A,1,3/ A,2,12/ A,3,40/ A,4,7/ B,1,5/ B,2,6/ B,3,9/ B,4,2/ Mean,1,4/ Mean,2,9",
        "field,week,aphids/ A,1,3/ ,2,12/ ,3,40/ ,4,7/ B,1,5/ ,2,6/ ,3,9/ ,4,2",
        "Lohko,week,aphids/ A,1,3/ B,1,5/ A,2,12/ B,2,6/ A ,3,40/ B,3,9/ A,4,7/ B,4,2",
        "Field,1,2,3,4/ A,3,12,40,7/ B,5,6,9,2/ Mean,4,9,24.5,4.5",
        "No.,Variety,Week 1,Week 2,Week 3,Week 4,Total/ 1,A,3,12,40,7,62/ 2,B,5,6,9,2,22",
        "Treatment,1 DAS,2 DAS,3 DAS,4 DAS/ A,3,12,40,7/ B,5,6,9,2/ SEm±,1,1,1,1/ CD (5%),3,3,3,3",
        "week,stage,count/ 1,A,3/ 1,B,5/ 2,A,12/ 2,B,6/ 3,A,40/ 3,B,9/ 4,A,7/ 4,B,2",
        "A/ week,aphids/ 1,3/ 2,12/ 3,40/ 4,7/ / B/ week,aphids/ 1,5/ 2,6/ 3,9/ 4,2",
        "week,aphids/ A/ 1,3/ 2,12/ 3,40/ 4,7/ B/ 1,5/ 2,6/ 3,9/ 4,2",
    ],
)
def test_fields_are_never_pooled(text):
    assert points(read(text)) == TWO


@pytest.mark.parametrize(
    "names", [("Field A", "Field B"), ("2009", "2010"), ("2009-10", "2010-11"), ("T1", "T2")]
)
def test_a_column_a_field(names):
    dataset = read("week,{},{}/ 1,3,5/ 2,12,6/ 3,40,9/ 4,7,2".format(*names))
    assert points(dataset) == dict(zip(names, TWO.values(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "week,R1,R2,Mean/ 1,3,5,4/ 2,12,6,9/ 3,40,9,24.5",
        "week,I,II/ 1,3,5/ 2,12,6/ 3,40,9",
        "week,1,2/ 1,3,5/ 2,12,6/ 3,40,9",
        "Week,Aphids,/ ,Plant 1,Plant 2/ 1,3,5/ 2,12,6/ 3,40,9",
        "week,plant,aphids/ 1,1,3/ 1,2,5/ 2,1,12/ 2,2,6/ 3,1,40/ 3,2,9",
        "week,observer,aphids/ 1,Ann,3/ 1,Bo,5/ 2,Ann,12/ 2,Bo,6/ 3,Ann,40/ 3,Bo,9",
    ],
)
def test_replicates(text):
    assert points(read(text)) == {None: ([1, 1, 2, 2, 3, 3], [3, 5, 12, 6, 40, 9])}


@pytest.mark.parametrize(
    ("counts", "separator", "expected"),
    [
        (["0,435", "1,234", "2,500", "7"], ";", [0.435, 1.234, 2.5, 7]),
        (['"0,435"', '"1,234"', '"2,500"', "7"], ",", [0.435, 1.234, 2.5, 7]),
        (["1,435", "1,234", "2,500", "7"], ";", [1.435, 1.234, 2.5, 7]),
        (["12,5", "1.234", "1.234,5", "7"], ";", [12.5, 1234, 1234.5, 7]),
        (["12.5", "1,234", "1,234,567", "1,23,456"], "\t", [12.5, 1234, 1234567, 123456]),
        (["40", "870", '"1,234"', "300"], ",", [40, 870, 1234, 300]),
        (["40", "870", "1.234", "300"], ";", [40, 870, 1234, 300]),
        (["40", "870", "1.234", "300"], ",", [40, 870, 1.234, 300]),
        (["1 234", "1\u202f234,5", "1'234", "7"], ";", [1234, 1234.5, 1234, 7]),
        (["−1.5E-3", "0", "-2", "7"], ",", [-0.0015, 0, -2, 7]),
    ],
)
def test_decimal_and_thousands_marks(counts, separator, expected):
    dataset = read(table(f"week{separator}aphids", [1, 2, 3, 4], counts, separator))
    assert dataset.series()[0].prey.value.tolist() == expected


@pytest.mark.parametrize(
    "times",
    [
        ["2009-12-18", "2009-12-25", "2010-01-01", "2010-01-08"],
        ["2009-12-18 00:00:00", "2009-12-25T00:00:00Z", "2010/1/1", "2010.01.08"],
        ["18.12.09", "25.12.09", "1.1.10", "8.1.10"],
        ["12/18/2009 12:00 AM", "12/25/2009", "1/1/2010", "1/8/2010"],
        ["18-Dec-09", "25DEC2009", "Jan 1, 2010", "Friday, 8th January 2010"],
        ["18 de dezembro de 2009", "25. Dez. 2009", "1er janvier 2010", "8-ene-2010"],
        ["2009年12月18日", "2009年12月25日", "2010年1月1日", "2010年1月8日"],
        ["20091218", "20091225", "20100101", "20100108"],
        ["40165", "40172", "40179", "40186"],
        ["18-Dec", "25-Dec", "1-Jan", "8-Jan"],
        ["18/12", "25/12", "1/1", "8/1"],
        ["18.12", "25.12", "01.01", "08.01"],
    ],
)
def test_date_spellings_over_new_year(times):
    (series,) = read(table("Date;aphids", times), year=2009).series()
    assert series.prey.time.tolist() == [0, 7, 14, 21]
    assert series.prey.value.tolist() == COUNTS
    assert series.axis.stamp(0) == "2009-12-18"


@pytest.mark.parametrize(
    ("header", "times", "expected", "first"),
    [
        ("Year;Month;Day", ["2009;12;18", ";;25", "2010;Jan;1", ";;8"], [0, 7, 14, 21], "2009-12-18"),
        ("Dia;Mês;Ano", ["18;12;2009", "25;12;2009", "1;1;2010", "8;1;2010"], [0, 7, 14, 21], "2009-12-18"),
        ("Year;DOY", ["2008;353", "2008;360", "2009;1", "2009;8"], [0, 7, 14, 21], "2008-12-18"),
        ("Julian day", [352, 359, 1, 8], [352, 359, 366, 373], "--12-18"),
        ("day", [352, 359, 1, 8], [352, 359, 366, 373], "--12-18"),
        ("week", [51, 52, 1, 2], [0, 1, 2, 3], "--12-20"),
        ("week", [52, 53, 1, 2], [0, 1, 2, 3], "--12-23"),
        ("Year;Week", ["2009;51", "2009;52", "2010;1", "2010;2"], [0, 1, 2, 3], "2009-12-20"),
        ("Year;SMW", ["2009;51", "2009;52", "2009;1", "2009;2"], [0, 1, 2, 3], "2009-12-20"),
        ("Year;Std. week", ["2012;9", "2012;10", "2012;11", "2012;12"], [0, 1, 2, 3], "2012-02-29"),
        ("Period", ["51st SMW", "52nd SMW", "1st SMW", "2nd SMW"], [0, 1, 2, 3], "--12-20"),
        ("SMW;Period", ["51;17-23 Dec", "52;24-31 Dec", "1;1-7 Jan", "2;8-14 Jan"], [0, 1, 2, 3], "--12-20"),
        ("Week", ["2020-W52", "2020-W53", "2021-W01", "2021-W02"], [0, 7, 14, 21], "2020-12-24"),
        ("Week", ["Dec week 3", "Dec week 4", "Jan week 1", "Jan week 2"], [0, 7, 17, 24], "--12-18"),
        ("Month;Week", ["Dec;3", "Dec;4", "Jan;1", "Jan;2"], [0, 7, 17, 24], "--12-18"),
        ("Month;Week", ["Dec;III", "Dec;IV", "Jan;I", "Jan;II"], [0, 7, 17, 24], "--12-18"),
        ("Month;Week", ["Nov;1", "Nov;2", "Dec;3", "Dec;4"], [1, 2, 3, 4], None),
        ("Time", ["Nov.week1", "Nov.week2", "Nov.week3", "Dec.week4"], [1, 2, 3, 4], None),
        ("Days after aphid release", [1, 2, 3, 4], [1, 2, 3, 4], None),
        ("Month", ["Nov", "Dec", "Jan", "Feb"], [0, 30, 61, 92], "--11-15"),
        ("Month", [11, 12, 1, 2], [0, 30, 61, 92], "--11-15"),
        ("Month", ["Nov-09", "Dec-09", "Jan-10", "Feb-10"], [0, 30, 61, 92], "2009-11-15"),
        ("Year;Week", ["2009;1", "2009;2", "2009;3", "2009;4"], [1, 2, 3, 4], None),
        (
            "Sowing date;DAS",
            ["2009-10-01;30", "2009-10-01;37", "2009-10-01;44", "2009-10-01;51"],
            [30, 37, 44, 51],
            None,
        ),
        (
            "date;time",
            ["1 May 2020;am", "8 May 2020;pm", "9 May 2020;am", "10 May 2020;pm"],
            [0, 7, 8, 9],
            "2020-05-01",
        ),
    ],
)
def test_calendars(header, times, expected, first):
    (series,) = read(table(f"{header};aphids", times)).series()
    assert series.prey.time.tolist() == expected
    assert series.prey.value.tolist() == COUNTS
    assert series.axis.stamp(series.prey.time[0]) == first


def test_standard_weeks_sorted_by_number_are_one_season():
    (series,) = read("SMW,aphids/ 1,40/ 2,7/ 51,3/ 52,12", year=2009).series()
    assert series.prey.value.tolist() == COUNTS
    assert [series.axis.stamp(week) for week in (1, 2)] == ["2009-12-27", "2010-01-04"]


def test_labels_that_look_alike():
    assert list(points(read("field,week,aphids/ Sé,1,3/ Se\u0301,2,4/ B,1,5/ B\u00a0,2,6"))) == ["Sé", "B"]
    assert "almost the same name" in read("field,week,aphids/ North,1,3/ North,2,4/ NORTH.,3,5").notes[-1]


def test_years_part_seasons_but_new_year_does_not():
    summers = [f"{year};{year}-07-{day}" for year in (2019, 2020) for day in (11, 18, 25)]
    assert list(points(read(table("Year;Date;aphids", summers, range(6))))) == ["2019", "2020"]
    winters = [f"{y + (w < 9)};{w}" for y in (2009, 2010) for w in (51, 52, 1, 2)]
    found = points(read(table("Year;SMW;aphids", winters, COUNTS * 2)))
    assert found == dict.fromkeys(("2009–10", "2010–11"), ([0, 1, 2, 3], COUNTS))


def test_a_season_column_gives_its_groups():
    weeks = [f"{season};{week}" for season in ("2009-10", "2010-11") for week in (51, 52, 1, 2)]
    for header in ("Season", "Year"):
        found = points(read(table(f"{header};SMW;aphids", weeks, COUNTS * 2)))
        assert list(found.values()) == [([0, 1, 2, 3], COUNTS)] * 2


def test_enemies_are_summed_and_a_missing_part_is_not_zero():
    (series,) = read("week,Ladybirds,Aphids,Syrphids/ 1,1,3,2/ 2,,12,1/ 3,4,40,4").series()
    assert series.prey.value.tolist() == [3, 12, 40]
    assert (series.predator.time.tolist(), series.predator.value.tolist()) == ([1, 3], [3, 8])


def test_species_down_a_column():
    text = "week,species,count/ 1,aphid,3/ 1,ladybird,1/ 1,spider,2/ 2,aphid,12/ 2,ladybird,4/ 2,spider,0"
    assert list(points(read(text, group="species"))) == ["aphid", "ladybird", "spider"]
    for options in ({}, {"prey": "aphid", "predator": "ladybird,spider"}):
        (series,) = read(text, **options).series()
        assert (series.prey.value.tolist(), series.predator.value.tolist()) == ([3, 12], [3, 4])


def test_effort_divides_raw_counts_only():
    counts = read("week,aphids,No. of plants/ 1,30,10/ 2,60,5/ 3,9,NA/ 4,0,0").series()[0].prey
    assert (counts.name, counts.value.tolist(), counts.effort.tolist()) == (
        "aphids per plant",
        [3, 12],
        [10, 5],
    )
    assert read("week,aphids per plant,plants/ 1,30,10/ 2,60,5").series()[0].prey.value.tolist() == [30, 60]
    assert read("week,aphids,plants/ 1,30,10/ 2,60,5", effort="none").series()[0].prey.effort is None


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("week\taphids/ 1\t1,234/ 2\t2,345/ 3\t7", "--decimal"),
        ("week;aphids/ 1;1.234/ 2;2.345/ 3;7", "--decimal"),
        ("week;aphids/ 1;1.5/ 2;2,5/ 3;1,234", "--decimal"),
        ("date,aphids/ 01/06/2010,1/ 02/06/2010,2/ 03/06/2010,3", "--date-order"),
        ("date,aphids/ 21/06/01,1/ 21/06/08,2/ 21/06/15,3", "--date-order"),
        ("week,aphids/ 1,1/ 2,2/ 3,3/ 50,3/ 51,4/ 52,5", "--time-kind"),
        ("week,temperature/ 1,20/ 2,21/ 3,19", "--count"),
        ("week,ladybirds/ 1,20/ 2,21/ 3,19", "--count"),
        ("week,nymphs,adults/ 1,3,5/ 2,12,6/ 3,40,9", "--count"),
        ("week,Myzus,Praon/ 1,3,5/ 2,12,6/ 3,40,9", "--count"),
        ("week,aphids,,week,aphids/ 1,3,,1,5/ 2,12,,2,6/ 3,40,,3,9", "--count"),
        ("1,7,3/ 2,14,12/ 3,21,40/ 4,28,7", "--time"),
        ("prey,predator/ 3,1/ 12,2/ 40,5", "--time"),
        ("week,dose,aphids/ 1,0,3/ 2,0,12/ 3,0,40/ 1,5,5/ 2,5,6/ 3,5,9", "--group"),
    ],
)
def test_two_readings_are_never_guessed(text, flag):
    with pytest.raises(TwoReadings, match=flag):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,aphids/ 1,0,47/ 2,2,12/ 3,5,48", "Row 2 has more cells"),
        ("week,aphids/ 1,470/ 2,1,212/ 3,548", "Row 3 has more cells"),
        ("week,aphids/ l,3/ 2,12/ 3,40/ 4,7", "Row 2, column “week”: “l”"),
        ("time,prey,predator/ about 0,35,15/ 6,16,9/ 22,114,8/ 29,81,22", "Row 2, column “time”"),
        ("week,aphids/ 1,O.4/ 2,12/ 3,40/ 4,7", "Row 2, column “aphids”"),
        ("week,aphids/ 1,3/ 2,12/ 3,40/ 4x,7", "Row 5, column “week”"),
        ("week,aphids/ 1,3/ 2,12/ 3,40/ 4,7O", "Row 5, column “aphids”"),
        ("week,aphids/ 1,3/ 2,<5/ 3,40/ 4,10²", "Row 3, column “aphids”"),
        ("week,aphids/ 1,3±1/ 2,12±2/ 3,40±3", "Row 2, column “aphids”"),
        ("week,aphids/ 1,3/ ,4/ 2,12/ ,13/ 3,40/ ,41", "Row 3, column “week”"),
        ("date,aphids/ 13/11/2009,3/ 31/11/2009,4/ 4/12/2009,5", "Row 3, column “date”"),
        ("date,aphids/ 20/11/2009,3/ 27/11/2009,4/ 2009-04-12,5/ 18/12/2009,6", "swapped"),
        ("SMW,aphids/ 51,3/ 52,4/ 53,5/ 1,6", "Row 4, column “SMW”"),
        ("Week,1,2,3,4/ Aphids,3,1Z,40,7", "“Aphids”, “2”: “1Z”"),
        ("week,aphids,plants/ 1,3,0/ 2,4,5", "Row 2, column “plants”"),
        ("week,Plant 1,Plant 2,Plant 3/ 1,3,3,x/ 2,5,8,y/ 3,5,8,1", "Row 2, column “Plant 3”"),
        ("week,aphids/ 1,3/ 2,none/ 3,4", "Row 3, column “aphids”"),
        ("week,aphids/ 1,3/ 2,5/ / week,ladybirds/ 1,0/ 2,1", "Row 5"),
        ("week,aphids", "no counts"),
        ("3/ 12/ 40", "Two columns"),
        ("<html><table></table></html>", "web page"),
        (" / ", "no data"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_columns_by_name_number_and_pattern():
    text = 'Week,"Nymphs, small",Adults,Adults/ 1,3,5,1/ 2,12,6,1'
    for name in ("nymphs, SMALL", "2", "#2", "Nym*"):
        assert read(text, prey=name).series()[0].prey.value.tolist() == [3, 12]
    assert read(text, prey="2,3", combine="sum").series()[0].prey.value.tolist() == [8, 18]
    for name, message in (("Eggs", "no column “Eggs”"), ("Adults", "#3 and #4"), ("2,3", "--combine")):
        with pytest.raises(InputError, match=message):
            read(text, prey=name)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Pucerons ailés"),
        ("cp1251", "Тля на растении"),
        ("gbk", "蚜虫数量"),
        ("cp932", "アブラムシ数"),
        ("cp949", "진딧물"),
        ("mac_roman", "Pulgões"),
        ("utf-16-be", "Pulgões"),
    ],
)
def test_code_pages(tmp_path, encoding, name):
    path = tmp_path / "counts.csv"
    path.write_bytes(table(f"week;{name}", [1, 2, 3, 4]).encode(encoding))
    assert read_file(path).series()[0].prey.name == name
