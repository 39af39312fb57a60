"""pandas, in and out."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mmpps
from mmpps.report.formats.frames import results_frame

EXAMPLES = Path(__file__).parents[2] / "resources" / "examples"
DAYS = pd.date_range("2024-01-01", periods=8, freq="7D")
HUMP = [1, 4, 12, 35, 60, 38, 11, 3]


def farm(*fields):
    return pd.DataFrame(
        [
            {"Date": day, "Field": field, "Aphids": n}
            for field in fields
            for day, n in zip(DAYS, HUMP, strict=True)
        ]
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("Date"),
        lambda frame: frame.set_index("Date", drop=False),
        lambda frame: frame.set_index("Date").rename_axis(None),
        lambda frame: frame.set_index(["Field", "Date"])["Aphids"],
        lambda frame: frame.set_index(np.arange(16) * 3 + 5),
        lambda frame: frame.astype({"Field": "category", "Aphids": "Int64"}),
        lambda frame: frame.astype({"Field": "string", "Aphids": "float32"}),
        lambda frame: frame.assign(Date=frame.Date.dt.tz_localize("Asia/Kolkata")),
        lambda frame: frame.assign(Date=frame.Date.dt.to_period("D")),
        lambda frame: frame.pivot(index="Field", columns="Date", values="Aphids"),
    ],
)
def test_a_frame_is_read_in_any_of_its_forms(change):
    found = mmpps.read(change(farm("North", "South"))).to_frame()
    assert found["group"].tolist() == ["North"] * 8 + ["South"] * 8
    assert found["count"].tolist() == HUMP * 2
    assert found["date"].tolist() == [*DAYS, *DAYS]


def test_options_missing_values_and_decimals():
    frame = pd.DataFrame(
        {"w": [1, 2, 3, 4], "a": pd.array([1.234, None, 30, 2.125], "Float64"), "b": [0, 1, pd.NA, 2], "n": 7}
    )
    found = mmpps.read(frame, time="w", count="a", predator="b", effort="n").to_frame()
    assert found[["role", "time", "count", "row"]].to_numpy().tolist() == [
        ["pest", 1, 1.234, 2], ["pest", 3, 30, 4], ["pest", 4, 2.125, 5],
        ["enemy", 1, 0, 2], ["enemy", 2, 1, 3], ["enemy", 4, 2, 5],
    ]  # fmt: skip
    assert found["density"][1] == 30 / 7
    with pytest.raises(mmpps.InputError, match="Row 3, column “Aphids”"):
        mmpps.read(pd.DataFrame({"Week": [1, 2, 3, 4], "Aphids": [1, "many", 3, 4]}))
    with pytest.raises(mmpps.InputError):
        mmpps.read(pd.DataFrame())


def test_a_frame_is_advised_on_as_its_file_is():
    path = EXAMPLES / "made_up_farm.csv"
    of_file, of_frame = (mmpps.read(given).to_frame() for given in (path, pd.read_csv(path)))
    pd.testing.assert_frame_equal(of_file, of_frame)

    events = pd.DataFrame({"Date": [DAYS[2]], "Field": ["North"], "Product": ["Decis"]})
    history = farm("Old").assign(Date=lambda frame: frame.Date - pd.Timedelta(days=364))
    now = farm("North", "South").query("Date <= @DAYS[3]")
    result = mmpps.advise(now, history, events=events, threshold=50)
    board = result.to_frame().set_index("group")
    assert board.loc["North", "last_event_name"] == "Decis" and board.loc["South", "latest"] == 35
    assert board.loc["North", "counted"] == DAYS[3] and result.to_dict()["history"]["series"] >= 1
    assert mmpps.advise(mmpps.read(now, events=events), history, threshold=50).to_dict() == result.to_dict()
    assert "<img" in result._repr_html_()


def test_fits_as_a_frame_and_in_a_notebook():
    result = mmpps.fit(farm("<script>x</script>", "B"), "aphid-normal")
    frame, peak = result.to_frame(), result.fits[1].derived["peak_size"]
    assert frame["group"].tolist() == ["<script>x</script>", "B"]
    assert frame.loc[1, ["peak_size", "peak_size_lower", "n"]].tolist() == [peak.estimate, peak.lower, 8]
    shown = result._repr_html_()
    assert "<table" in shown and "<img" in shown and "&lt;script&gt;" in shown and "<script" not in shown


def test_any_document_is_flattened():
    quantity = {"estimate": 0.5, "se": None, "lower": 0.1, "upper": 0.9}
    document = {
        "treatments": [{"name": "A", "reduction": quantity, "visits": [{"time": 7, "abbott": quantity}]}]
    }
    assert list(results_frame(document)) == [
        "name",
        "reduction",
        "reduction_se",
        "reduction_lower",
        "reduction_upper",
    ]
    assert results_frame(document, "visits").loc[0, ["name", "time", "abbott_upper"]].tolist() == [
        "A",
        7,
        0.9,
    ]
    with pytest.raises(mmpps.InputError, match="visits"):
        results_frame(document, "plots")


def test_pandas_is_imported_only_for_a_frame():
    code = (
        f"import sys, mmpps; data = mmpps.read({str(EXAMPLES / 'made_up_farm.csv')!r});"
        "assert 'pandas' not in sys.modules; data.to_frame(); assert 'pandas' in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
