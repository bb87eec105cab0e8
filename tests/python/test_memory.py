"""No call leaks objects or references, whether it succeeds or not."""

import contextlib
import gc
import sys
import tracemalloc
import weakref

import numpy as np
import pytest
import scipy.sparse as sp

from newton3p import Solver, anderson, check_jacobian, fsolve, mplu, root, solve

X = np.array([1.0, 2.0])
VALUE = np.zeros(2)
EYE = np.eye(2)
SPARSE = sp.csr_array(EYE)
SINGLE = np.float32(EYE)
COMPLEX = np.array([1j, 1], dtype=object)
TOKEN = object()
WATCHED = (X, VALUE, EYE, SPARSE, SINGLE, COMPLEX, TOKEN, np.dtype(float), np.dtype(np.float32))


def line(x, *_):
    return np.subtract(x, 3, out=VALUE)


def stop(x, f):
    raise StopIteration


CALLS = {
    "root": lambda: root(line, X, TOKEN, bounds=(0, 9), linear={"kernel": "portable"}),
    "list": lambda: root(lambda x: [x[0] - 3], 1),
    "dense": lambda: root(line, X, TOKEN, jac=lambda x, _: SINGLE),
    "sparse": lambda: root(line, X, jac=lambda x: SPARSE),
    "matrix-free": lambda: root(line, X, preconditioner=EYE, preconditioner_setup=lambda *_: TOKEN),
    "stopped": lambda: root(line, X, callback=stop),
    "raises": lambda: root(lambda x, _: 1 // 0, X, TOKEN),
    "bad shape": lambda: root(lambda x: EYE, X),
    "bad Jacobian": lambda: root(line, X, jac=lambda x: X),
    "complex": lambda: root(lambda x: COMPLEX, X),
    "bad option": lambda: root(line, X, typical_x=X, eta=TOKEN),
    "refused": lambda: root(line, X, typical_x=X, eta=2),
    "masked": lambda: root(lambda x: np.ma.masked, 1),
    "check": lambda: check_jacobian(line, X, TOKEN, lambda x, _: EYE),
    "anderson": lambda: anderson(lambda x, _: VALUE, X, TOKEN),
    "fsolve": lambda: fsolve(line, X, TOKEN, full_output=True),
    "fprime": lambda: fsolve(line, X, TOKEN, lambda x, _: EYE, full_output=True),
    "solve": lambda: solve(EYE, X, full_output=True),
    "singular": lambda: solve(0 * EYE, X),
    "mplu": lambda: (lu := mplu(EYE), lu.update(SINGLE), lu.forward_error(X, lu.solve(X))),
    "sparse mplu": lambda: (lu := mplu(SPARSE), lu.condition(), lu.apply(X), lu.factorizations),
}


def repeat(call, times):
    for _ in range(times):
        with contextlib.suppress(ArithmeticError, TypeError, ValueError):
            call()
    gc.collect()
    sys._clear_type_cache() if sys.version_info < (3, 13) else sys._clear_internal_caches()
    return tracemalloc.get_traced_memory()[0], [sys.getrefcount(item) for item in WATCHED]


@pytest.fixture(autouse=True, scope="module")
def tracing():
    gc.freeze()  # Collections then pass over all that has been imported.
    tracemalloc.start()
    yield
    tracemalloc.stop()
    gc.unfreeze()


@pytest.mark.parametrize("name", CALLS)
def test_nothing_leaks(name):
    memory, counts = repeat(CALLS[name], 50)
    later_memory, later_counts = repeat(CALLS[name], 200)
    assert later_counts == counts
    assert later_memory - memory < 200 * 16  # The smallest object takes more.


def test_a_solver_in_a_cycle_is_collected():
    class Model:
        def residual(self, x):
            return x - 1

    model = Model()
    model.solver = Solver(model.residual)
    assert model.solver.solve(0).success
    reference = weakref.ref(model)
    del model
    gc.collect()
    assert reference() is None
