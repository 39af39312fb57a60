"""Graphs' formats in a project and its file."""

import json
import math
from dataclasses import replace

import pytest

from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.project.file import load_project, save_project
from mmpps.project.graphs import GraphFormat, format_for, with_format

FULL = GraphFormat(
    "<b>São</b> {x} पादप", "", "y", "enemy", ("2026-05-01", ""), (0.0, None), (1.0, 9.0), True, "top-left", 8.5,
    greys=True, caption=False, width=85.0, height=60.0, unit="in", dpi=600,
)  # fmt: skip


def test_a_format_is_saved_whole(tmp_path):
    project = Project(graphs={"a | b | c": FULL})
    save_project(project, path := tmp_path / "one.mmpps")
    assert load_project(path) == project


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("y_limits", [5, 5], "less than"),
        ("y_limits", [1, 1 + 1e-13], "too close"),
        ("second_limits", ["nan", None], "Enemy's axis"),
        ("y_limits", [None, 1e200], "between"),
        ("font_size", 0, "from 6 to 24"),
        ("width", math.pi * 1e6, "width must be from 1.6 to 19.6 in"),
        ("dpi", -1, "72 to 1200"),
        ("legend", "middle", "one of"),
    ],
)
def test_a_file_with_an_impossible_format_is_refused(tmp_path, key, value, said):
    save_project(Project(graphs={"g": FULL}), path := tmp_path / "one.mmpps")
    whole = json.loads(path.read_text(encoding="utf-8"))
    whole["project"]["graphs"]["g"][key] = value
    path.write_text(json.dumps(whole))
    with pytest.raises(InputError, match=f"damaged.*{said}"):
        load_project(path)


def test_an_image_too_large_to_draw_is_refused():
    with pytest.raises(InputError, match="50 million pixels"):
        GraphFormat(width=400, height=400, dpi=1200).check()


def test_a_style_for_all_leaves_each_graph_its_own_texts_and_limits():
    formats = with_format({"other": GraphFormat("Other", y_limits=(0, 5))}, "one", FULL, for_all=True)
    other, new = format_for(formats, "other"), format_for(formats, "never formatted")
    assert (other.title, other.y_limits, other.greys, other.width) == ("Other", (0, 5), True, 85)
    assert (new.title, new.y_limits, new.second_axis, new.font_size) == (None, (None, None), False, 8.5)
    assert format_for(with_format(formats, "one", GraphFormat()), "one") == GraphFormat()


def test_the_usual_format_leaves_nothing_in_the_project():
    assert with_format({"one": FULL}, "one", GraphFormat()) == {}
    assert with_format({}, "one", replace(FULL), for_all=False) == {"one": FULL}
