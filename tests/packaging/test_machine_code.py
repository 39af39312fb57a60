"""The cache of compiled functions. Each `launch` knows only what is on the disk."""

import types

import pytest

from mmpps.fitting import descent
from mmpps.fitting.criteria import poisson, relative
from mmpps.models.engine import cache, kernel
from mmpps.models.engine.fingerprint import fingerprint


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


def test_a_new_version_compiles_again(launch, monkeypatch):
    launch()
    monkeypatch.setattr(cache, "__version__", "0.0")
    assert [launch(), launch()] == [True, False]


def _with_no_source(function, **names):
    """A copy that has these globals, and whose file does not exist, as in a frozen build."""
    code = function.__code__.replace(co_filename="absent/module.py")
    return types.FunctionType(code, {"__name__": __name__, **names})


FACTOR = helper = settings = None


def _scaled(number):
    return FACTOR * number


def _shifted(number):
    return FACTOR + number


def _calling(number):
    return helper(number) + settings.SHIFT


def test_stale_code_is_never_run_even_with_no_source(launch, monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)

    def run(function, factor, shift):
        monkeypatch.setattr(cache, "_entries", [])
        module = types.ModuleType("settings")
        module.SHIFT = shift
        called = cache.inner(_with_no_source(function, FACTOR=factor))
        return cache.entry(_with_no_source(_calling, helper=called, settings=module))(
            10
        ), cache.had_to_compile()

    assert [run(_scaled, 2, 0), run(_scaled, 2, 0)] == [(20, True), (20, False)]
    assert [run(_scaled, 3, 0), run(_shifted, 3, 0), run(_shifted, 3, 1)] == [
        (30, True),
        (13, True),
        (14, True),
    ]


@pytest.mark.parametrize(
    ("module", "name"),
    [(relative, "_KEPT_CURVATURE"), (poisson, "TINY_MEAN"), (kernel, "PARAMETERS"), (kernel, "_STAGES")],
)
def test_the_optimiser_s_key_covers_the_constants_of_other_files(monkeypatch, module, name):
    before = fingerprint(descent.descend)
    assert fingerprint(descent.descend) == before
    monkeypatch.setattr(module, name, getattr(module, name) + 1)
    assert fingerprint(descent.descend) != before


def test_the_optimiser_s_key_covers_the_code_of_a_loss(monkeypatch):
    before = fingerprint(descent.descend)
    monkeypatch.setattr(poisson.Poisson.loss, "__code__", relative.RelativeError.loss.__code__)
    assert fingerprint(descent.descend) != before


def test_what_the_key_cannot_cover_is_an_error(launch):
    with pytest.raises(TypeError, match="cannot cover"):
        cache.entry(_with_no_source(_scaled, FACTOR=object()))(1.0)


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
