"""Plan files and `mmpps control`."""

import json
import math
from dataclasses import replace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import mmpps
from mmpps.cli.main import main
from mmpps.control.plan_file import plan_text, read_plan
from mmpps.control.setup import Action, ControlSetup, Economics, Scenario, Search
from mmpps.places import RESOURCES
from mmpps.workflows.control import run_plan

EXAMPLES = RESOURCES / "examples"
SOYBEAN = (EXAMPLES / "soybean.toml").read_text(encoding="utf-8")
APHIDS = 'model = "aphid-hss"\nuntil = 16\n[parameters]\nNmax = 69\nb = 0.74\ntmax = 8.6\n'


def acting(action, plan=SOYBEAN):
    return f'{plan}\n[[scenario]]\nname = "mine"\naction = [{{ {action} }}]\n'


@pytest.fixture
def control(tmp_path, capsys):
    def run(text, *flags):
        path = tmp_path / "plan.toml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        status = main(["control", str(path), *flags])
        return status, *capsys.readouterr()

    return run


def test_the_json_has_the_promised_keys(control):
    status, out, err = control(SOYBEAN, "--json")
    natural, chemical, *rest = json.loads(out, parse_constant=pytest.fail)["scenarios"]
    assert (status, len(rest)) == (0, 4)
    assert (natural["name"], natural["rises_above_threshold"], natural["action_times"]) == ("natural", [], [])
    found = [chemical[key] for key in ("prey_peak", "predator_peak", "pest_days")]
    assert found == pytest.approx([765.825, 111.191, 6194.9], rel=1e-5)
    assert chemical["rises_above_threshold"] == pytest.approx([41.105], abs=5e-4)
    assert chemical["action_times"] == [24]
    assert "resurgence" in err


def test_the_text_has_the_table_and_a_plain_warning(control):
    status, out, _ = control(SOYBEAN.encode("utf-8-sig"))
    assert status == 0
    assert "always above" in out
    assert "“chemical” causes a resurgence" in out


def test_the_papers_plan_says_what_the_paper_showed(control):
    said = json.loads(control(SOYBEAN, "--json")[1])["headline"]
    assert said.startswith("“chemical” kills the enemies and brings the worse resurgence: a peak of 766")
    assert "“biological” spares them, and its peak is lower: 402" in said


def test_a_lost_crop_is_called_that(control):
    prices = "price = 10\ncrop_yield = 100\nloss_per_pest_day = 0.002\nchemical_cost = 5\nselective_cost = 5"
    found = json.loads(control(f"{SOYBEAN}[economics]\n{prices}\nrelease_cost = 5", "--best", "--json")[1])
    for text in (found["recommendation"], found["best_plan"]["answer"]):
        assert text.startswith("The crop is lost")
        assert "nothing is best" not in text


def test_counts_that_end_over_the_threshold_get_one_headline_and_no_certainty(tmp_path):
    counts = (EXAMPLES / "soybean_caterpillar.csv").as_posix()
    plan = f'model = "lotka-volterra"\ndata = "{counts}"\ntime_unit = "day"\nuntil = 100\nthreshold = 20\n'
    (tmp_path / "fitted.toml").write_text(plan, encoding="utf-8")
    result = mmpps.run_plan(tmp_path / "fitted.toml", best=True)
    text, found = " ".join(str(result).split()), result.to_dict()
    assert text.count("Best plan: Selective agent on day 34") == 1
    own = found["fit"]["derived"]["peak_size"]
    for entry in (found["scenarios"][0], found["best_plan"]["scenario"]):
        assert entry["uncertainty"]["prey_peak"] == [own["lower"], own["upper"]]
    for wrong in ("nothing is best", "best of these scenarios", "100%", ">99%"):
        assert wrong not in text


def test_an_unreliable_fit_that_cannot_be_run_still_gets_the_threshold_rule(control, tmp_path):
    (tmp_path / "up.csv").write_text("time,count,remarks\n0,1,\n1,30,sprayed\n2,2,\n3,4,\n4,35,\n5,90,\n")
    plan = 'formula = "N\' = r*N^2"\ndata = "up.csv"\nuntil = 12\nthreshold = 30\n[parameters]\nN0 = 1\n'
    status, out, _ = control(plan)
    assert status == 1
    assert out.startswith("The last count, 90 at time 5, has reached the threshold of 30: treat")


def test_counts_too_few_to_fit_still_get_the_threshold_rule(control, tmp_path):
    (tmp_path / "one.csv").write_text("time,count\n7,45\n")
    status, out, _ = control('model = "aphid-hss"\ndata = "one.csv"\nuntil = 40\nthreshold = 30\n', "--json")
    assert status == 1
    assert "has reached the threshold of 30: treat" in json.loads(out)["recommendation"]


def test_the_table_is_exported_with_a_users_text_inert(control, tmp_path):
    report = tmp_path / "table.csv"
    assert control(SOYBEAN.replace('"release"', '"=1+1"'), "--report", str(report))[0] == 0
    text = report.read_text(encoding="utf-8-sig")
    assert "765.82" in text
    assert ",=1+1" not in text


REFUSED = [
    (acting("at = 5, kill_prey = 1.5"), "Scenario “mine”, action 1: kill_prey is 1.5"),
    (acting("at = 5, kill_predator = -0.1"), "kill_predator"),
    (acting("at = 150, kill_prey = 0.5"), "at is 150, outside the period"),
    (acting("at = -1, kill_prey = 0.5"), "outside the period"),
    (acting("at = 5, kil_prey = 0.5"), "“kil_prey” is an unknown key. Did you mean kill_prey?"),
    (acting("kill_prey = 0.5"), "either at or when_prey_above"),
    (acting("at = 5, when_prey_above = 9, release = 1"), "either at or when_prey_above"),
    (acting("at = 5"), "does nothing"),
    (acting("at = 5, release = -2"), "release"),
    (acting('at = "5", release = 2'), "at must be a finite number"),
    (acting("at = nan, release = 2"), "at must be a finite number"),
    (acting("at = 5, release = true"), "release must be a finite number"),
    (acting("at = 5, delay = 2, release = 2"), "delay goes only with when_prey_above"),
    (acting("at = 2025-01-05, release = 2"), "needs origin"),
    (acting("when_prey_above = 9, max_times = 1.5, release = 2"), "max_times must be a whole number"),
    (acting("when_prey_above = 9, max_times = 0, release = 2"), "max_times"),
    (acting("at = 5, kill_prey = 0.5, half_life = 3"), "half_life needs residual_prey"),
    (acting("at = 5, kill_prey = 0.5, top_up_to = 9"), "top_up_to needs release"),
    (
        acting("at = 5, kill_prey = 0.5, release = 2, top_up_to = 9"),
        "top_up_to goes only with a plain release",
    ),
    (acting("at = 5, release = 2, top_up_to = 0"), "top_up_to is 0"),
    (acting('at = 5, release = 2, kind = ["x"]'), "kind cannot be"),
    (acting("at = 0, every = 0.01, release = 0.001"), "Scenario “mine”: Action 1 would fire more than"),
    (acting("at = 5, release = 2", APHIDS), "release needs an enemy"),
    ("treshold = 3\n" + SOYBEAN, "treshold"),
    (SOYBEAN + "colour = 3\n", "colour"),
    (SOYBEAN + "[economics]\nprice = -1\n", "price"),
    (SOYBEAN + '[best_plan]\ngoal = "most"\n', "goal cannot be “most”"),
    (SOYBEAN + "[best_plan]\ntreatments = 99\n", "treatments"),
    (SOYBEAN.replace("until = 100", "until = 0"), "until is 0"),
    (SOYBEAN.replace("until = 100", ""), "until"),
    (APHIDS.replace("until = 16", "until = 1e8"), "period is too long"),
    (APHIDS.replace("until = 16", "until = 5e4"), "too long to simulate: until is 50,000"),
    (SOYBEAN.replace("until = 100", "until = 1e9"), "The period is too long"),
    (SOYBEAN.replace("until = 100", "until = 1e308"), "is too long"),
    (
        'formula = "N\'=r-d*t"\nuntil = 100\n[parameters]\nr = 5\nd = 0.5\nN0 = 1',
        "negative density by day 20",
    ),
    (SOYBEAN + "[economics]\nloss_percent = 120\n", "loss_percent is 120%"),
    (SOYBEAN + "[economics]\nloss_at = 0\n", "loss_at is 0"),
    (SOYBEAN + "[economics]\nloss_percent = 5\nloss_per_pest_day = 0.1\n", "either loss_per_pest_day or"),
    (SOYBEAN + '[best_plan]\npreventive = "yes"\n', "preventive"),
    (SOYBEAN.replace("beta = 0.00288", ""), "needs a value for beta"),
    (SOYBEAN.replace("beta =", "zeta = 1\nbeta ="), "zeta"),
    (SOYBEAN.replace("x0 = 32", "x0 = -32"), "x0"),
    (SOYBEAN.replace("lotka-volterra", "lotka"), "no model “lotka”"),
    (APHIDS.replace("aphid-hss", "logistic"), "growth curve"),
    (APHIDS.replace("b = 0.74", "b = 400"), "no pest at the start"),
    ('formula = "__import__(1)"\nuntil = 5', "formula"),
    ('model = "aphid-hss"\ndata = "absent.csv"\nuntil = 5', "absent.csv"),
    ("scenario = 3\n" + APHIDS, "scenario must be a list of tables"),
    ("model = \n", "line 1"),
    ("", "needs a model"),
    (b"\x89PNG\xff\x00", "not a plan"),
]


@pytest.mark.parametrize(("plan", "named"), REFUSED, ids=[named for _, named in REFUSED])
def test_impossible_input_gets_one_message_that_names_it(control, plan, named):
    status, out, err = control(plan, "--json")
    assert (status, out) == (2, "")
    assert named in err
    assert len(err.splitlines()) == 1


@pytest.mark.parametrize("birth", [0.74, -0.2])
def test_an_aphid_plan_may_give_the_mechanism(control, birth):
    plan = f'model = "aphid-hss"\nstart = 2\nuntil = 16\n[parameters]\nlambda = {birth}\ndelta = 0.004\n'
    (found,) = json.loads(control(plan + "N0 = 0.5\n[[scenario]]\n", "--json")[1])["scenarios"]
    solved = solve_ivp(
        lambda _, s: [(birth - 0.004 * s[1]) * s[0], s[0]], (2, 16), [0.5, 0], rtol=1e-10, atol=1e-12
    )
    assert found["pest_days"] == pytest.approx(solved.y[1, -1], rel=1e-7)
    assert found["predator_peak"] is None


def test_a_plan_may_type_its_model(control):
    plan = 'formula = "N\' = r*N"\nuntil = 10\nthreshold = 2\n[parameters]\nr = 0.1\nN0 = 1\n[[scenario]]\n'
    (found,) = json.loads(control(plan, "--json")[1])["scenarios"]
    assert found["rises_above_threshold"] == pytest.approx([10 * math.log(2)])


def test_a_plan_on_a_calendar_answers_in_dates(capsys):
    assert main(["control", str(EXAMPLES / "soybean_mixed.toml"), "--json"]) == 0
    weekly = json.loads(capsys.readouterr().out)["scenarios"][-1]
    assert weekly["action_dates"][:2] == ["2025-12-01", "2025-12-08"]


def test_a_plan_with_counts_is_fitted_and_has_ranges_and_a_best_plan():
    result = run_plan(EXAMPLES / "mustard_aphid.toml")
    untreated = result.assessment.untreated
    assert round(untreated.outcome.prey_peak, 3) == 69.100
    assert untreated.uncertainty.prey_peak[0] < 69.1 < untreated.uncertainty.prey_peak[1]
    returns = [entry.outcome.net_return for entry in result.assessment.scenarios]
    assert result.best_plan.plan.outcome.net_return >= max(returns)


def test_counts_that_allow_no_fit_exit_with_1(control, tmp_path):
    (tmp_path / "zeros.csv").write_text("time,count\n" + "".join(f"{day},0\n" for day in range(8)))
    status, out, _ = control('model = "aphid-hss"\ndata = "zeros.csv"\nuntil = 9\n', "--json")
    assert (status, json.loads(out)) == (1, {"scenarios": []})


def test_a_saved_plan_reads_back_the_same(tmp_path):
    plan = read_plan(EXAMPLES / "soybean_mixed.toml")
    system, setup = plan.system(), plan.setup(plan.axis)
    odd = Scenario(
        '"a\\b" \n\x7f 🐛',
        (Action(at=1e-7), Action("é", "release", at=3, release=1e22, max_times=2, not_before=2)),
    )
    setup = replace(
        setup,
        scenarios=(*setup.scenarios, odd),
        presets=(Action("mine", kill_prey=1 / 3),),
        economics=Economics(price=2.5, currency="₹", loss_percent=20, loss_at=50),
        search=Search("cost", "chemical", 3, 4.0, preventive=True),
    )
    path = tmp_path / "saved.toml"
    path.write_text(plan_text(system, setup, 20.0), encoding="utf-8")
    again = read_plan(path)
    assert (again.setup(again.axis), again.axis, again.values) == (setup, plan.axis, plan.values)


AWKWARD = [
    "",
    "[scenario]",
    "[[preset]]\nname = 1",
    '"""',
    "'''",
    "\\u0041\\",
    "# no",
    "\r\n\t\0\x7f",
    "x" * 120,
]
NAMES = st.sampled_from(AWKWARD) | st.text()
NUMBERS = st.floats(-1e299, 1e299) | st.integers(0, 100).map(float)
ACTIONS = st.builds(
    Action,
    name=NAMES,
    kind=st.sampled_from([None, "chemical", "release"]),
    at=st.none() | NUMBERS,
    max_times=st.none() | st.integers(1, 10**6),
    set_prey=st.none() | NUMBERS,
    release=st.just(0.0) | NUMBERS,
    dose=st.just(1.0) | NUMBERS,
)
SETUPS = st.builds(
    ControlSetup,
    until=NUMBERS,
    scenarios=st.lists(st.builds(Scenario, NAMES, st.lists(ACTIONS, max_size=3).map(tuple)), max_size=3).map(
        tuple
    ),
    presets=st.lists(ACTIONS, max_size=2).map(tuple),
    economics=st.builds(Economics, price=st.none() | NUMBERS, currency=NAMES),
    search=st.builds(Search, treatments=st.integers(1, 6), earliest=st.none() | NUMBERS),
)


@given(SETUPS, st.none() | NUMBERS)
@example(
    ControlSetup(9.0, tuple(Scenario(n, (Action(n),)) for n in AWKWARD), tuple(map(Action, AWKWARD))), None
)
def test_any_saved_plan_reads_back_equal_and_can_be_added_to(tmp_path_factory, setup, threshold):
    system, path = read_plan(EXAMPLES / "soybean.toml").system(), tmp_path_factory.mktemp("any") / "a.toml"
    path.write_bytes((text := plan_text(system, setup, threshold)).encode())
    again = read_plan(path)
    assert (again.setup(again.axis), again.heading.threshold) == (setup, threshold)
    path.write_bytes(f'{text}[[scenario]]\nname = "more"\n[[preset]]\nrelease = 1\n'.encode())
    more = read_plan(path).setup(again.axis)
    assert (more.scenarios, more.presets[:-1]) == ((*setup.scenarios, Scenario("more")), setup.presets)


def test_a_saved_plan_is_laid_out_as_in_the_manual():
    plan = read_plan(EXAMPLES / "soybean.toml")
    scenarios = (Scenario("natural"), Scenario("spray", (Action(at=24.0, kill_prey=0.9),)))
    text = plan_text(plan.system(), ControlSetup(100.0, scenarios), 20.0)
    assert "until = 100\nthreshold = 20\n\n[parameters]\na = 0.216\n" in text
    assert text.endswith(
        '[[scenario]]\nname = "natural"\n\n'
        '[[scenario]]\nname = "spray"\naction = [\n  { at = 24, kill_prey = 0.9 },\n]\n'
    )
