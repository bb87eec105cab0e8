"""fsolve beside SciPy's, on the same calls."""

import inspect
import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from systems import CIRCLE_ROOT, CIRCLE_START, Counted, Cubic, circle, circle_jacobian, dense_matrix

from newton3p import fsolve


def shifted(x, by=2):
    return x - by


def rootless(x):
    return x * x + 1


CALLS = {
    "plain": (circle, CIRCLE_START, {}),
    "fprime": (circle, CIRCLE_START, {"fprime": circle_jacobian}),
    "col_deriv": (circle, CIRCLE_START, {"fprime": lambda x: circle_jacobian(x).T, "col_deriv": 1}),
    "rough fprime": (circle, CIRCLE_START, {"fprime": lambda x: circle_jacobian(CIRCLE_START)}),
    "fprime of the wrong sign": (circle, CIRCLE_START, {"fprime": lambda x: -circle_jacobian(x)}),
    "scalar start": (shifted, 1, {}),
    "scalar value": (lambda x: x[0] - 2, 1, {}),
    "flat fprime of order 1": (shifted, 1, {"fprime": lambda x: [1]}),
    "matrix start": (shifted, np.ones((2, 3)), {}),
    "integer start": (shifted, (1, 1), {}),
    "fractions": (lambda x: [Fraction(x[0]) - 2], [1.0], {}),
    "single precision": (lambda x: np.float32(x) ** 2 - np.float32(2), [1.0], {}),
    "one argument": (shifted, 1, {"args": 3}),
    "a list is one argument": (shifted, [1, 1], {"args": [3, 4]}),
    "a tuple of arguments": (lambda x, a, b: a * x - b, 1, {"args": (2, 3)}),
    "no root": (rootless, 1, {}),
    "root at infinity": (lambda x: np.exp(-x), 1, {}),
    "start is NaN": (shifted, [np.nan], {}),
    "value is NaN": (lambda x: x * np.nan, [1], {}),
    "maxfev": (circle, CIRCLE_START, {"maxfev": 3}),
    "negative maxfev": (circle, CIRCLE_START, {"maxfev": -3}),
    "maxfev is a float": (circle, CIRCLE_START, {"maxfev": 100.0}),
    "xtol is 0": (shifted, 1, {"xtol": 0}),
    "negative xtol": (circle, CIRCLE_START, {"xtol": -1}),
    "xtol is None": (circle, CIRCLE_START, {"xtol": None}),
    "small factor": (circle, CIRCLE_START, {"factor": 0.01}),
    "factor is 0": (circle, CIRCLE_START, {"factor": 0}),
    "diag": (circle, CIRCLE_START, {"diag": [1, 2]}),
    "zero in diag": (circle, CIRCLE_START, {"diag": [1, 0]}),
    "epsfcn": (circle, CIRCLE_START, {"epsfcn": 1e-4}),
    "negative epsfcn": (circle, CIRCLE_START, {"epsfcn": -1}),
    "epsfcn is text": (circle, CIRCLE_START, {"epsfcn": "a"}),
    "band": (shifted, np.ones(5), {"band": (1, 0)}),
    "band and epsfcn": (shifted, np.ones(5), {"band": (1, 0), "epsfcn": 1e-8}),
    "wide band": (circle, CIRCLE_START, {"band": (5, 5)}),
    "negative band": (circle, CIRCLE_START, {"band": (-1, -1)}),
    "half a band": (circle, CIRCLE_START, {"band": (1,)}),
    "band is a number": (circle, CIRCLE_START, {"band": 1}),
    "too few values": (circle, [1, 1, 1], {}),
    "too many values": (lambda x: [1.0, 2.0, 3.0], [1, 1], {}),
    "a column of values": (lambda x: x[:, None], [1, 1], {}),
    "ragged values": (lambda x: [x[0], x[1:]], [1, 1], {}),
    "fprime is too large": (circle, CIRCLE_START, {"fprime": lambda x: np.eye(3)}),
    "fprime is flat": (circle, CIRCLE_START, {"fprime": lambda x: np.ones(4)}),
    "complex start": (shifted, [1j], {}),
    "empty start": (shifted, [], {}),
    "func is no function": (3, [1], {}),
    "fprime is no function": (shifted, [1], {"fprime": 3}),
    "func raises": (lambda x: 1 // 0, [1], {}),
}


def outcome(solver, func, x0, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            value = solver(func, x0, **keywords)
        except Exception as error:
            value = type(error)
    return value, [(warning.category, warning.filename) for warning in caught]


def layout(info):
    return [(name, type(value), np.shape(value)) for name, value in sorted(info.items())]


@pytest.mark.parametrize("full_output", [False, True])
@pytest.mark.parametrize("name", CALLS)
def test_same_outcome_as_scipy(name, full_output):
    func, x0, keywords = CALLS[name]
    ours, our_warnings = outcome(fsolve, func, x0, full_output=full_output, **keywords)
    theirs, their_warnings = outcome(
        scipy.optimize.fsolve, func, x0, full_output=full_output, **keywords
    )
    assert our_warnings == their_warnings
    if isinstance(theirs, type):
        assert ours is theirs
        return
    succeeded = not their_warnings
    if full_output:
        assert ours[2] == theirs[2]
        assert layout(ours[1]) == layout(theirs[1])
        assert isinstance(ours[3], str) and ours[3]
        ours, theirs, succeeded = ours[0], theirs[0], theirs[2] == 1
    assert (type(ours), ours.shape, ours.dtype) == (type(theirs), theirs.shape, theirs.dtype)
    if succeeded:
        assert_allclose(ours, theirs, rtol=1e-6)


def test_same_signature_as_scipy():
    def parameters(function):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()
        ]

    assert parameters(fsolve) == parameters(scipy.optimize.fsolve)


@pytest.mark.parametrize("solver", [fsolve, scipy.optimize.fsolve])
@pytest.mark.parametrize("has_fprime", [False, True])
def test_infodict_holds_the_qr_of_the_jacobian(solver, has_fprime):
    A = dense_matrix(4)
    F = Counted(lambda x: A @ x - 1)
    x, info, _, _ = solver(
        F, np.ones(4), fprime=(lambda x: A) if has_fprime else None, full_output=1
    )
    R = np.zeros((4, 4))
    R[np.triu_indices(4)] = info["r"]
    if solver is fsolve:
        assert_allclose(info["fjac"].T @ R, A, atol=1e-6)
        assert_allclose(info["qtf"], info["fjac"] @ info["fvec"], atol=1e-25)
    else:  # Its updates on a residual of rounding errors can spoil the last column.
        assert np.median(abs(info["fjac"].T @ R - A)) < 0.1
    assert info["nfev"] == F.calls
    assert np.array_equal(info["fvec"], F(x))


def test_full_output_changes_neither_x_nor_the_start():
    start = np.array(CIRCLE_START)
    assert np.array_equal(fsolve(circle, start), fsolve(circle, start, full_output=True)[0])
    assert start.tolist() == CIRCLE_START


@pytest.mark.parametrize(
    ("func", "keywords"),
    [
        (lambda x: np.exp(-x * x), {"xtol": 1}),
        (lambda x: (x - 1e6) ** 2 + 1, {"xtol": 1e-2}),
        (lambda x: (x - 1e3) ** 2 + 1, {"epsfcn": 1e-2}),
        (lambda x: abs(x - 1e3) + 0.01, {"xtol": 1e-2}),
        (lambda x: x - 1e3 + np.where(x > 1e3, 1, -1), {"xtol": 1e-2}),
        (rootless, {"fprime": lambda x: 1e20 * np.eye(2)}),
    ],
)
def test_no_success_without_a_root(func, keywords):
    x, info, ier, _ = fsolve(func, [1, 1], full_output=True, **keywords)
    assert ier != 1
    assert np.array_equal(info["fvec"], func(x))


def test_a_diode_is_solved_from_every_start():
    def current(v):
        return 1e-12 * math.expm1(v[0] / 0.026) - (5 - v[0]) / 1e3

    exact = scipy.optimize.brentq(lambda v: current([v]), 0, 1, xtol=1e-15)
    for start in np.linspace(0, 1, 21):
        assert_allclose(fsolve(current, start), exact, rtol=1e-7)


def test_maxfev_is_never_exceeded():
    for limit in range(1, 40):
        F = Counted(rootless)
        with pytest.warns(RuntimeWarning, match=f"maxfev = {limit} "):
            fsolve(F, [1, 2], maxfev=limit)
        assert F.calls == limit


def test_factor_limits_the_first_step():
    points = []
    fsolve(lambda x: points.append(x[0]) or x - 1000, 10, factor=0.5)
    assert next(x for x in points if x > 10.01) <= 15


def test_epsfcn_sees_through_noise():
    random = np.random.default_rng(0)
    x = fsolve(lambda x: circle(x) + 1e-5 * random.standard_normal(2), CIRCLE_START, epsfcn=1e-6)
    assert_allclose(x, CIRCLE_ROOT, rtol=1e-4)


def test_band_saves_calls():
    system = Cubic(np.triu(np.tril(dense_matrix(300), 1), -2))
    x, info, ier, _ = fsolve(system, system.start, band=(2, 1), full_output=True)
    assert ier == 1 and info["nfev"] < 100
    assert_allclose(x, system.root, rtol=1e-7)
    R = np.zeros((300, 300))
    R[np.triu_indices(300)] = info["r"]
    assert_allclose(info["fjac"].T @ R, system.jacobian(x), atol=1e-5)


@pytest.mark.parametrize("value", [None, "a", 1j, [np.complex128(1j)]])
def test_values_that_are_not_real_are_refused(value):
    with pytest.raises(TypeError, match="must be real"):
        fsolve(lambda x: value, 1)
