"""A x = b by refining the answers of low-precision factors."""

import threading
from typing import Any, Literal, NoReturn, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._matrices import Matrix, as_matrix
from ._options import Array, LinearOptions, SparseMatrix, check_names
from ._results import LinearError, LinearReport, Status

_HAS_BEST_ITERATE = (Status.STAGNATED, Status.ITERATION_LIMIT, Status.INACCURATE)


def _right_side(b: object, n: int, dtype: np.dtype[Any], name: str = "b") -> Array:
    """b by columns, in its own precision or the matrix's, whichever is finer."""
    B = _core.as_real(b, name)
    if B.ndim not in (1, 2) or len(B) != n:
        raise ValueError(f"{name} has shape {B.shape}, and should have ({n},) or ({n}, k).")
    return np.asfortranarray(B, np.promote_types(B.dtype, dtype))


def _fail(
    code: int,
    message: str,
    inputs: dict[str, Array],
    x: Array | None = None,
    report: LinearReport | None = None,
) -> NoReturn:
    status = Status(code)
    if status == Status.INPUT_NOT_FINITE:
        # The library would name the entry in the transpose of a row-major matrix.
        for name, array in inputs.items():
            for place in np.argwhere(~np.isfinite(array))[:1]:
                message = f"{name}{place.tolist()} is {array[tuple(place)]}."
                raise ValueError(message)
    if status == Status.OUT_OF_MEMORY:
        raise MemoryError(message)
    if status == Status.UNSUPPORTED:
        raise NotImplementedError(message)
    if status < Status.OUT_OF_MEMORY and status != Status.NOT_FACTORED:
        raise ValueError(message)
    error = LinearError(message)
    error.status, error.report = status, report
    error.x = x if status in _HAS_BEST_ITERATE else None
    raise error


def _answer(
    X: Array, fields: dict[str, Any], inputs: dict[str, Array], full_output: bool
) -> Array | tuple[Array, LinearReport]:
    if fields["status"] != Status.OK:
        _fail(fields["status"], fields["message"], inputs, X, LinearReport(**fields))
    return (X, LinearReport(**fields)) if full_output else X


class MPLU:
    """A matrix and its low-precision factors, as made by mplu().

    Threads may share one, and then take turns.

    Attributes
    ----------
    shape, dtype : those of the matrix.
    """

    shape: tuple[int, int]
    dtype: np.dtype[Any]

    def __init__(self, A: ArrayLike | SparseMatrix, **options: Unpack[LinearOptions]) -> None:
        self._options: dict[str, Any] = dict(options)
        check_names(self._options, LinearOptions)
        self._lock = threading.RLock()
        self._matrix = as_matrix(A)
        self._handle = self._create(self._matrix)
        self.shape = (self._matrix.n, self._matrix.n)
        self._set(self._matrix, keeps_factors=False)

    def _create(self, matrix: Matrix) -> object:
        if line := matrix.empty_line():
            _fail(Status.SINGULAR, f"A is singular: {line} has no entries.", {})
        return _core.create_mplu(matrix.n, self._options, matrix.pattern)

    def _set(self, matrix: Matrix, keeps_factors: bool) -> None:
        self._matrix, self.dtype = matrix, matrix.entries.dtype
        status, message = _core.set_matrix(self._handle, matrix.entries, keeps_factors)
        if status != Status.OK:
            _fail(status, message, matrix.dense())

    def _take(self, A: object, keeps_factors: bool) -> None:
        matrix = as_matrix(A)
        if matrix.n != self.shape[0]:
            raise ValueError(f"A has order {matrix.n}, and the factors have {self.shape[0]}.")
        with self._lock:
            if not matrix.has_layout_of(self._matrix):
                self._handle = self._create(matrix)
            self._set(matrix, keeps_factors and matrix.is_transposed == self._matrix.is_transposed)

    def refactor(self, A: ArrayLike | SparseMatrix) -> None:
        """Factor another matrix of the same order, in the same storage.

        A sparse one with the same pattern keeps the ordering too. After a failure, refactor again
        before the next solve.
        """
        self._take(A, keeps_factors=False)

    def update(self, A: ArrayLike | SparseMatrix) -> None:
        """Take a nearby matrix, and keep the factors until new ones would be cheaper."""
        self._take(A, keeps_factors=True)

    @overload
    def solve(
        self, b: ArrayLike, *, transpose: bool = ..., full_output: Literal[False] = ...
    ) -> Array: ...
    @overload
    def solve(
        self, b: ArrayLike, *, transpose: bool = ..., full_output: Literal[True]
    ) -> tuple[Array, LinearReport]: ...
    def solve(
        self, b: ArrayLike, *, transpose: bool = False, full_output: bool = False
    ) -> Array | tuple[Array, LinearReport]:
        """Solve A x = b, or A.T x = b, as newton3p.solve() does."""
        B = _right_side(b, self.shape[0], self.dtype)
        X = np.empty_like(B)
        with self._lock:
            fields = _core.solve_factored(self._handle, self._side(transpose), B, X)
        return _answer(X, fields, {"b": B}, full_output)

    def apply(self, r: ArrayLike, *, transpose: bool = False) -> Array:
        """The factors' rough solution of A z = r, with no refinement: a preconditioner."""
        R = _right_side(r, self.shape[0], self.dtype, "r")
        Z = np.empty_like(R)
        with self._lock:
            status, message = _core.apply_factors(self._handle, self._side(transpose), R, Z)
        if status != Status.OK:
            _fail(status, message, {"r": R})
        return Z

    def condition(self) -> float:
        """Estimate the condition number in the infinity norm, from about five solves."""
        with self._lock:
            estimate, (status, message) = _core.condition(self._handle, self._side(False))
        if status != Status.OK:
            _fail(status, message, {})
        return estimate

    def forward_error(self, b: ArrayLike, x: ArrayLike, *, transpose: bool = False) -> float:
        """Estimate a bound on the relative error of x, or of its worst column."""
        X = _right_side(x, self.shape[0], self.dtype, "x")
        B = _right_side(b, self.shape[0], X.dtype)
        X = X.astype(B.dtype, copy=False)
        with self._lock:
            bound, (status, message) = _core.forward_error(
                self._handle, self._side(transpose), B, X
            )
        if status != Status.OK:
            _fail(status, message, {"b": B, "x": X})
        return bound

    @property
    def factor_precision(self) -> str:
        """The precision of the factors held now."""
        with self._lock:
            return _core.mplu_info(self._handle)[0]

    @property
    def factorizations(self) -> int:
        """How many factorizations there have been, those that a solve called for included."""
        with self._lock:
            return _core.mplu_info(self._handle)[1]

    def _side(self, transpose: bool) -> bool:
        return bool(transpose) != self._matrix.is_transposed


def mplu(A: ArrayLike | SparseMatrix, **options: Unpack[LinearOptions]) -> MPLU:
    """Factor a low-precision copy of A, for many solves.

    The entries of A are not copied, and refinement reads them. After changing them, call
    refactor() or update() before the next solve. The options and exceptions are those of solve().

    >>> lu = mplu([[2, 0], [1, 1]])
    >>> lu.solve([2, 3])
    array([1., 2.])
    """
    return MPLU(A, **options)


@overload
def solve(
    A: ArrayLike | SparseMatrix,
    b: ArrayLike,
    *,
    full_output: Literal[False] = ...,
    **options: Unpack[LinearOptions],
) -> Array: ...
@overload
def solve(
    A: ArrayLike | SparseMatrix,
    b: ArrayLike,
    *,
    full_output: Literal[True],
    **options: Unpack[LinearOptions],
) -> tuple[Array, LinearReport]: ...
def solve(
    A: ArrayLike | SparseMatrix,
    b: ArrayLike,
    *,
    full_output: bool = False,
    **options: Unpack[LinearOptions],
) -> Array | tuple[Array, LinearReport]:
    """Solve A x = b to the accuracy of numpy.linalg.solve, with the cheapest factors that serve.

    Parameters
    ----------
    A : a real square matrix, dense or sparse. An array of floats or doubles is not copied, in
        either memory order, and is never written.
    b : a vector, or a matrix with a right-hand side in each column.
    full_output : return (x, LinearReport).
    **options : see LinearOptions.

    Returns
    -------
    x, with the shape of b. It is float32 if A and b both are, and float64 otherwise.

    Raises
    ------
    LinearError : a numpy.linalg.LinAlgError, if A is singular or x does not pass its test.
    TypeError, ValueError : for complex or non-finite input, and other bad arguments.

    Examples
    --------
    >>> solve([[2, 0], [1, 1]], [2, 3])
    array([1., 2.])
    """
    given: dict[str, Any] = dict(options)
    check_names(given, LinearOptions)
    matrix = as_matrix(A)
    B = _right_side(b, matrix.n, matrix.entries.dtype)
    X = np.empty_like(B)
    if B.size == 0 and not full_output:
        return X
    if matrix.pattern or B.dtype != matrix.entries.dtype:
        lu = MPLU(matrix, **options)  # type: ignore[arg-type]
        return lu.solve(B, full_output=True) if full_output else lu.solve(B)
    fields = _core.solve(matrix.is_transposed, matrix.entries, B, X, given)
    return _answer(X, fields, matrix.dense() | {"b": B}, full_output)
