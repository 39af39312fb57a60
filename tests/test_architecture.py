"""What import-linter cannot hold: results and the functions that make them share modules."""

import ast
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import mmpps

PACKAGE = Path(mmpps.__file__).parent
SCIENCE = (
    "advice",
    "control",
    "fitting",
    "forecasting",
    "trials",
    "workflows",
    "models.engine",
    "models.phase",
)
# These pick out or name what a result already holds.
LOOK_UPS = {"by_model", "endpoints", "fit_scene", "fixed_values", "prices_text"}


def functions_imported(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                if f"{node.module}.{alias.name}".startswith(tuple(f"mmpps.{name}" for name in SCIENCE)):
                    found = getattr(import_module(node.module), alias.name, None)
                    if found is None or inspect.ismodule(found) or inspect.isfunction(inspect.unwrap(found)):
                        yield alias.name


def test_the_search_finds_functions_and_modules_but_no_classes():
    source = "from mmpps.fitting import bands\nfrom mmpps.fitting.compare import CLOSE, Entry, rank"
    assert list(functions_imported(source)) == ["bands", "rank"]


@pytest.mark.parametrize(
    "path", sorted((PACKAGE / "report").rglob("*.py")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_a_report_imports_nothing_that_computes(path):
    assert set(functions_imported(path.read_text("utf-8"))) <= LOOK_UPS


def test_no_package_takes_the_name_of_a_function_of_the_api():
    assert not {path.stem for path in PACKAGE.iterdir()} & set(mmpps.__all__)


@pytest.mark.parametrize("name", [name for name in mmpps.__all__ if name.islower()])
def test_the_api_documents_its_arguments(name):
    function = getattr(mmpps, name)
    assert [
        argument for argument in inspect.signature(function).parameters if argument not in function.__doc__
    ] == []
