import math
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mmpps.errors import InputError
from mmpps.models.catalogue import MODELS
from mmpps.models.engine import solver
from mmpps.models.engine.tape import curve_tape
from mmpps.models.formula import typeset
from mmpps.models.formula.expression import derivative, evaluate, variable
from mmpps.models.formula.parser import FUNCTIONS, FormulaError, parse, parse_typed
from mmpps.models.typed import TypedModel, build_model


def value(text, **given):
    return float(evaluate([parse_typed(text)], given)[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3*4", 14), ("2^3^2", 512), ("2**-1", 0.5), ("-2^2", -4), ("8/4/2", 1), ("8 - 4 - 2", 2),
        ("exp[0]*(1 + .5e1)", 6), ("2*pi", 2 * math.pi), ("log(exp(3))", 3), ("arctan(1)", math.pi / 4),
        ("3 × 2 − 1", 5),
    ],
)  # fmt: skip
def test_arithmetic_has_the_usual_precedence(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("a*t; import os", 3), ("__import__('os')", 0), ("a.real*t", 1), ("open(t)", 0), ("a*(t + 1", 8), ("a*t)", 3),
        ("2 t", 2), ("a*t +", 5), ("a*exp", 2), ("1,5*t", 1), ("a*slope(t)", 2), ("1e999*t", 0), ("a*t if t else 1", 4),
        ("y = a*t $", 8), ("a*t0*t", 2), ("N' = r*N; F = N", 9), ("N' = r*N\nN' = 2*N", 9),
    ],
)  # fmt: skip
def test_anything_else_is_refused_with_its_position(text, position):
    with pytest.raises(FormulaError, match=f"character {position + 1}:"):
        build_model(TypedModel("mine", text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a*t" + "+t" * 500, "longer than 1000"),
        ("(" * 31 + "a*t" + ")" * 31, "nested more than 30"),
        ("-" * 400 + "a*t", "nested"),
        ("t*" + "*".join(f"p{i}" for i in range(21)), "more than 20 parameters"),
        ("2*t", "no parameter"),
        ("a + b", "does not use the time"),
    ],
)
def test_limits(text, words):
    with pytest.raises(FormulaError, match=words):
        build_model(TypedModel("mine", text))


def test_the_longest_formula_has_second_derivatives():
    model = build_model(TypedModel("long", "a" + "*t/a" * 240))
    second = solver.hessian(model, {"a": 1.0}, np.array([1.0]), 0, ["a"])
    assert second.item() == pytest.approx(239 * 240)


@given(st.text("abt01.+-*/^()[]=;' \nexpdN", max_size=25))
def test_any_text_is_a_model_or_a_clear_refusal(text):
    try:
        model = build_model(TypedModel("mine", text))
    except InputError as error:
        assert "character" in str(error)
    else:
        assert solver.predict(model, model.example, np.array([0.0, 1.0])).shape == (1, 2)


formulas = st.recursive(
    st.sampled_from(["a", "b", "t", "2", "0.5"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*/^"), inner).map(lambda p: f"({p[0]}){p[1]}({p[2]})"),
        inner.map(lambda text: f"-({text})"),
    ),
    max_leaves=8,
)


@given(formulas)
def test_plain_text_reads_back_as_the_same_value(text):
    at = {"a": 1.3, "b": 0.7, "t": 2.1}
    assert value(typeset.plain(parse(text)), **at) == pytest.approx(value(text, **at), nan_ok=True)


@pytest.mark.parametrize(
    "text", [*(f"{name}(a*t + 0.1)" for name in FUNCTIONS), "t^a", "a^t/(a - t)", "-a^2"]
)
def test_the_kernel_and_the_derivatives_agree_with_differences(text):
    times, step = np.array([0.0, 0.4, 1.5]), 1e-5
    out = solver.run(curve_tape((text,), ("a",)), [0.7], times, free=np.array([0]))[:, :, 0]
    below, middle, above = (evaluate([parse(text)], {"a": 0.7 + d, "t": times})[0] for d in (-step, 0, step))
    second = evaluate([derivative(derivative(parse(text), "a"), "a")], {"a": 0.7, "t": times})[0]
    assert out[:, 0] == pytest.approx(middle, rel=1e-13)
    assert out[:, 1] == pytest.approx((above - below) / (2 * step), rel=1e-7, abs=1e-9)
    assert second == pytest.approx((above - 2 * middle + below) / step**2, rel=1e-4, abs=1e-4)


def test_rate_equations_name_their_own_initial_values():
    model = build_model(TypedModel("mine", "dN/dt = (lambda - delta*F)*N\nF' = N"))
    assert model.names == ("lambda", "delta", "N0", "F0")
    assert (model.species, model.parameter("F0").held) == (1, 0)


def test_x_is_the_time_only_where_there_is_no_t():
    assert build_model(TypedModel("", "b2*x + b10 + b1")).names == ("b1", "b2", "b10")
    assert build_model(TypedModel("", "x*t")).names == ("x",)


def test_equations_are_typeset():
    assert typeset.equations_html(MODELS["lotka-volterra-competition"])[0] == (
        "d<i>x</i>/d<i>t</i> = <i>x</i>·(<i>a</i> − γ<sub>1</sub>·<i>x</i> − α·<i>y</i>)"
    )


def test_threads_that_build_one_expression_get_one_object():
    """The solver's warm-up and a first fit do this; two objects for one name broke the tape."""

    def build(_):
        together.wait()
        return [variable(f"raced{i}") for i in range(20_000)]

    usual, together = sys.getswitchinterval(), threading.Barrier(4)
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            built = list(pool.map(build, range(4)))
    finally:
        sys.setswitchinterval(usual)
    assert all(len(set(same)) == 1 for same in zip(*built, strict=True))
