"""Plug-ins that do not compile, and are called as they are."""

import math
import os
import signal
from functools import partial

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.interpolate import interp1d

import tubesim
from tubesim import InputError
from tubesim.correlations.catalogue import find_model
from tubesim.correlations.compiled import callback_of
from tubesim.correlations.reach import fingerprint
from tubesim.numerics import payback
from tubesim.numerics.interpreted import PythonCallback

pytestmark = pytest.mark.usefixtures("own_models")

TUBE = tubesim.load_example("microtube")
FIELDS = ["pressure_drop", "mean_htc", "max_wall_temperature", "charge"]
LAW = {"factor": 4.0, "exponent": 0.7}
FEATURES = ["wall_superheat", "quality"]


def by_flux(p):
    return 4.0 * p.heat_flux**0.7 * (1 + p.quality)


def by_flux_in_python(p):
    return LAW["factor"] * p.heat_flux ** LAW["exponent"] * (1 + p.quality)


def by_superheat(p):
    return 900 * p.wall_superheat**1.5 * (1 + p.quality)


class Trained:
    """Like a regressor of scikit-learn, it takes rows of features and gives an array."""

    def __init__(self, factor):
        self.factor = factor

    def predict(self, rows):
        superheat, quality = np.transpose(rows)
        return self.factor * superheat**1.5 * (1 + quality)

    def __call__(self, p):
        return self.predict([[getattr(p, name) for name in FEATURES]])


def with_model(function, kind="boiling", id="mine", **options):
    tubesim.register(function, kind, id=id, **options)
    return TUBE.updated({f"models.{kind}": id})


def numbers(case):
    summary = tubesim.simulate(case).summary
    return [summary[name] for name in FIELDS]


@pytest.mark.parametrize(
    ("compiled", "plain"), [(by_flux, by_flux_in_python), (by_superheat, Trained(900))]
)
def test_a_python_twin_gives_the_compiled_result_alone_and_on_two_threads(compiled, plain):
    cases = with_model(compiled, id="compiled"), with_model(plain, id="plain")
    kinds = [type(callback_of(find_model("boiling", id))) for id in ("compiled", "plain")]
    assert [kind is PythonCallback for kind in kinds] == [False, True]
    np.testing.assert_allclose(*map(numbers, cases), rtol=1e-9)
    vary = {"flow.mass_flux": "300:900 kg/m2s:40"}
    frames = [tubesim.sweep(case, vary, threads=2) for case in cases]
    assert (frames[1].status == "ok").all()
    np.testing.assert_allclose(frames[0][FIELDS], frames[1][FIELDS], rtol=1e-9)


def test_one_line_says_that_it_is_called_in_python_and_why(caplog):
    case = with_model(by_flux_in_python, id="said_once")
    numbers(case), numbers(case)
    (line,) = [each for each in caplog.messages if "said_once" in each]
    place = f"test_python_plugins.py, line {by_flux_in_python.__code__.co_firstlineno + 1}"
    assert f'plain Python, as compiled code cannot use "LAW" ({place})' in line


def test_it_may_call_evaluate_in_the_middle_of_a_run():
    def through_evaluate(p):
        state = {"pressure": p.pressure, "heat_flux": p.heat_flux}
        return tubesim.evaluate("boiling", "cooper_1984", "R134a", **state)

    case = TUBE.updated({"models.boiling": "cooper_1984"})
    np.testing.assert_allclose(numbers(with_model(through_evaluate)), numbers(case), rtol=1e-9)
    assert find_model("boiling", "mine").needs == ("heat_flux",)


def test_it_may_call_coolprop_and_scipy():
    table = interp1d([300.0, 310.0], [4000.0, 6000.0])
    tubesim.register(
        lambda p: table(PropsSI("T", "P", p.pressure, "Q", 0, "R134a")), "boiling", id="mine"
    )
    found = tubesim.evaluate("boiling", "mine", "R134a", saturation_temperature=305, heat_flux=1e4)
    assert found == pytest.approx(5000, rel=1e-3)


def test_an_object_that_has_changed_is_used_in_the_next_run_and_stops_a_resumption():
    trained = Trained(900)
    case = with_model(partial(Trained.__call__, trained))
    before = numbers(case)[1], fingerprint(find_model("boiling", "mine").function)
    trained.factor = 1800
    # q = C ΔT^2.5, so h goes as C^0.4.
    assert numbers(case)[1] / before[0] == pytest.approx(2**0.4, rel=0.01)
    assert fingerprint(find_model("boiling", "mine").function) != before[1]


def test_its_range_is_checked():
    case = with_model(by_flux_in_python, ranges={"quality": (0, 0.1)})
    assert "boiling_range" in [warning.code for warning in tubesim.simulate(case).warnings]


def test_an_exception_is_reported_with_its_line_and_state():
    table = interp1d([0.0, 0.2], [4000.0, 6000.0])

    def beyond_its_table(p):
        return table(p.quality)

    line = beyond_its_table.__code__.co_firstlineno + 1
    with pytest.raises(InputError, match=f"ValueError .*plugins.py, line {line}, at quality = 0.2"):
        tubesim.simulate(with_model(beyond_its_table))


def test_a_field_that_is_misspelt_in_a_helper_is_reported_with_its_line():
    def helper(point):
        return LAW["factor"] * point.heatflux

    line = helper.__code__.co_firstlineno + 1
    with pytest.raises(InputError, match=f'Did you mean "heat_flux".*line {line}'):
        tubesim.simulate(with_model(lambda p: helper(p)))


@pytest.mark.skipif(os.name == "nt", reason="it sends a POSIX signal")
def test_an_interrupt_stops_the_run_and_leaves_no_result():
    calls = []

    def interrupted(p):
        calls.append(p)
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)
        return 5000.0

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            tubesim.simulate(case := with_model(interrupted))
    finally:
        signal.signal(signal.SIGINT, usual)
    assert len(calls) == 5
    assert math.isfinite(numbers(case)[1])


def test_it_serves_a_march_that_is_not_compiled(monkeypatch):
    expected = numbers(with_model(by_flux, id="compiled"))
    monkeypatch.setattr(payback, "repays", lambda *_: False)
    np.testing.assert_allclose(numbers(with_model(by_flux_in_python)), expected, rtol=1e-9)
