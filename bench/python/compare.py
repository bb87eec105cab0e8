"""Times the Python package beside NumPy and SciPy, and prints Markdown tables.

Contenders take turns, and each time is the least of the rounds. An iterative method of SciPy's
is stopped at the first step at which every unknown is within 1e-10 of itself, which a user could
not know, and so it pays for no stopping test. Errors are measured from our answer after one more
Newton step, taken by NumPy or SciPy with the exact Jacobian.
"""

import argparse
import contextlib
import math
import os
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

import newton3p

Array = NDArray[np.floating[Any]]
Function = Callable[[Array], Any]
Contenders = dict[str, Callable[[], Any]]

ACCURACY = 1e-10
POOLS_SPIN = 0.15  # seconds for which one contender's idle threads would slow the next
PATIENCE = 20  # a peer that takes this many times as long as we do is left out


def least_times(contenders: Contenders, rounds: int, repeats: int = 1) -> dict[str, float]:
    times = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        for name, run in contenders.items():
            time.sleep(POOLS_SPIN if repeats == 1 else 0)
            start = time.perf_counter()
            for _ in range(repeats):
                run()
            times[name] = min(times[name], (time.perf_counter() - start) / repeats)
    return times


def print_table(title: str, heading: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(f"\n## {title}\n")
    for row in (heading, ["---"] + ["--:"] * (len(heading) - 1), *rows):
        print("|", " | ".join(row), "|", flush=True)


def error_of(x: Array, exact: Array) -> float:
    return float(np.max(np.abs(x.ravel() / exact.ravel() - 1)))


# ---- Linear systems ----


def linear_row(name: str, A: Any, peer: Callable[..., Array], rounds: int) -> list[str]:
    b = A @ np.ones(A.shape[0])
    times = least_times(
        {"ours": partial(newton3p.solve, A, b), "peer": partial(peer, A, b)}, rounds
    )
    errors = [np.abs(solver(A, b) - 1).max() for solver in (newton3p.solve, peer)]
    return [
        name,
        *(f"{1e3 * seconds:.0f}" for seconds in times.values()),
        f"{times['peer'] / times['ours']:.2f}",
        *(f"{error:.0e}" for error in errors),
    ]


LINEAR_HEADING = ("Matrix", "newton3p, ms", "Peer, ms", "Speed", "Our error", "Its error")


def dense(size: int | None, rounds: int) -> None:
    n = size or 4096
    t = np.arange(1, n + 1) / (n + 1)
    green = np.eye(n) - np.minimum.outer(t, t) * (1 - np.maximum.outer(t, t)) / (n + 1)
    gaussian = np.random.default_rng(0).standard_normal((n, n))
    rows = [
        linear_row(f"{name}, {order} order", np.asarray(A, order=order), np.linalg.solve, rounds)
        for name, A in (("I - G", green), ("Gaussian entries", gaussian))
        for order in ("C", "F")
    ]
    print_table(f"solve beside numpy.linalg.solve, n = {n}", LINEAR_HEADING, rows)


def sparse(size: int | None, rounds: int) -> None:
    side = size or 300
    line = scipy.sparse.diags_array([-1.2, 2, -0.8], offsets=[-1, 0, 1], shape=(side, side))
    A = scipy.sparse.kronsum(line, line, format="csc")
    rows = [
        linear_row(order, A, partial(scipy.sparse.linalg.spsolve, permc_spec=order), rounds)
        for order in ("COLAMD", "MMD_AT_PLUS_A")
    ]
    title = f"solve beside spsolve, convection-diffusion on {side} x {side}"
    print_table(title, ("Its ordering", *LINEAR_HEADING[1:]), rows)


# ---- Nonlinear systems from F alone ----


class Finished(Exception):
    pass


class Counted:
    def __init__(self, function: Function) -> None:
        self.function = function
        self.calls = 0

    def __call__(self, x: Array) -> Any:
        self.calls += 1
        return self.function(x)


def iterate(F: Function, x0: Array, method: str, is_done: Callable[[Array], bool]) -> None:
    """Runs a method such as "krylov minres" until told to stop, or until it breaks down."""

    def callback(x: Array, _f: Array) -> None:
        if is_done(x):
            raise Finished

    name, _, inner = method.partition(" ")
    options: dict[str, Any] = {"fatol": 0, "ftol": 0, "maxfev": 10**6}
    if name != "df-sane":
        options = {"fatol": 1e-300, "maxiter": 10**5}
        options["jac_options"] = {"method": inner} if inner else {}
    with contextlib.suppress(Finished, ArithmeticError, ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        scipy.optimize.root(F, x0, method=name, callback=callback, options=options)


def errors_by_step(F: Function, x0: Array, method: str, exact: Array, limit: float) -> list[float]:
    errors = []
    deadline = time.perf_counter() + limit

    def within_time(x: Array) -> Any:
        if time.perf_counter() > deadline:
            raise Finished
        return F(x)

    def is_done(x: Array) -> bool:
        errors.append(error_of(x, exact))
        return errors[-1] <= ACCURACY

    iterate(within_time, x0, method, is_done)
    return errors


def take_steps(F: Function, x0: Array, method: str, steps: int) -> None:
    left = iter(range(steps - 1, -1, -1))
    iterate(F, x0, method, lambda _: next(left) == 0)


ITERATIVE = (
    *("krylov lgmres", "krylov gmres", "krylov bicgstab", "krylov cgs", "krylov minres"),
    *("df-sane", "anderson", "broyden1", "broyden2"),
)


def from_f_alone(
    title: str, F: Function, x0: Array, newton_step: Function, rounds: int, has_default: bool
) -> None:
    result = newton3p.root(F, x0)
    assert result.success, result.message
    exact = result.x - newton_step(result.x)
    ours = f"newton3p ({result.report.jacobian_kind})"
    contenders: Contenders = {ours: partial(newton3p.root, F, x0)}
    outcomes = {ours: (result.nfev, error_of(result.x, exact))}
    limit = min(PATIENCE * result.report.total_seconds, 5 + 2 * result.report.total_seconds)
    left_out = []
    for method in ITERATIVE:
        counted = Counted(F)
        errors = errors_by_step(counted, x0, method, exact, limit)
        if errors and errors[-1] <= ACCURACY:
            contenders[method] = partial(take_steps, F, x0, method, len(errors))
            outcomes[method] = counted.calls, errors[-1]
        else:
            left_out.append(method)
    times = least_times(contenders, rounds)
    if has_default:
        start = time.perf_counter()
        default = scipy.optimize.root(F, x0)
        times["hybr, the default; one round"] = time.perf_counter() - start
        outcomes["hybr, the default; one round"] = default.nfev, error_of(default.x, exact)
    rows = [
        [
            name,
            f"{1e3 * times[name]:.1f}",
            f"{times[name] / times[ours]:.2f}",
            f"{calls}",
            f"{e:.0e}",
        ]
        for name, (calls, e) in outcomes.items()
    ]
    print_table(title, ("Method", "ms", "Time / ours", "Calls of F", "Error"), rows)
    if left_out:
        print(f"\nNot within {ACCURACY:g} after {limit:.2g} s: {', '.join(left_out)}.")


def heq(size: int | None, rounds: int) -> None:
    n = size or 2000
    mu = (np.arange(n) + 0.5) / n
    kernel = 0.99 / (2 * n) * mu[:, None] / np.add.outer(mu, mu)

    def F(h: Array) -> Any:
        return h - 1 / (1 - kernel @ h)

    def newton_step(h: Array) -> Any:
        return np.linalg.solve(np.eye(n) - kernel / (1 - kernel @ h)[:, None] ** 2, F(h))

    title = f"root on the H-equation, n = {n}, c = 0.99"
    from_f_alone(title, F, np.ones(n), newton_step, rounds, has_default=True)


def bratu_on(side: int, rounds: int) -> None:
    heat = 6 / (side + 1) ** 2

    def F(u: Array) -> Array:
        f: Array = 4 * u - heat * np.exp(u)
        f[1:] -= u[:-1]
        f[:-1] -= u[1:]
        f[:, 1:] -= u[:, :-1]
        f[:, :-1] -= u[:, 1:]
        return f

    def newton_step(u: Array) -> Any:
        line = scipy.sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(side, side))
        J = scipy.sparse.kronsum(line, line) - scipy.sparse.diags_array(heat * np.exp(u.ravel()))
        return scipy.sparse.linalg.spsolve(J, F(u).ravel()).reshape(u.shape)

    title = f"root on Bratu's problem, {side} x {side}, lambda = 6"
    from_f_alone(title, F, np.zeros((side, side)), newton_step, rounds, has_default=False)


def bratu(size: int | None, rounds: int) -> None:
    for side in [size] if size else [100, 200]:
        bratu_on(side, rounds)


# ---- fsolve ----


def broyden_tridiagonal(x: Array) -> Array:
    f: Array = (3 - 2 * x) * x + 1
    f[1:] -= x[:-1]
    f[:-1] -= 2 * x[1:]
    return f


def fsolve(_size: int | None, rounds: int) -> None:
    A = 3 * np.eye(10) + np.random.default_rng(0).standard_normal((10, 10)) / 3
    problems: dict[str, tuple[Function, Any]] = {
        "circle and exponential, n = 2": (
            lambda x: [x[0] ** 2 + x[1] ** 2 - 4, math.exp(x[0]) - x[1]],
            [1, 1],
        ),
        "Broyden tridiagonal, n = 2": (broyden_tridiagonal, -np.ones(2)),
        "Broyden tridiagonal, n = 10": (broyden_tridiagonal, -np.ones(10)),
        "dense cubic, n = 10": (lambda x: A @ x + x**3 - 2, np.zeros(10)),
    }
    rows = []
    for name, (F, x0) in problems.items():
        solvers = {"ours": newton3p.fsolve, "peer": scipy.optimize.fsolve}
        assert np.allclose(*(solver(F, x0) for solver in solvers.values()))
        plain, full = (
            least_times(
                {key: partial(solver, F, x0, full_output=flag) for key, solver in solvers.items()},
                10 * rounds,
                repeats=20,
            )
            for flag in (False, True)
        )
        ratios = (f"{times['ours'] / times['peer']:.2f}" for times in (plain, full))
        rows.append([name, *(f"{1e6 * seconds:.0f}" for seconds in plain.values()), *ratios])
    heading = ("Problem", "newton3p, us", "SciPy, us", "Time / SciPy's", "With full_output")
    print_table("fsolve beside SciPy's", heading, rows)


def main() -> None:
    sections = {section.__name__: section for section in (dense, sparse, heq, bratu, fsolve)}
    parser = argparse.ArgumentParser(prog="scripts/bench python", description=__doc__)
    parser.add_argument("section", nargs="?", choices=sections, help="all of them by default")
    parser.add_argument("--size", type=int, help="the order, or the side of the mesh")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    kernel = newton3p.solve([[1]], [1], full_output=True)[1].kernel
    print(
        f"NumPy {np.__version__}, SciPy {scipy.__version__}, newton3p {newton3p.__version__} "
        f"on the kernel {kernel}, {len(os.sched_getaffinity(0))} cores"
    )
    for name in [arguments.section] if arguments.section else sections:
        sections[name](arguments.size, arguments.rounds)


if __name__ == "__main__":
    main()
