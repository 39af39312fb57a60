"""Prints the tables of docs/validation.md: `python -m benchmarks.validate [--data FOLDER] [--write] [TABLE ...]`."""

import argparse
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from benchmarks import field_counts, nist, simulated
from mmpps.data.reader import read_file
from mmpps.data.series import Series
from mmpps.fitting.diagnostics.profile import with_profile_intervals
from mmpps.fitting.diagnostics.resampling import simulate
from mmpps.fitting.diagnostics.study import diagnose
from mmpps.fitting.fit import fit
from mmpps.fitting.settings import FitSettings
from mmpps.models.catalogue import MODELS, suitable_models
from mmpps.models.engine import solver
from mmpps.report.control.json import control_json
from mmpps.workflows.control import run_plan

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "resources" / "examples"
FILES = {
    "soybean": EXAMPLES / "soybean_caterpillar.csv",
    "mustard": EXAMPLES / "mustard_aphid.csv",
    "potato": EXAMPLES / "potato_aphid.csv",
}
# Within the folder of public data, which docs/validation.md describes.
PUBLIC_FILES = {"lynx–hare": "real/lynx_hare_1900_1920.csv", "Gause": "real/gause_1935_paramecium_yeast.csv"}
Rows = Iterator[Sequence[object]]


def data(name: str, public: Path = Path()) -> Series:
    """An example, or a series in the folder `public`."""
    return read_file(FILES.get(name) or public / PUBLIC_FILES[name]).series()[0]


def shown(*values: float | None, digits: int = 4) -> str:
    return ", ".join("none" if value is None else f"{value:.{digits}g}" for value in values)


def derived(model_id: str, **values: float) -> dict[str, float]:
    terms = MODELS[model_id].derived
    found = solver.formulas(MODELS[model_id], [term.formula for term in terms], values, 0.0)[0]
    return dict(zip((term.name for term in terms), found.tolist(), strict=True))


def soybean_fit() -> Rows:
    model = MODELS["lotka-volterra"]
    (published,) = model.published.values()
    yield "Lotka–Volterra", *model.names, "Mean relative error"
    for label, fixed in (("Paper's estimates", published), ("MMPPS", {})):
        found = fit(data("soybean"), model, FitSettings("relative", fixed))
        yield label, *map(shown, found.vector), shown(found.objective, digits=5)


def soybean_control() -> Rows:
    printed = {"natural": "119, 19, none, 34", "chemical": "614, 87, 43, 68", "biological": "418, 62, 48, 54"}
    yield "Scenario", "Paper", "MMPPS"
    for one in control_json(run_plan(EXAMPLES / "soybean.toml"))["scenarios"]:
        if one["name"] in printed:
            rise = next(iter(one["rises_above_threshold"]), None)
            yield (
                one["name"],
                printed[one["name"]],
                shown(one["prey_peak"], one["predator_peak"], rise, one["cycle_length"]),
            )


def best_known(public: Path) -> Rows:
    known = {
        ("soybean", "least-squares"): "85.290 85.124 183.136 144.789 13.250 11.288",
        ("soybean", "relative"): "0.16615 0.15195 0.28785 0.23572 0.05737 0.05327",
        ("lynx–hare", "least-squares"): "594.745 564.439 6555.14 4731.63 2688.17 2892.52",
        ("Gause", "least-squares"): "24426.7 24426.7 49083.2 34933.3 19579.1 18396.9",
    }
    yield "Data, criterion", "", "L-V", "Competition", "Leslie–Gower", "Pianka", "Holling–Tanner", "Realistic"
    for (name, criterion), values in known.items():
        yield f"{name}, `{criterion}`", "known", *values.split()
        fits = (fit(data(name, public), model, FitSettings(criterion)) for model in suitable_models(2))
        yield "", "MMPPS", *(shown(found.objective, digits=6) for found in fits)


def lynx_hare(public: Path) -> Rows:
    found = with_profile_intervals(
        fit(data("lynx–hare", public), MODELS["lotka-volterra"], FitSettings("log"))
    )
    reference = ("0.5402", "0.02717", "0.7964", "0.02369", "34.60", "5.844")
    yield "", "SciPy", "MMPPS", "95% profile interval"
    for (name, ours), theirs in zip(found.parameters.items(), reference, strict=True):
        yield name, theirs, shown(ours.estimate), shown(ours.lower, ours.upper)
    yield "Objective", "2.01866", shown(found.objective, digits=6), ""


def prajneshu() -> Rows:
    printed = {
        "Yellow": ((1.559, 322580600, 12.567), (0.783, 322581, 16.199), (0.857, 163934, 14.011),
                   (1.010, 2702703, 14.663), (1.104, 31250000, 15.632)),
        "Brown": ((1.537, 125000000, 12.130), (0.726, 109890, 15.988), (0.916, 416667, 14.127),
                  (1.050, 5000000, 14.690), (1.353, 1063830000, 15.362)),
    }  # fmt: skip
    yield "Mustard", "Paper's time to spray", "MMPPS: peak", "MMPPS: fastest growth"
    for seed, seasons in printed.items():
        for year, (b, d, week) in enumerate(seasons, 1976):
            ours = derived("aphid-prajneshu", a=1.0, b=b, d=1 / d)
            weeks = week, ours["peak_time"], ours["fastest_growth_time"]
            yield f"{seed}, {year}–{year - 1899}", *(f"{one:.3f}" for one in weeks)


def singh() -> Rows:
    found = fit(data("mustard"), MODELS["aphid-prajneshu"])
    yield "", "Paper", "MMPPS"
    for name, theirs in (("a", "0.470 (0.25)"), ("b", "0.743 (0.06)"), ("d", "0.001 (0.0009)")):
        ours = found.parameters[name]
        yield f"{name} (standard error)", theirs, f"{shown(ours.estimate)} ({shown(ours.se, digits=3)})"
    s = found.statistics
    yield "RMSE, MAE", "6.51, 5.20", shown(s.rmse, s.mae)
    yield "Runs test, size of Z", "0.52", shown(s.runs_z and abs(s.runs_z))
    yield "Shapiro–Wilk p", "0.49", shown(s.shapiro_p)


def matis() -> Rows:
    sech = derived("aphid-hss", Nmax=111.63, tmax=43.56, b=0.355)
    bell = derived("aphid-normal", Nmax=111.36, tmax=43.55, g=0.157)
    yield "", "Paper", "MMPPS"
    yield "sech²: spread, cumulative density", "5.11, 1258", shown(sech["spread"], sech["cumulative"])
    yield "Normal: spread, cumulative density", "4.50, 1257", shown(bell["spread"], bell["cumulative"])
    yield (
        "Normal: r(t)",
        "13.67 − 0.230t",
        f"{shown(bell['rmax'])} − {shown(bell['rmax'] * bell['c'], digits=3)}t",
    )


def sarada() -> Rows:
    printed = {
        "Estimates of a, b, d": ("0.0018, 0.92, 5.5e-06", "−6.34, 0.92, −12.13"),
        "Standard errors": ("0.0017, 0.08, 5.9e-06", "0.99, 0.08, 1.67"),
        "95% interval of a": ("0.001, 0.007", "−8.17, −4.76"),
        "95% interval of b": ("0.8, 1.07", "0.80, 1.07"),
        "95% interval of d": ("0.000, 0.0002", "−14.03, −10.04"),
        "Intrinsic, parameter-effects curvature": ("0.21, 12.23", "0.21, 0.24"),
        "Marginal curvatures": ("0.78, 0.07, 0.82", "0.08, 0.07, 0.07"),
        "Hougaard skewness": ("", ""),
        "Box bias, %": ("", ""),
        "Simulated skewness of a, d": ("0.61, 0.61", "−0.18, −0.10"),
        "Simulated bias of a, d, %": ("−23.30, −24.02", "0.02, 0.01"),
    }

    def ours(model_id: str) -> list[str]:
        study = diagnose(fit(data("potato"), MODELS[model_id]))
        assert study.curvature is not None
        found, shapes = study.fit.parameters.values(), study.curvature.shapes.values()
        drawn = list(simulate(study.fit).parameters.values())[::2]
        return [
            shown(*(one.estimate for one in found)),
            shown(*(one.se for one in found)),
            *(shown(one.lower, one.upper) for one in found),
            shown(study.curvature.intrinsic, study.curvature.parameter_effects),
            *(
                shown(*(getattr(one, field) for one in shapes), digits=3)
                for field in ("marginal", "skewness", "bias_percent")
            ),
            *(
                shown(*(getattr(one, field) for one in drawn), digits=2)
                for field in ("skewness", "bias_percent")
            ),
        ]

    yield "", "Model I: slides", "MMPPS", "Model II: slides", "MMPPS"
    for (label, theirs), first, second in zip(
        printed.items(), ours("aphid-prajneshu"), ours("aphid-prajneshu-log"), strict=True
    ):
        yield label, theirs[0], first, theirs[1], second


def certified(public: Path) -> Rows:
    def both(digits: tuple[float, float]) -> str:
        return f"{digits[0]:.1f}, {digits[1]:.1f}"

    yield "Problem", "Typed, start 1", "Typed, start 2", "Built in, no starts"
    for name in nist.NAMES:
        problem, built_in = nist.read_problem(public / "nist", name), ""
        if name in nist.BUILT_IN:
            built_in = f"{both(nist.built_in_digits(public / 'nist', name))} (`{nist.BUILT_IN[name][0]}`)"
        yield name, *(both(nist.typed_digits(problem, start)) for start in (1, 2)), built_in


def coverage() -> Rows:
    methods = (
        ("quick", 2000, lambda found: found),
        ("profile", 1000, with_profile_intervals),
        ("bootstrap", 500, simulated.bootstrapped),
    )
    yield "Counts and criterion", "Interval", *simulated.TRUTH
    for name, design in simulated.DESIGNS.items():
        for method, runs, refine in methods:
            if (method, name) != ("bootstrap", "relative"):
                found = simulated.coverage(design, runs, refine)
                shares = (f"{100 * found[key]:.1f}" for key in simulated.TRUTH)
                yield name if method == "quick" else "", method, *shares


def field_ranges() -> Rows:
    yield (
        "Counts",
        "`ok`",
        "Size",
        "Time",
        "Other",
        "Crossing",
        "Curve",
        "New counts",
        "Width of size",
        "Of time",
    )
    for number, (name, design) in enumerate(field_counts.FIELD_DESIGNS.items()):
        found = field_counts.field_coverage(design, 1000 if number < 4 else 300, seed=number)
        size, time, *others = found.width
        least = [min(found.holds[key] for key in others)] if others else [None]
        held = (
            found.holds[size],
            found.holds[time],
            *least,
            *map(found.holds.get, ("crossing", "curve", "new counts")),
        )
        shares = ("" if share is None else f"{100 * share:.0f}" for share in (found.ok, *held))
        yield name, *shares, f"×{found.width[size]:.2f}", f"{found.width[time]:.1f}"


TABLES: dict[str, Callable[..., Rows]] = {
    table.__name__.replace("_", "-"): table
    for table in (
        soybean_fit,
        soybean_control,
        best_known,
        lynx_hare,
        prajneshu,
        singh,
        matis,
        sarada,
        certified,
        coverage,
        field_ranges,
    )
}
NEED_PUBLIC_DATA = {"best-known", "lynx-hare", "certified"}


def markdown(rows: Iterable[Sequence[object]]) -> str:
    header, *body = rows
    lines = ("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *body))
    return re.sub(r"(?<= )-(?=\d)", "−", "\n".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of: {', '.join(TABLES)}")
    parser.add_argument("--write", action="store_true", help="put each table between its marks in docs/")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="the public data: see docs/validation.md")
    args = parser.parse_args()
    if args.data and not args.data.is_dir():
        parser.error(f"no such folder: {args.data}")
    if unknown := set(args.tables) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    for name in args.tables or TABLES:
        if name in NEED_PUBLIC_DATA and not args.data:
            print(f"{name}: not measured, because it needs --data\n")
            continue
        table = markdown(TABLES[name](args.data) if name in NEED_PUBLIC_DATA else TABLES[name]())
        print(f"{name}\n\n{table}\n", flush=True)
        for page in [
            ROOT / "docs" / f"{name}.md" for name in ("validation", "statistics", "ranges") if args.write
        ]:
            before, mark, rest = page.read_text("utf-8").partition(f"<!-- begin: {name} -->")
            if mark:
                page.write_text(f"{before}{mark}\n\n{table}\n\n{rest[rest.index('<!-- end:') :]}", "utf-8")


if __name__ == "__main__":
    main()
