import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mmpps
from mmpps.cli.main import main
from mmpps.fitting.criteria import CRITERIA
from mmpps.models.catalogue import MODELS
from tests.support import EXAMPLE_FILES

ROOT = Path(__file__).parents[2]
AWKWARD = ROOT / "tests" / "data" / "awkward"
MUSTARD, SOYBEAN = EXAMPLE_FILES / "mustard_aphid.csv", EXAMPLE_FILES / "soybean_caterpillar.csv"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    return run


@pytest.fixture
def fits(run):
    def fits(*arguments, status=0):
        code, out, _ = run("fit", *arguments, "--json")
        assert code == status
        return json.loads(out, parse_constant=pytest.fail)["fits"]

    return fits


def test_models_lists_every_model_and_criterion(run):
    status, out, _ = run("models")
    assert status == 0 and all(id in out for id in (*MODELS, *CRITERIA))
    assert json.loads(run("models", "--json")[1])["models"] == mmpps.list_models()


def test_the_json_has_the_promised_keys(fits):
    (found,) = fits(AWKWARD / "us_dates.csv", "--model", "aphid-hss", "--diagnostics")
    assert {"group", "model", "criterion", "status", "warnings", "n", "objective"} <= set(found)
    assert {"sse", "rmse", "mae", "r2", "aicc", "runs_z", "shapiro_w", "shapiro_p"} <= set(
        found["statistics"]
    )
    assert {"intrinsic_curvature", "parameter_effects_curvature", "skewness", "bias_percent"} <= set(
        found["diagnostics"]
    )
    assert all(
        {"estimate", "se", "lower", "upper"} <= set(q)
        for q in (found["parameters"] | found["derived"]).values()
    )
    assert found["derived"]["peak_time"]["date"] == found["parameters"]["tmax"]["date"] == "2010-01-05"


def test_diagnostics_make_the_intervals_profile_ones(fits):
    size = fits(MUSTARD, "--diagnostics")[0]["parameters"]["Nmax"]
    assert (size["lower"], size["upper"]) == pytest.approx((58.889, 79.828), abs=1e-3)


def test_all_means_the_models_that_suit_the_data(fits):
    assert [f["model"] for f in fits(SOYBEAN, "--model", "all")] == list(MODELS)[:6]
    assert [f["model"] for f in fits(MUSTARD, "--model", "all")] == [
        id for id, model in MODELS.items() if model.family in ("aphid", "growth")
    ]


def test_a_fixed_value_goes_to_the_models_that_have_it(fits):
    sech, bell = fits(MUSTARD, "--model", "aphid-hss,aphid-normal", "--fix", "b=0.7")
    assert (sech["parameters"]["b"]["estimate"], sech["parameters"]["b"]["se"]) == (0.7, None)
    assert bell["objective"] == pytest.approx(609.194, abs=1e-3)


def test_a_formula_may_start_with_a_minus_sign(fits, tmp_path):
    (tmp_path / "line.csv").write_text("t,y\n1,-2.1\n2,-3.9\n3,-6.1\n4,-7.9\n")
    (found,) = fits(tmp_path / "line.csv", "--formula", "-k*t", "--start", "k=1")
    assert found["parameters"]["k"]["estimate"] == pytest.approx((2.1 + 7.8 + 18.3 + 31.6) / 30)


def test_no_fit_is_exit_1_and_an_unreliable_one_is_exit_0(fits):
    assert fits(AWKWARD / "all_zero.csv", status=1)[0]["status"] == "failed"
    (rising,) = fits(AWKWARD / "still_rising.csv")
    assert (rising["status"], rising["derived"]["peak_time"]["estimate"]) == ("unreliable", None)
    assert rising["objective"] > 0 and rising["parameters"]["b"]["estimate"] > 0


def test_one_bad_field_does_not_stop_the_rest(fits, tmp_path):
    rows = [f"A,{line}" for line in MUSTARD.read_text().split()[1:]] + ["B,1,0", "B,2,0"]
    (tmp_path / "two.csv").write_text("\n".join(["field,time,count", *rows]))
    found = fits(
        tmp_path / "two.csv",
        "--group",
        "field",
        "--diagnostics",
        "--bootstrap",
        "50",
        "--report",
        tmp_path / "a.xlsx",
    )
    assert [(f["group"], f["status"]) for f in found] == [("A", "ok"), ("B", "failed")]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["fit", "nowhere.csv"], "nowhere.csv"),
        (["fit", AWKWARD / "typo_in_count.csv"], "7O.48"),
        (["fit", AWKWARD / "ambiguous_dates.csv"], "--date-order"),
        (["fit", MUSTARD, "--model", "hss"], "aphid-hss"),
        (["fit", MUSTARD, "--model", "pianka"], "enemy"),
        (["fit", MUSTARD, "--criterion", "best"], "least-squares"),
        (["fit", MUSTARD, "--fix", "b"], "NAME=VALUE"),
        (["fit", MUSTARD, "--fix", "b=nan"], "not a number"),
        (["fit", MUSTARD, "--fix", "z=1"], "no parameter “z”"),
        (["fit", MUSTARD, "--fix", "b=1", "--fix", "b=2"], "two values"),
        (["fit", MUSTARD, "--formula", "a*t.real"], "character 4"),
        (["fit", MUSTARD, "--report", "out.docx"], ".pdf"),
        (["fit", MUSTARD, "--report", MUSTARD], "overwrite"),
        (["fit", MUSTARD, "--bootstrap", "3"], "refits"),
        (["fit"], "FILE"),
        (["fti", MUSTARD], "neither a file nor"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(run, arguments, words):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err


def test_a_project_is_fitted_with_its_own_model_and_threshold(fits):
    (found,) = fits(ROOT / "tests" / "project" / "saved" / "version_1.mmpps")
    assert found["n"] == 14 and "threshold of 20" in found["answer"]


def test_subcommands_load_no_qt():
    code = (
        "import sys; from mmpps.cli.main import main; main(sys.argv[1:]); sys.exit('PySide6' in sys.modules)"
    )
    for arguments in (["fit", MUSTARD, "--diagnostics"], ["control", EXAMPLE_FILES / "soybean.toml"]):
        done = subprocess.run(
            [sys.executable, "-c", code, *arguments], cwd=ROOT, capture_output=True, check=False
        )
        assert done.returncode == 0 and done.stdout


def test_the_api_gives_what_the_commands_print(run):
    plan, season, history = (
        EXAMPLE_FILES / name
        for name in ("soybean.toml", "simulated_this_season.csv", "simulated_earlier_seasons.csv")
    )
    for result, arguments in (
        (
            mmpps.fit(MUSTARD, "aphid-normal", criterion="log"),
            ["fit", MUSTARD, "--model", "aphid-normal", "--criterion", "log"],
        ),
        (mmpps.run_plan(plan), ["control", plan]),
        (
            mmpps.forecast(season, history, threshold=40),
            ["forecast", season, "--history", history, "--threshold", "40"],
        ),
    ):
        assert result.to_dict() == json.loads(run(*arguments, "--json")[1])
        assert str(result) == run(*arguments)[1]


def test_the_api_takes_columns():
    data = mmpps.counts([1, 2, 3, 4, 5, 6, 7, 8], [2, 9, None, 70, 58, 21, 6, 1], time_unit="week")
    (found,) = mmpps.fit(data).fits
    peak = found.derived["peak_time"]
    assert (found.n, found.status) == (7, "ok") and isinstance(peak, mmpps.Quantity)
    assert found.predict([peak.estimate]).item() == pytest.approx(found.parameters["Nmax"].estimate)
    assert all(hasattr(mmpps, name) for name in mmpps.__all__)
    with pytest.raises(mmpps.InputError, match="differ in length"):
        mmpps.counts([1, 2], [1])


def documented(language):
    return [
        pytest.param(block, id=f"{page.stem}-{index}")
        for page in PAGES
        for index, block in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)
        )
    ]


@pytest.fixture
def beside_the_resources(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@pytest.mark.parametrize("block", [p for p in documented("console") if "$ mmpps " in p.values[0]])
def test_the_documented_commands_run_and_print_what_is_shown(block, run, beside_the_resources):
    for command, shown in re.findall(r"^\$ mmpps (.*)\n((?:[^$].*\n)*)", block.replace("\\\n", " "), re.M):
        arguments = shlex.split(command, comments=True)
        if arguments[0] == "self-test" or re.search(r"\.(pdf|html)\b", command):
            # These start Qt, which must not happen inside a process that the window's tests share.
            done = subprocess.run(
                [sys.executable, "-m", "mmpps", *arguments],
                capture_output=True,
                encoding="utf-8",
                check=False,
            )
            status, out, err = done.returncode, done.stdout, done.stderr
        else:
            status, out, err = run(*arguments)
        assert status == 0, err
        for line in shown.splitlines():
            assert " ".join(line.strip(" …").split()) in " ".join((err + out).split())


@pytest.mark.parametrize("block", [p for p in documented("python") if "import mmpps\n" in p.values[0]])
def test_the_documented_programs_run(block, beside_the_resources):
    done = subprocess.run([sys.executable, "-c", block], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_in_the_manual_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_a_report_may_be_the_json_document(run, tmp_path):
    status, out, _ = run("fit", MUSTARD, "--json", "--report", tmp_path / "fit.json")
    assert status == 0 and (tmp_path / "fit.json").read_text(encoding="utf-8") == out


def test_a_missing_enemy_column_names_its_flag(run):
    status, out, error = run("fit", MUSTARD, "--model", "lotka-volterra")
    assert status == 2 and not out and "--predator" in error
