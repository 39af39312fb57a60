"""A criterion is one class: a new one works everywhere, and no other code knows one from another."""

import ast
import importlib.util
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import mmpps
from mmpps.fitting import descent, problem, stack
from mmpps.fitting.bands import confidence_band, prediction_band
from mmpps.fitting.criteria import CRITERIA
from mmpps.fitting.criteria.base import Criterion
from mmpps.fitting.diagnostics.resampling import bootstrap
from mmpps.fitting.diagnostics.study import diagnose
from mmpps.fitting.fit import fit
from mmpps.fitting.ranges import visit_fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.builtin.aphid import HSS
from mmpps.models.engine import cache
from mmpps.report.diagnostics.summary import diagnostics_blocks, resampling_blocks
from mmpps.report.fit.results import result_blocks
from mmpps.report.formats.text import to_text
from tests.support import series

PACKAGE = Path(mmpps.__file__).parent
TIME = np.arange(1.0, 16.0)


def hss(height, rate, moment):
    return height / np.cosh(rate * (TIME - moment) / 2) ** 2


SEEN = np.random.default_rng(3).normal(np.sqrt(hss(400, 0.5, 8)), 0.5) ** 2


class SquareRoots(Criterion):
    id = "roots"
    name = "Least squares on square roots"
    summary = "For counts whose variance grows in step with their size."
    objective = "Sum of squares of roots"
    allows_negative = False

    @staticmethod
    def loss(seen, fitted, weight, unused):
        root = math.sqrt(fitted)
        miss = math.sqrt(seen) - root
        return weight * miss * miss, weight * miss / (2 * root), weight / (4 * fitted)

    def sample(self, data, fitted, residual, scatter, sampler):
        return super().sample(data, np.sqrt(fitted), residual, scatter, sampler) ** 2


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setitem(CRITERIA, SquareRoots.id, SquareRoots())


@pytest.fixture
def relaunched(registered, monkeypatch):
    """The optimiser as a launch would build it, from the criteria that are listed by then."""
    monkeypatch.setattr(cache, "_entries", [])
    spec = importlib.util.find_spec(descent.__name__)
    fresh = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(fresh)
    for module in (problem, stack):
        monkeypatch.setattr(module, "descent", fresh)
    monkeypatch.setattr(visit_fit, "GAMMA_LOSS", fresh.GAMMA_LOSS)


def test_a_new_criterion_with_its_own_loss_works_from_the_fit_to_the_report(relaunched):
    found = fit(series(TIME, SEEN), HSS, FitSettings("roots"))
    best = minimize(
        lambda point: ((np.sqrt(SEEN) - np.sqrt(hss(*point))) ** 2).sum(),
        (400, 0.5, 8),
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    assert found.status == "ok" and found.objective == pytest.approx(best.fun)
    assert [found.values[name] for name in ("Nmax", "b", "tmax")] == pytest.approx(best.x, rel=1e-5)

    inner, outer = confidence_band(found, TIME), prediction_band(found, TIME)
    assert ((outer[0] <= inner[0]) & (inner[0] < inner[1]) & (inner[1] < outer[1])).all()
    diagnosis, refits = diagnose(found), bootstrap(found, 200)
    assert not diagnosis.bands.too_narrow and not refits.failed
    wald = found.parameters["Nmax"]
    for other in (diagnosis.fit.parameters["Nmax"], refits.parameters["Nmax"].quantity):
        assert (other.lower, other.upper) == pytest.approx((wald.lower, wald.upper), abs=wald.se / 2)

    text = to_text([*result_blocks(found), *diagnostics_blocks(diagnosis), *resampling_blocks(refits)])
    for words in (SquareRoots.name, SquareRoots.objective, "Every interval closes", "All 200 refits"):
        assert words in text


def test_a_loss_that_was_not_compiled_is_an_error(registered):
    with pytest.raises(LookupError, match="SquareRoots"):
        fit(series(TIME, SEEN), HSS, FitSettings("roots"))


def test_the_compiled_code_gives_no_number_for_an_unknown_loss():
    ones, out = np.ones(3), np.zeros((2, 3))
    descent.losses(len(CRITERIA), ones, ones, ones, ones, out)
    assert np.isnan(out).all()


@pytest.mark.parametrize("criterion", CRITERIA.values(), ids=CRITERIA)
def test_each_loss_gives_its_own_slope(criterion):
    above, here, below = (criterion.loss(7.0, fitted, 2.0, 0.5) for fitted in (5 + 1e-6, 5, 5 - 1e-6))
    assert here[1] == pytest.approx(-(above[0] - below[0]) / 2e-6 / 2, rel=1e-6)


def identity_tests(source):
    """The lines that compare or look up by a criterion's id, or test its class or its loss."""
    classes = {kind.__name__ for one in CRITERIA.values() for kind in type(one).__mro__} - {"object", "ABC"}

    def names_one(nodes, about):
        # "log" is also a parameter's scale, and a function of formulas.
        ids = set(CRITERIA) - (set() if "criteri" in about.lower() else {"log"})
        return any(
            (isinstance(node, ast.Constant) and node.value in ids)
            or (isinstance(node, ast.Name) and node.id in classes)
            or (isinstance(node, ast.Attribute) and node.attr == "loss")
            for root in nodes
            for node in ast.walk(root)
        )

    def suspects(node):
        match node:
            case ast.Compare() | ast.Call(func=ast.Name("isinstance" | "issubclass")):
                return [node]
            case ast.Match():
                return [case.pattern for case in node.cases]
            case ast.Dict():
                return [key for key in node.keys if key]
            case ast.Assign(value=ast.Tuple() | ast.Set() | ast.List()):
                return [node.value]
        return []

    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if (nodes := suspects(node)) and names_one(nodes, ast.unparse(node))
    ]


@pytest.mark.parametrize(
    "source",
    [
        'fit.criterion == "log"',
        'id in ("poisson", "relative")',
        "problem.criterion.loss is other",
        "isinstance(criterion, CountCriterion)",
        "fit.criterion != Poisson.id",
        '{"scaled": 1}[id]',
        'COUNTS = ("poisson", "negative-binomial")',
        'match fit.criterion:\n case "log": pass',
    ],
)
def test_the_search_for_branches_finds_each_kind(source):
    assert identity_tests(source) == [1]


def test_no_code_outside_the_criteria_branches_on_which_one_it_has():
    found = {
        path.relative_to(PACKAGE).as_posix(): lines
        for path in PACKAGE.rglob("*.py")
        if path.parent != PACKAGE / "fitting" / "criteria"
        and (lines := identity_tests(path.read_text("utf-8")))
    }
    assert not found
