"""Cells that give no event: those that plan or deny one, and those that may tell of one."""

import pytest

from mmpps.data.alerts import alerts_in
from mmpps.data.reader import read_text


def read(header, *cells):
    """North's series, and the alerts. Mill was sprayed; the `cells` are North's, from its second visit."""
    rows = [f'2026-06-{9 + at:02},North,90,"{cell}"' for at, cell in enumerate(cells)]
    start = [f"Date,Field,Aphids,{header}", "2026-06-01,Mill,70,sprayed", "2026-06-01,North,40,"]
    dataset = read_text("\n".join([*start, *rows]))
    return next(one for one in dataset.series() if one.group == "North"), " ".join(alerts_in(dataset.notes))


@pytest.mark.parametrize(
    "text",
    [
        *(
            "to do",
            "TODO",
            "Pirimor to do",
            "due",
            "overdue",
            "needed",
            "planned",
            "tomorrow",
            "tbc",
            "pending",
        ),
        *(
            "not yet",
            "waiting",
            "a fazer",
            "por hacer",
            "à faire",
            "noch nicht",
            "fällig",
            "da fare",
            "te doen",
        ),
    ],
)
def test_a_plan_under_sprayed_is_listed_and_is_no_spray(text):
    north, alerts = read("Sprayed", text)
    assert not north.events and not north.doubtful_remarks and f"“{text}”" in alerts


@pytest.mark.parametrize(
    ("header", "text"),
    [
        *(("Sprayed", text) for text in ("?", "maybe", "Pirimor?", "not sure")),
        *(
            ("Notes", text)
            for text in ("Pirimor 250 g/ha", "sprayed?", "may have been sprayed", "no rain, Karate")
        ),
    ],
)
def test_what_may_be_a_spray_is_kept_with_its_time(header, text):
    north, alerts = read(header, text)
    assert not north.events and north.doubtful_remarks == ((north.times[-1], text),) and f"“{text}”" in alerts


@pytest.mark.parametrize(
    "text",
    [
        *("will spray Pirimor", "Pirimor tomorrow", "not sprayed", "sprayed, not yet", "Pirimor if it rises"),
        *(
            "neighbour sprayed",
            "Mill got Pirimor",
            "sprayed fungicide",
            "leaves cut",
            "sprayed Pirimor",
            "too wet",
        ),
    ],
)
def test_plans_denials_other_places_other_work_and_plain_sprays_are_not_doubtful(text):
    assert not read("Notes", text)[0].doubtful_remarks


def test_the_alert_quotes_three_different_texts_with_the_doubtful_first():
    alerts = read("Notes", "will spray", "Pirimor", "Pirimor", "Karate", "Decis")[1]
    assert alerts.endswith("as “Pirimor”, “Karate”, “Decis”.")
    assert not read("Sprayed", "no", "-", "none")[1]
