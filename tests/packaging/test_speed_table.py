"""How the benchmark judges and writes its rows. Nothing here is timed."""

from benchmarks.speed import fits
from benchmarks.speed.__main__ import PAGE, with_table
from benchmarks.speed.rows import Row, within


def test_a_row_says_whether_its_target_was_met():
    assert within("Job", 0.25, 0.5).line == "| Job | 0.25 s |  | ≤ 0.5 s | met |"
    assert within("Job", 0.017, 0.016).line == "| Job | 17 ms |  | ≤ 16 ms | **missed** |"
    assert Row("Job", "1 s", "no peer", "no slower").verdict == "not measured"


def test_a_fit_short_of_the_optimum_voids_its_row(monkeypatch):
    monkeypatch.setattr(fits, "timed", lambda work, repeats: (0.001, work()))
    monkeypatch.setattr(fits, "SOYBEAN_BEST", {"lotka-volterra": 85.29, "pianka": 140})
    (row,) = fits.six_models()
    assert row.verdict == "**void**: pianka reached 144.789, not 140"


def test_a_new_table_takes_the_place_of_the_old_and_of_nothing_else():
    page = PAGE.read_text("utf-8")
    rewritten = with_table(with_table(page, "| old |"), "| new |")
    assert rewritten == with_table(page, "| new |")
    assert "| new |" in rewritten and "| old |" not in rewritten
    assert rewritten.startswith("# Performance") and rewritten.endswith(page[-500:])
