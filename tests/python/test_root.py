import pickle
import sys

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from systems import CIRCLE_ROOT, CIRCLE_START, Counted, Cubic, circle, circle_jacobian, dense_matrix

from newton3p import Solver, Status, anderson, root, steady_state


def test_result_has_scipys_fields():
    F, J = Counted(circle), Counted(circle_jacobian)
    result = root(F, CIRCLE_START, jac=J)
    assert result.success is True and result.status is Status.OK
    assert_allclose(result.x, CIRCLE_ROOT, rtol=1e-10)
    assert np.array_equal(result.fun, circle(result.x))
    assert (result.nfev, result.njev) == (F.calls, J.calls)
    assert result["nit"] == result.report.iterations == len(result.report.residual_history) - 1
    assert result.report.initial_residual_norm == pytest.approx(np.hypot(*circle(CIRCLE_START)))
    assert "status: OK" in repr(result)
    assert pickle.loads(pickle.dumps(result)).report == result.report
    assert not hasattr(result, "hess")


def test_failure_is_a_result_with_the_best_point():
    result = root(lambda x: x * x + 1, 3)
    assert result.success is False and result.status == Status.LOCAL_MINIMUM
    assert "minimum" in result.message
    assert result.fun == result.x**2 + 1 == pytest.approx(1)


def test_x_has_the_shape_of_the_start():
    target = np.arange(1.0, 7).reshape(2, 3)
    start = np.asfortranarray(target + 0.5)
    result = root(lambda x: np.asfortranarray(x**2 - target**2), start)
    assert_allclose(result.x, target)
    assert result.fun.shape == (2, 3)
    assert np.array_equal(start, target + 0.5)


@pytest.mark.parametrize(
    "form",
    [
        np.ascontiguousarray,
        np.asfortranarray,
        np.ndarray.tolist,
        np.float32,
        lambda J: J.astype(">f8"),
        lambda J: J[::-1, ::-1].copy()[::-1, ::-1],
        lambda J: np.repeat(J, 2, axis=1)[:, ::2],
    ],
)
def test_dense_jacobians_of_every_layout(form):
    system = Cubic(dense_matrix(70) + np.triu(np.ones((70, 70)), 1) / 4)
    result = root(system, system.start, jac=lambda x: form(system.jacobian(x)))
    assert result.success and result.nit <= 7
    assert_allclose(result.x, system.root, rtol=1e-9)


def test_function_may_return_its_jacobian():
    both = Counted(lambda x, scale: (scale * np.array(circle(x)), scale * circle_jacobian(x)))
    result = root(both, CIRCLE_START, args=2, jac=True)
    assert_allclose(result.x, CIRCLE_ROOT, rtol=1e-10)
    assert both.calls <= result.nfev + 1


@pytest.mark.parametrize(
    "bounds", [(None, -1), (-5, [-1]), ([-np.inf], -1), scipy.optimize.Bounds(-5, -1)]
)
@pytest.mark.parametrize("has_jacobian", [False, True])
def test_nothing_is_called_outside_the_bounds(bounds, has_jacobian):
    seen = []
    jac = (lambda x: seen.append(x[0]) or 2 * x) if has_jacobian else None
    result = root(lambda x: seen.append(x[0]) or x * x - 4, 3, jac=jac, bounds=bounds)
    assert_allclose(result.x, -2)
    assert max(seen) <= -1


def test_nan_asks_for_a_shorter_step():
    assert_allclose(root(lambda x: np.log(x) if x > 0 else np.nan, 10).x, 1)


def test_a_masked_value_is_not_a_root():
    assert_allclose(root(np.ma.log, [10, 10]).x, 1)
    assert not root(lambda x: np.ma.masked, 10).success


def test_callback_sees_each_step_and_can_stop():
    seen = []
    result = root(circle, CIRCLE_START, callback=lambda x, f: seen.append((x, f)) or True)
    assert result.success and len(seen) == result.nit
    assert all(np.array_equal(f, circle(x)) for x, f in seen)

    def stop(x, f):
        raise StopIteration

    result = root(circle, CIRCLE_START, callback=stop)
    assert (result.status, result.nit, result.success) == (Status.STOPPED_BY_MONITOR, 1, False)


def test_options_reach_the_library():
    system = Cubic(dense_matrix(40))
    assert root(system, system.start, max_iterations=1).status == Status.ITERATION_LIMIT
    tight = root(system, system.start)
    assert root(system, system.start, tol=1e-2).nit < tight.nit
    assert root(system, system.start, atol=1e3).nit == 0
    report = root(
        system,
        system.start,
        typical_x=2,
        globalization="trust-region",
        jacobian_precision="single",
        jacobian_reuse="broyden",
        linear={"factor_precision": "half", "kernel": "portable"},
    ).report
    assert report.status == Status.OK
    assert (report.first_jacobian_precision, report.first_factor_precision) == ("single", "half")
    assert (report.jacobian_reuse, report.kernel) == ("broyden", "portable")


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"x0": []}, ValueError, "empty"),
        ({"x0": [1, np.nan]}, ValueError, r"x\[1\] is nan"),
        ({"x0": [1, np.nan], "jac": circle_jacobian}, ValueError, r"x\[1\] is nan"),
        ({"x0": [1, 1j]}, TypeError, "x0 must be real"),
        ({"fun": lambda x: x + 0j}, TypeError, "must be real"),
        ({"fun": lambda x: x[:1]}, ValueError, r"shape \(1,\)"),
        ({"jac": lambda x: np.ones(4)}, ValueError, r"shape \(4,\)"),
        ({"jac": lambda x: 1j * np.eye(2)}, TypeError, "must be real"),
        ({"jac": "2-point"}, TypeError, "jac must be"),
        ({"bounds": (2, 1)}, ValueError, "bounds"),
        ({"bounds": (2, 1), "jac": lambda x: 1 // 0}, ValueError, "bounds"),
        ({"jac": True, "fun": np.sin}, TypeError, "the pair"),
        ({"bounds": [(0, 4), (3, 9)]}, ValueError, "not a pair for each"),
        ({"bounds": 3}, ValueError, "bounds must be"),
        ({"bounds": ([0, 0, 0], 9)}, ValueError, r"lower has shape \(3,\)"),
        ({"tol": -1}, ValueError, "tolerance"),
        ({"tol": "small"}, TypeError, "a real number"),
        ({"max_iterations": -1}, ValueError, "max_iterations"),
        ({"max_iterations": 2.5}, TypeError, "an integer"),
        ({"restarts": "no"}, TypeError, "True, False or None"),
        ({"globalization": "dogleg"}, ValueError, "'line-search'"),
        ({"maxiter": 3}, TypeError, "max_iterations"),
        ({"linear": {"speed": 3}}, TypeError, "speed"),
        ({"linear": {"kernel": "abacus"}}, ValueError, "abacus"),
        ({"typical_x": 0}, ValueError, "typical_x"),
        ({"band": (0, 0), "jac_sparsity": np.eye(2)}, ValueError, "must agree"),
        ({"band": (-1, 0)}, ValueError, "bandwidth"),
        ({"jacobian_kind": "banded"}, ValueError, "needs band"),
        ({"jac_sparsity": np.eye(3)}, ValueError, "jac_sparsity has shape"),
        ({"preconditioner": "ilu"}, TypeError, "preconditioner"),
    ],
)
def test_bad_arguments(keywords, error, words):
    with pytest.raises(error, match=words):
        root(**{"fun": circle, "x0": CIRCLE_START, **keywords})


def test_solver_repeats_itself_and_takes_other_sizes():
    solver = Solver(lambda x, a: x**3 - a)
    first = solver.solve([1, 2], 8)
    assert_allclose(solver.solve(np.ones(5), 27).x, 3)
    assert_allclose(first.x, 2)
    assert np.array_equal(solver.solve([1, 2], 8).x, first.x)


def test_solver_keeps_its_factors_until_reset():
    system = Cubic(dense_matrix(500))  # where factors are worth keeping on every kernel
    solver = Solver(lambda x, t: system(x) - t, lambda x, t: system.jacobian(x), keep_factors=True)
    results = [solver.solve(system.root, t) for t in (0.01, 0.02)]
    solver.reset()
    results.append(solver.solve(system.root, 0.02))
    assert all(result.success for result in results)
    assert [result.report.factorizations for result in results] == [1, 0, 1]


def test_solver_keeps_its_own_copy_of_the_options():
    upper, linear = np.full(2, 9.0), {"kernel": "".join(["port", "able"])}
    solver = Solver(lambda x: x - 5, bounds=(0, upper), linear=linear)
    solver.solve([1, 1])
    name = linear.pop("kernel")
    unshared = "".join(["port", "able"])
    assert sys.getrefcount(name) > sys.getrefcount(unshared)
    upper[:] = 2
    assert_allclose(solver.solve([1, 1]).x, 5)


def test_solver_refuses_to_be_reentered_and_recovers():
    solver = Solver(lambda x, inner: solver.solve(x, False).x if inner else x - 1)
    with pytest.raises(RuntimeError, match="middle of a solve"):
        solver.solve(0, True)
    assert_allclose(solver.solve(0, False).x, 1)


def test_solves_nest():
    assert_allclose(root(lambda a: root(lambda x: x**3 - a, 1, tol=1e-15).x - 2, 5).x, 8)


def test_steady_state_is_the_stable_one():
    def bistable(x):
        return x**3 - x

    assert_allclose(root(bistable, 0.1).x, 0, atol=1e-10)
    assert_allclose(steady_state(bistable, 0.1).x, 1)
    result = steady_state(lambda x: [bistable(x[0]), x[1] - 2 * x[0]], [-0.1, 0], mass=[1, 0])
    assert_allclose(result.x, [-1, -2])


def test_anderson_beats_the_plain_iteration():
    rates = np.linspace(0.5, 0.99, 6).reshape(2, 3)
    G = Counted(lambda x, b: rates * x + b)
    result = anderson(G, np.ones((2, 3)), args=2.0, depth=8)
    assert result.success and result.nfev == G.calls < 150
    assert_allclose(result.x, 2 / (1 - rates), rtol=1e-9)
    assert_allclose(result.fun, result.x - G(result.x, 2.0), atol=1e-13)


def test_anderson_reports_failure_and_bad_options():
    result = anderson(lambda x: x + 1 + x * x, 1, max_iterations=20, bounds=(-3, 3))
    assert not result.success
    assert_allclose(result.fun, -1 - result.x**2)
    with pytest.raises(ValueError, match="damping"):
        anderson(np.cos, 1, damping=2)
    with pytest.raises(TypeError, match="mass"):
        anderson(np.cos, 1, mass=1)
