"""The cache of compiled functions. Each `launch` knows only what is on the disk."""

import pytest

from mmpps.models.engine import cache


def _double(number):
    return 2 * number


@pytest.fixture
def launch(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "SHIPPED", tmp_path / "shipped")

    def compiles(folder=tmp_path / "cache"):
        monkeypatch.setattr(cache, "_entries", [])
        monkeypatch.setattr(cache, "cache_folder", lambda: folder)
        assert cache.entry(_double)(21.0) == 42
        return cache.had_to_compile()

    return compiles


def test_a_second_launch_does_not_compile(launch):
    assert [launch(), launch()] == [True, False]


def test_a_change_in_the_source_compiles_again(launch, monkeypatch):
    launch()
    monkeypatch.setattr(cache, "_stamp", lambda: b"changed")
    assert [launch(), launch()] == [True, False]


def test_shipped_code_is_used_where_it_lies(launch, tmp_path):
    launch(tmp_path / "shipped")
    assert not launch()
    assert not (tmp_path / "cache").exists()


def _flip_a_bit_of_the_code(content):
    at = len(content) // 5
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:40], _flip_a_bit_of_the_code])
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("folder", ["cache", "shipped"])
def test_a_damaged_file_is_compiled_again_once(launch, tmp_path, folder, pattern, damage):
    launch(tmp_path / folder)
    (file,) = (tmp_path / folder).glob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [launch(), launch()] == [True, False]


def test_a_folder_that_cannot_be_written_to_costs_only_time(launch, tmp_path):
    (tmp_path / "file").touch()
    assert [launch(tmp_path / "file" / "cache") for _ in range(2)] == [True, True]
