"""Aphid colonies that rise and collapse within a season."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats
from mmpps.models.builtin.starting_values import trial_peaks
from mmpps.models.builtin.units import DURATION, PER_TIME, PREY, PREY_TIME
from mmpps.models.declaration import MOMENT, Derived, Form, Model, Observed, Parameter, State, Values
from mmpps.models.forms import base_of, restated
from mmpps.words import mark

_APHIDS, _SO_FAR = mark("Aphids"), mark("Cumulative density so far")
_SIZE = Parameter("Nmax", mark("Size of the peak"), PREY)
_TIME = Parameter("tmax", mark("Time of the peak"), MOMENT, "linear", -math.inf)
_RATE = Parameter("b", mark("Growth rate of the young colony"), PER_TIME)
_BIRTH, _DEATH = mark("Birth rate"), mark("Death rate per unit of cumulative density")
_AT_ZERO = mark("Density at time 0")

MECHANISM = mark("Mechanism")
_MATIS, _MODEL_I, _MODEL_II = mark("Matis's form"), mark("Sarada's Model I"), mark("Sarada's Model II")
_ORIGINAL = mark("Prajneshu's original form")

SEASON = (
    Derived("peak_time", mark("Time of the peak"), MOMENT, "linear"),
    Derived("peak_size", mark("Size of the peak"), PREY),
    Derived("fastest_growth_time", mark("Time of fastest growth"), MOMENT, "linear"),
    Derived("spread", mark("Spread of the outbreak"), DURATION),
    Derived("cumulative", mark("Cumulative density"), PREY_TIME),
)


def _season(*formulas: str) -> tuple[Derived, ...]:
    return tuple(replace(term, formula=formula) for term, formula in zip(SEASON, formulas, strict=True))


def _sech_starts(observed: Observed, *_: object) -> Mapping[str, Floats]:
    height, moment, deviation = trial_peaks(observed)
    return {"Nmax": height, "b": np.pi / np.sqrt(3) / deviation, "tmax": moment}


def _normal_starts(observed: Observed, *_: object) -> Mapping[str, Floats]:
    height, moment, deviation = trial_peaks(observed)
    return {"Nmax": height, "g": np.sqrt(0.5) / deviation, "tmax": moment}


def _lopsided_starts(observed: Observed, *_: object) -> Mapping[str, Floats]:
    """Each symmetric trial as it is, then with a fall that is faster and one that is slower."""
    symmetric = _sech_starts(observed)
    ratio = np.concatenate([np.full_like(symmetric["b"], ratio) for ratio in (1.0, 3.0, 1 / 3)])
    trials = {name: np.concatenate([values] * 3) for name, values in symmetric.items()}
    return {**trials, "b": trials["b"] * (1 + 1 / ratio) / 2, "r": ratio}


def _feedback_starts(
    observed: Observed, fixed: Values, count: int, rng: np.random.Generator
) -> Mapping[str, Floats]:
    """Colonies that reach a trial hump's peak on time: there F is about 2·Nmax/b, and births equal deaths."""
    pick = np.arange(count) % 2
    height, moment, deviation = (trial[pick] for trial in trial_peaks(observed))
    rate = np.pi / np.sqrt(3) / deviation * np.exp(rng.normal(-0.2, 0.4, count))
    initial = height / np.cosh(np.minimum(rate * (moment - observed[0][0][0]) / 2, 15)) ** 2
    power = np.full(count, fixed["s"]) if "s" in fixed else rng.uniform(0.7, 3.5, count)
    arrivals = initial * rate * rng.uniform(0, 1, count)
    return {"lambda": rate, "N0": initial, "s": power, "alpha": arrivals, "F": 2 * height / rate}


def _power_starts(
    observed: Observed, fixed: Values, count: int, rng: np.random.Generator
) -> Mapping[str, Floats]:
    trial = _feedback_starts(observed, fixed, count, rng)
    return {**trial, "delta": trial["lambda"] / trial["F"] ** trial["s"]}


def _immigration_starts(
    observed: Observed, _: Values, count: int, rng: np.random.Generator
) -> Mapping[str, Floats]:
    return _power_starts(observed, {"s": 1.0}, count, rng)


_SECH = "Nmax*sech(b*(t - tmax)/2)^2"
_SCALE, _SHIFT = mark("Scale of the curve"), mark("Position of the peak")
_LOG_SCALE, _LOG_SHIFT = mark("Logarithm of the curve's scale"), mark("Position of the peak, as a logarithm")

HSS = Model(
    id="aphid-hss",
    name=mark("Aphid: hyperbolic secant squared"),
    family="aphid",
    summary=mark("The colony is checked by all that it has fed so far, so it rises and falls symmetrically."),
    citation="Prajneshu (1998); Matis et al. (2008)",
    parameters=(_SIZE, _RATE, _TIME),
    curve=_SECH,
    # N′ = (lambda − delta·F)·N, with F counted from the start t0 and lambda the per-capita rate there.
    states=(
        State("N", "N*(b*tanh(b*(tmax - t0)/2) - b^2/(2*Nmax)*F)", _SECH, _APHIDS),
        State("F", "N", "0", _SO_FAR),
    ),
    derived=(
        *_season("tmax", "Nmax", "tmax - ln(2 + sqrt(3))/b", "pi/(sqrt(3)*b)", "4*Nmax/b"),
        Derived("lambda", _BIRTH, PER_TIME, "linear", "b*tanh(b*tmax/2)", MECHANISM, "lambda"),
        Derived("delta", _DEATH, "", "log", "b^2/(2*Nmax)", MECHANISM, "delta"),
        Derived("C", mark("Prajneshu's capacity, 1/δ"), "", "log", "2*Nmax/b^2", MECHANISM, "C"),
        Derived("N0", _AT_ZERO, PREY, "log", "Nmax*sech(b*tmax/2)^2", MECHANISM, "N0"),
        Derived("hss_Nmax", _SIZE.label, PREY, "log", "Nmax", _MATIS, "Nmax"),
        Derived("hss_tmax", _TIME.label, MOMENT, "linear", "tmax", _MATIS, "tmax"),
        Derived("model_i_a", _SCALE, PREY, "log", "4*Nmax*exp(-b*tmax)", _MODEL_I, "a"),
        Derived("model_i_d", _SHIFT, "", "log", "exp(-b*tmax)", _MODEL_I, "d"),
        Derived("model_ii_a", _LOG_SCALE, "", "linear", "ln(4*Nmax) - b*tmax", _MODEL_II, "a"),
        Derived("model_ii_d", _LOG_SHIFT, "", "linear", "-b*tmax", _MODEL_II, "d"),
        Derived("original_a", _SCALE, PREY, "log", "4*Nmax*exp(b*tmax)", _ORIGINAL, "a"),
        Derived("original_d", _SHIFT, "", "log", "exp(b*tmax)", _ORIGINAL, "d"),
    ),
    starts=_sech_starts,
    example={"Nmax": 69.1, "b": 0.743, "tmax": 8.58},
    example_span=(0.0, 16.0),
    published={"Matis et al. (2008), greenbug": {"Nmax": 111.63, "b": 0.355, "tmax": 43.56}},
)


PRAJNESHU = restated(
    Form(
        HSS,
        from_base={"a": "4*Nmax*exp(-b*tmax)", "b": "b", "d": "exp(-b*tmax)"},
        to_base={"Nmax": "a/(4*d)", "b": "b", "tmax": "-ln(d)/b"},
    ),
    replace(
        HSS,
        id="aphid-prajneshu",
        name=mark("Aphid: Prajneshu (Model I)"),
        summary=mark("The hyperbolic secant squared curve, in the parameters of the mustard aphid papers."),
        citation="Prajneshu (1998); Singh et al. (2017)",
        parameters=(Parameter("a", _SCALE, PREY, loose=True), _RATE, Parameter("d", _SHIFT, loose=True)),
        curve="a*exp(b*t)/(1 + d*exp(b*t))^2",
        example={"a": 0.47, "b": 0.743, "d": 0.0017},
        published={},
    ),
)

PRAJNESHU_LOG = restated(
    Form(
        HSS,
        from_base={"a": "ln(4*Nmax) - b*tmax", "b": "b", "d": "-b*tmax"},
        to_base={"Nmax": "exp(a - d)/4", "b": "b", "tmax": "-d/b"},
    ),
    replace(
        HSS,
        id="aphid-prajneshu-log",
        name=mark("Aphid: Prajneshu, logarithmic (Model II)"),
        summary=mark(
            "The hyperbolic secant squared curve, in parameters whose estimates are close to normal."
        ),
        citation="Prajneshu (1998); Sarada, Nonlinear statistical models for pest populations",
        parameters=(
            Parameter("a", _LOG_SCALE, "", "linear", -math.inf),
            _RATE,
            Parameter("d", _LOG_SHIFT, "", "linear", -math.inf),
        ),
        curve="exp(a + b*t)/(1 + exp(d + b*t))^2",
        example={"a": 2.45, "b": 0.48, "d": -3.68},
        published={"Sarada, safflower": {"a": 2.45, "b": 0.48, "d": -3.68}},
    ),
)

# Prajneshu's Tables 1 and 2, for each season from 1976–77: a (which he prints in tens of millions), b and d.
_MUSTARD_TABLES = {
    "yellow": (
        (4890739e7, 1.559, 322580600),
        (2071e7, 0.783, 322581),
        (798e7, 0.857, 163934),
        (38714e7, 1.010, 2702703),
        (97656e7, 1.104, 31250000),
    ),
    "brown": (
        (4844375e7, 1.537, 125000000),
        (208e7, 0.726, 109890),
        (1250e7, 0.916, 416667),
        (45000e7, 1.050, 5000000),
        (2829335e7, 1.353, 1063830000),
    ),
}

PRAJNESHU_ORIGINAL = restated(
    Form(
        HSS,
        from_base={"a": "4*Nmax*exp(b*tmax)", "b": "b", "d": "exp(b*tmax)"},
        to_base={"Nmax": "a/(4*d)", "b": "b", "tmax": "ln(d)/b"},
    ),
    replace(
        PRAJNESHU,
        id="aphid-prajneshu-original",
        name=mark("Aphid: Prajneshu, original (eq. 16)"),
        summary=mark("The hyperbolic secant squared curve, as Prajneshu first wrote it."),
        citation="Prajneshu (1998), eq. 16",
        curve="a*exp(-b*t)/(1 + d*exp(-b*t))^2",
        example={"a": 162500.0, "b": 0.743, "d": 588.0},
        published={
            f"Prajneshu (1998), {seed} mustard {year}–{year - 1899}": {"a": a, "b": b, "d": float(d)}
            for seed, seasons in _MUSTARD_TABLES.items()
            for year, (a, b, d) in enumerate(seasons, 1976)
        },
    ),
)

_BELL = "Nmax*exp(-g^2*(t - tmax)^2)"
NORMAL = Model(
    id="aphid-normal",
    name=mark("Aphid: normal curve"),
    family="aphid",
    summary=mark("The colony's growth rate falls steadily as the host plant ages."),
    citation="Matis et al. (2008)",
    parameters=(_SIZE, Parameter("g", mark("Sharpness of the peak"), PER_TIME), _TIME),
    curve=_BELL,
    states=(State("N", "N*(2*g^2*(tmax - t))", _BELL, _APHIDS),),
    derived=(
        *_season("tmax", "Nmax", "tmax - 1/(sqrt(2)*g)", "1/(sqrt(2)*g)", "sqrt(pi)*Nmax/g"),
        Derived("rmax", mark("Growth rate at time 0"), PER_TIME, "linear", "2*g^2*tmax", MECHANISM, "rmax"),
        Derived("c", mark("Pace of the host's ageing"), PER_TIME, "linear", "1/tmax", MECHANISM, "c"),
        Derived("N0", _AT_ZERO, PREY, "log", "Nmax*exp(-g^2*tmax^2)", MECHANISM, "N0"),
    ),
    starts=_normal_starts,
    example={"Nmax": 67.6, "g": 0.334, "tmax": 8.59},
    example_span=(0.0, 16.0),
    published={"Matis et al. (2008), greenbug": {"Nmax": 111.36, "g": 0.157, "tmax": 43.55}},
)

NORMAL_QUADRATIC = restated(
    Form(
        NORMAL,
        from_base={"a0": "ln(Nmax) - g^2*tmax^2", "a1": "2*g^2*tmax", "a2": "g^2"},
        to_base={"Nmax": "exp(a0 + a1^2/(4*a2))", "g": "sqrt(a2)", "tmax": "a1/(2*a2)"},
    ),
    replace(
        NORMAL,
        id="aphid-normal-quadratic",
        name=mark("Aphid: normal curve, as a quadratic"),
        summary=mark("The normal curve, whose logarithm is a quadratic in the time."),
        citation="Matis et al. (2008), eq. 3",
        parameters=(
            Parameter("a0", mark("Logarithm of the density at time 0"), "", "linear", -math.inf),
            Parameter("a1", mark("Growth rate at time 0"), PER_TIME, "linear", -math.inf),
            Parameter("a2", mark("Half the fall in that rate"), mark("per {time}²")),
        ),
        curve="exp(a0 + a1*t - a2*t^2)",
        example={"a0": -4.03, "a1": 1.919, "a2": 0.1117},
        published={},
    ),
)

RATIO = Parameter("r", mark("Speed of the fall, as a multiple of that of the rise"), loose=True)
# The time from the peak, which runs r times as fast after it.
_CLOCK = "((r + 1)*(t - tmax) + (r - 1)*abs(t - tmax))/2"
_TWO_PIECES = "Nmax*sech(b*((r + 1)*(t - tmax) + (r - 1)*abs(t - tmax))/4)^2"
_NET_RATE, _DECLINE = "(b - b^2/(2*Nmax)*F)", f"tanh(b*{_CLOCK}/2)"

LOPSIDED = Model(
    id="aphid-lopsided",
    name=mark("Aphid: lopsided outbreak"),
    family="aphid",
    summary=mark("The hyperbolic secant squared curve, with a fall that is r times as fast as its rise."),
    citation="After Matis et al. (2008), with a rate of its own for the fall",
    parameters=(_SIZE, _RATE, _TIME, RATIO),
    curve=_TWO_PIECES,
    # The per-capita rate is b − delta·F, with F counted from the colony's founding, and r² times that once negative.
    states=(
        State("N", f"N*((1 + r^2)*{_NET_RATE} + (1 - r^2)*abs{_NET_RATE})/2", _TWO_PIECES, _APHIDS),
        State("F", "N", f"Nmax/b*(2 + (1/r + 1)*{_DECLINE} + (1/r - 1)*abs({_DECLINE}))", _SO_FAR),
    ),
    derived=_season(
        "tmax",
        "Nmax",
        "tmax - ln(2 + sqrt(3))/b",
        "sqrt(pi^2/3*(1 - 1/r + 1/r^2) - (ln(4)*(1 - 1/r))^2)/b",
        "2*Nmax/b*(1 + 1/r)",
    ),
    starts=_lopsided_starts,
    example={"Nmax": 69.1, "b": 0.6, "tmax": 9.5, "r": 2.0},
    example_span=(0.0, 16.0),
)

_FEEDBACK = (Parameter("lambda", _BIRTH, PER_TIME), Parameter("delta", _DEATH, loose=True))
_FIRST = mark("Aphids at the first sampling")

POWER_LAW = Model(
    id="aphid-power-law",
    name=mark("Aphid: power law"),
    family="aphid",
    summary=mark(
        "Deaths grow with a power of all that the colony has fed, so it crashes faster than it rose."
    ),
    citation="Matis et al. (2008)",
    parameters=(
        *_FEEDBACK,
        Parameter("s", mark("Power of the feedback"), lower=0.2, upper=20.0, held=2.0),
        Parameter("N0", _FIRST, PREY, loose=True),
    ),
    states=(State("N", "(lambda - delta*F^s)*N", "N0", _APHIDS), State("F", "N", "0", _SO_FAR)),
    derived=SEASON,
    starts=_power_starts,
    example={"lambda": 0.55, "delta": 1.4e-5, "s": 2.0, "N0": 1.2},
    example_span=(0.0, 16.0),
)

IMMIGRATION = Model(
    id="aphid-immigration",
    name=mark("Aphid: immigration"),
    family="aphid",
    summary=mark("Winged aphids keep arriving, which lifts the start and the end of the season."),
    citation="After Matis et al. (2008), who describe it in words",
    parameters=(
        Parameter("alpha", mark("Arrivals"), mark("{prey} per {time}"), "linear", vanishes=True),
        *_FEEDBACK,
        Parameter("N0", _FIRST, PREY, "linear", vanishes=True),
    ),
    states=(State("N", "alpha + (lambda - delta*F)*N", "N0", _APHIDS), State("F", "N", "0", _SO_FAR)),
    # Arrivals never stop, so the whole outbreak has no finite area or spread.
    derived=SEASON[:3],
    starts=_immigration_starts,
    example={"alpha": 0.3, "lambda": 0.72, "delta": 0.004, "N0": 0.1},
    example_span=(0.0, 16.0),
)

MODELS = (
    HSS,
    PRAJNESHU,
    PRAJNESHU_LOG,
    PRAJNESHU_ORIGINAL,
    NORMAL,
    NORMAL_QUADRATIC,
    LOPSIDED,
    POWER_LAW,
    IMMIGRATION,
)


def counterpart(model: Model) -> Model | None:
    """The curve to set against an aphid model: the normal against the sech², as Matis et al. do, else the sech²."""
    if model.family != "aphid":
        return None
    return NORMAL if base_of(model) is HSS else HSS
