"""What crosses between Python and C: exceptions, signals, threads and arrays."""

import ctypes
import functools
import signal
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.linalg import LinearOperator
from systems import Cubic, dense_matrix, grid_matrix

from newton3p import anderson, fsolve, mplu, root, solve

# The interpreter is given up only for the larger of these.
SYSTEMS = [Cubic(grid_matrix(2)), Cubic(grid_matrix(9))]


def dense_jacobian(s):
    return lambda x: s.jacobian(x).toarray()


def operator(s, wrap):
    return lambda x: LinearOperator((s.n, s.n), wrap(s.jacobian(x).dot), dtype=float)


# Each passes one of the user's functions through `wrap`.
ROUTES = {
    "function": lambda s, wrap: root(wrap(s), s.start).x,
    "dense": lambda s, wrap: root(s, s.start, jac=wrap(dense_jacobian(s))).x,
    "sparse": lambda s, wrap: root(s, s.start, jac=wrap(s.jacobian)).x,
    "product": lambda s, wrap: root(s, s.start, jac=operator(s, wrap)).x,
    "preconditioner": lambda s, wrap: root(s, s.start, preconditioner=wrap(np.copy)).x,
    "setup": lambda s, wrap: root(s, s.start, preconditioner_setup=wrap(lambda *_: None)).x,
    "callback": lambda s, wrap: root(s, s.start, callback=wrap(lambda *_: None)).x,
    "anderson": lambda s, wrap: anderson(wrap(lambda x: x - s(x) / 15), s.start).x,
    "fsolve": lambda s, wrap: fsolve(wrap(s), s.start, full_output=True)[0],
    "fprime": lambda s, wrap: fsolve(s, s.start, (), wrap(dense_jacobian(s)), True)[0],
}


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("route", ROUTES)
def test_an_exception_comes_out_as_itself_and_ends_the_calls(route, system):
    calls = []

    def failing_at(last, error):
        def wrap(function):
            def culprit(*arguments):
                calls.append(None)
                if len(calls) == last:
                    raise error
                return function(*arguments)

            return culprit

        calls.clear()
        return wrap

    ROUTES[route](system, failing_at(0, None))
    for last in {1, 2, (len(calls) + 1) // 2, len(calls)}:
        error = KeyboardInterrupt() if last % 2 else ValueError()
        with pytest.raises(type(error)) as caught:
            ROUTES[route](system, failing_at(last, error))
        assert caught.value is error and len(calls) == last
        assert traceback.extract_tb(error.__traceback__)[-1].name == "culprit"


@pytest.mark.parametrize("route", ROUTES)
def test_a_callback_owns_the_arrays_that_it_is_given(route):
    kept = []

    def wrap(function):
        def keep_and_spoil(*arguments):
            value = function(*arguments)
            for array in arguments:
                if array is not None:
                    array[...] = len(kept)
                    kept.append(array)
            return value

        return keep_and_spoil

    system = SYSTEMS[1]
    assert_allclose(ROUTES[route](system, wrap), system.root, rtol=1e-7)
    assert kept and all((array == k).all() for k, array in enumerate(kept))


def test_a_function_may_reuse_its_output():
    system = SYSTEMS[1]
    out = np.empty(system.n)
    assert_allclose(root(lambda x: np.add(system(x), 0, out=out), system.start).x, system.root)


@pytest.mark.parametrize("n", [10, 300])
def test_ctrl_c_stops_a_function_that_runs_no_python(n):
    """Each step sends the signal from C, and only a check inside the solve keeps it to one."""
    libc = ctypes.PyDLL(None)
    send = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.py_object, ctypes.py_object)
    callback = functools.partial(send(("raise", libc)), signal.SIGINT)
    out = np.zeros(n)
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            root(functools.partial(np.exp, out=out), np.zeros(n), callback=callback)
    finally:
        signal.signal(signal.SIGINT, former)
    assert out.min() > 0.1  # Every step divides it by e.


MATRIX = dense_matrix(400)


@pytest.mark.parametrize("what", ["solve", "mplu", "root"])
def test_other_threads_run_during_a_factorization(what):
    """With no forced switches, a waiting thread runs only if the extension lets it."""
    b = np.ones(400)
    ran_in = []
    main = threading.get_ident()
    done = threading.Event()

    def watch():
        while not done.wait(1e-4):
            ran_in.append(traceback.extract_stack(sys._current_frames()[main], 1)[0].line)

    call = {
        "solve": lambda: solve(MATRIX, b),
        "mplu": lambda: mplu(MATRIX),
        "root": lambda: root(lambda x: MATRIX @ x - 1, b, jac=lambda x: MATRIX),
    }[what]
    name = {"solve": "_core.solve", "mplu": "_core.set_matrix", "root": "_core.run_solver"}[what]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    watcher = threading.Thread(target=watch)
    try:
        watcher.start()
        for _ in range(200):
            call()
            if any(name in line for line in ran_in):
                break
    finally:
        done.set()
        sys.setswitchinterval(interval)
        watcher.join()
    assert any(name in line for line in ran_in)


def test_solves_run_side_by_side():
    systems = [Cubic(dense_matrix(80, seed), seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda s: root(s, s.start, jac=s.jacobian), systems)
        for system, result in zip(systems, results, strict=True):
            assert_allclose(result.x, system.root)
