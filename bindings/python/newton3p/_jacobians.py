"""Between what the user's `jac` returns and what the library asks for."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ._options import Array
from ._sparse import Pattern, is_sparse

Function = Callable[..., Any]


class PatternGrew(Exception):
    """The Jacobian has entries that the solver's pattern lacks."""


def kind_of(jacobian: object) -> str:
    if is_sparse(jacobian):
        return "sparse"
    return "matrix-free" if hasattr(jacobian, "matvec") else "dense"


class Paired:
    """Splits a function that returns F and its Jacobian together."""

    def __init__(self, function: Function) -> None:
        self._function = function
        self._x: Array | None = None
        self._jacobian: object = None

    def residual(self, x: Array, *args: object) -> object:
        point = x.copy()
        pair = self._function(x, *args)
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError("With jac=True, fun must return the pair (F, Jacobian).")
        f, self._jacobian = pair
        self._x = point
        return f

    def jacobian(self, x: Array, *args: object) -> object:
        if self._x is None or not np.array_equal(x, self._x):
            self.residual(x, *args)
        return self._jacobian


class Jacobian:
    """The user's `jac` during one solve, called once for each point."""

    def __init__(self, jac: Function, args: tuple[object, ...]) -> None:
        self._jac = jac
        self._args = args
        self._value: Any = None
        self.x: Array | None = None

    def at(self, x: Array, *_args: object) -> Any:
        if self.x is None or not np.array_equal(x, self.x):
            self._value = None  # Two large matrices need not be alive at once.
            point = x.copy()
            self._value = self._jac(x, *self._args)
            self.x = point
        return self._value

    def dense(self, x: Array, *_args: object) -> object:
        value = self.at(x)
        self._value = self.x = None  # The library takes a copy, and needs room for its factors.
        return value.toarray() if is_sparse(value) else value

    def values(self, pattern: Pattern, x: Array, *_args: object) -> Array:
        value = self.at(x)
        if not is_sparse(value):
            raise TypeError("jac returned a sparse matrix at first, and must always do so.")
        values = pattern.values(value, "The Jacobian")
        if values is None:
            pattern.include(value, "The Jacobian")
            raise PatternGrew
        return values

    def product(self, x: Array, v: Array, *_args: object) -> object:
        value = self.at(x)
        return value.matvec(v.ravel()) if hasattr(value, "matvec") else value @ v.ravel()

    def callback(self, kind: str, pattern: Pattern | None) -> Function:
        if pattern:
            return partial(self.values, pattern)
        return self.dense if kind == "dense" else self.product


def as_function(preconditioner: Any) -> Function | None:
    """A function stays as it is. An operator or a matrix is applied to the flattened vector."""
    if hasattr(preconditioner, "matvec"):
        return lambda r: preconditioner.matvec(r.ravel())
    if hasattr(preconditioner, "__matmul__"):
        return lambda r: preconditioner @ r.ravel()
    if preconditioner is None or callable(preconditioner):
        return preconditioner  # type: ignore[no-any-return]
    raise TypeError("preconditioner must be a function, a linear operator or a matrix.")
