"""The preview of tables that were turned, split into seasons, or have names that look alike."""

from functools import partial
from pathlib import Path

import pytest

from mmpps.data.io.source import Source
from mmpps.data.options import ReadOptions
from mmpps.data.reader import understand
from mmpps.gui.sheet.preview import Preview
from tests.gui.test_import import User

LAYOUTS = Path(__file__).parents[1] / "data" / "layouts"


@pytest.fixture
def previewed(qtbot):
    return lambda source: User(
        qtbot, Preview(None, partial(understand, source), source.sheets, ReadOptions())
    )


def sizes(user):
    user.wait()
    return [len(one.prey) for one in user.series()]


def test_the_window_asks_whether_two_names_are_one(previewed):
    user = previewed(Source.of_file(LAYOUTS / "lookalike_names.csv"))
    assert not user.dialog.ok.isEnabled()
    user.answer("They are the same")
    assert sizes(user) == [8, 8]


def test_a_row_of_a_turned_table_is_one_count(previewed):
    user = previewed(Source.of_file(LAYOUTS / "footer_row_across.xlsx"))
    user.dialog.leave_out([2], True)
    assert sizes(user) == [7, 8, 8]


def test_seasons_that_the_reader_split_can_be_joined(previewed):
    rows = (f"{year}-06-{day},{day}" for year in (2020, 2021) for day in (13, 20, 27))
    user = previewed(Source.of_text("Date,Aphids\n" + "\n".join(rows)))
    assert sizes(user) == [3, 3]
    user.dialog.choices.split.click()
    assert sizes(user) == [6]
