"""Newton's method, pseudo-transient continuation and Anderson acceleration."""

import threading
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._jacobians import Function, Jacobian, Paired, PatternGrew, as_function, kind_of
from ._options import AndersonOptions, Array, NewtonOptions, SparseMatrix, check_names, resolve
from ._results import JacobianCheck, Report, Result, result_of
from ._sparse import Pattern

_SUMMED = (
    *("iterations", "trust_region_steps", "restarts", "residual_evaluations", "products"),
    *("jacobian_evaluations", "factorizations", "linear_steps", "escalations"),
    *("residual_seconds", "jacobian_seconds", "factor_seconds", "solve_seconds", "total_seconds"),
)
_DEFAULT_MAX_ITERATIONS = 500


def _as_tuple(args: object) -> tuple[object, ...]:
    return args if isinstance(args, tuple) else (args,)


def _start(x0: ArrayLike) -> Array:
    x = _core.as_real(x0, "x0")
    if x.size == 0:
        raise ValueError("x0 is empty.")
    return x.reshape(1) if x.ndim == 0 else x


def _joined(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """The report of a solve that was taken up again where it paused."""
    fields = after | {name: before[name] + after[name] for name in _SUMMED}
    for name in ("residual_history", "linear_history"):
        fields[name] = before[name] + after[name][1:]
    return fields | {name: before[name] for name in before if name.startswith(("first", "initial"))}


class Solver:
    """A problem, its options and its work space, for repeated solves.

    The arguments are those of root(). With keep_factors=True each solve starts from the factors
    of the last, which suits continuation and time stepping. A solver serves one solve at a time.

    >>> solver = Solver(lambda x, a: x**2 - a, keep_factors=True)
    >>> [round(float(solver.solve(1.0, a).x[0]), 9) for a in (4, 9)]
    [2.0, 3.0]
    """

    def __init__(
        self,
        fun: Function,
        jac: Function | bool | None = None,
        bounds: object = None,
        jac_sparsity: ArrayLike | SparseMatrix | None = None,
        tol: float | None = None,
        callback: Function | None = None,
        *,
        band: tuple[int, int] | None = None,
        preconditioner: object = None,
        preconditioner_setup: Function | None = None,
        **options: Unpack[NewtonOptions],
    ) -> None:
        self._given: dict[str, Any] = dict(options)
        check_names(self._given, NewtonOptions)
        if not (jac is None or callable(jac) or isinstance(jac, bool | np.bool_)):
            raise TypeError("jac must be a function, True or None.")
        self._fun = fun
        self._jac = jac if callable(jac) else bool(jac)
        self._bounds = bounds
        self._sparsity = jac_sparsity
        self._tol = tol
        self._callback = callback
        self._band = band
        self._preconditioner = as_function(preconditioner)
        self._setup = preconditioner_setup
        self._lock = threading.Lock()
        self.reset()

    def reset(self) -> None:
        """Forget the factors, and all that was learned of the Jacobian."""
        self._claim()
        self._handle: object = None
        self._shape: tuple[int, ...] | None = None
        self._options: dict[str, Any] = {}
        self._pattern: Pattern | None = None
        self._lock.release()

    def solve(self, x0: ArrayLike, args: object = ()) -> Result:
        """Solve fun(x, *args) = 0 from x0."""
        self._claim()
        try:
            return self._solve(_start(x0), _as_tuple(args))
        finally:
            self._lock.release()

    def _claim(self) -> None:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("This solver is in the middle of a solve.")

    def _choose_kind(self, x: Array, jacobian: Jacobian | None) -> str:
        """The kind of Jacobian that the arguments call for, which jac shows by its first value."""
        needs = {
            "banded": self._band is not None,
            "sparse": self._sparsity is not None,
            "matrix-free": self._preconditioner is not None or self._setup is not None,
        }
        kinds = {kind for kind, is_needed in needs.items() if is_needed}
        kinds |= {self._given.get("jacobian_kind") or "auto"} - {"auto"}
        if len(kinds) > 1:
            raise ValueError(
                "band, jac_sparsity, preconditioner and jacobian_kind must agree, and they ask "
                f"for a Jacobian that is {' and '.join(sorted(kinds))}."
            )
        kind = kinds.pop() if kinds else "auto"
        if jacobian is None:
            if kind == "banded" and self._band is None:
                raise ValueError("A banded Jacobian needs band=(lower, upper).")
            return kind
        returned = kind_of(jacobian.at(x))
        if kind in ("auto", returned):
            return returned
        if kind == "matrix-free" or (kind, returned) == ("dense", "sparse"):
            return kind
        if (kind, returned) == ("banded", "sparse"):
            return returned
        raise ValueError(f"The options ask for a {kind} Jacobian, and jac gives a {returned} one.")

    def _prepare(self, x0: Array, jacobian: Jacobian | None) -> None:
        options = resolve(self._given, self._bounds, self._tol, x0.shape)
        x = x0
        if jacobian:
            lower, upper = options.get("lower"), options.get("upper")
            x = x0.astype(np.float64)
            x = x if lower is None else np.maximum(x, lower)
            x = x if upper is None else np.minimum(x, upper)
            if not np.isfinite(x).all() or (lower is not None and (x < lower).any()):
                # The library will refuse the start or the bounds, and say why.
                jacobian = None
        kind = options["jacobian_kind"] = self._choose_kind(x.copy(), jacobian)
        if kind == "banded" and self._band is not None:
            below, above = (min(width, x.size - 1) for width in self._band)
            options |= {"lower_bandwidth": below, "upper_bandwidth": above}
        self._pattern = None
        if kind == "sparse" and (jacobian or self._sparsity is not None):
            self._pattern = Pattern(x.size)
            if self._sparsity is not None:
                self._pattern.include(self._sparsity, "jac_sparsity")
            if jacobian:
                self._pattern.include(jacobian.at(x), "The Jacobian")
        self._options = options

    def _with_pattern(self) -> dict[str, Any]:
        return self._options | {"pattern": self._pattern and self._pattern.for_library()}

    def _create(self, n: int, changes: dict[str, Any]) -> object:
        options = self._with_pattern() | changes
        return _core.create_solver(
            n, options, bool(self._jac), self._preconditioner is not None, self._setup is not None
        )

    def _remaining(self, done: dict[str, Any]) -> dict[str, Any]:
        """The options that refer to the start, as they stand for the rest of a solve."""
        limit = self._options.get("max_iterations") or _DEFAULT_MAX_ITERATIONS
        rtol, atol = self._options.get("rtol") or 0, self._options.get("atol") or 0
        return {
            "max_iterations": max(limit - done["iterations"], 1),
            "rtol": 0,
            "atol": atol + (rtol and rtol * done["initial_residual_norm"]),
        }

    def _functions(self, args: tuple[object, ...]) -> tuple[Function, Jacobian | None]:
        if self._jac is True:
            paired = Paired(self._fun)
            return paired.residual, Jacobian(paired.jacobian, args)
        return self._fun, Jacobian(self._jac, args) if self._jac else None

    def _check(self, x: Array, args: tuple[object, ...]) -> JacobianCheck:
        fun, jacobian = self._functions(args)
        self._prepare(x, jacobian)
        jac = jacobian.callback(self._options["jacobian_kind"], self._pattern) if jacobian else None
        return JacobianCheck(**_core.check_jacobian(fun, x, args, jac, self._with_pattern()))

    def _solve(self, x0: Array, args: tuple[object, ...]) -> Result:
        fun, jacobian = self._functions(args)
        if x0.shape != self._shape:
            self._handle = self._shape = None
            self._prepare(x0, jacobian)
        n = x0.size
        handle = self._handle or self._create(n, {})
        callbacks = (
            fun,
            jacobian.callback(self._options["jacobian_kind"], self._pattern) if jacobian else None,
            self._preconditioner,
            self._setup,
            self._callback,
        )
        self._handle = None  # It is kept only if its pattern still stands.
        x, f, calls, fields = _core.run_solver(handle, x0, args, *callbacks, PatternGrew)
        self._shape = x0.shape
        self._handle = None if x is None else handle
        while x is None or f is None:
            assert jacobian is not None
            del handle  # Its memory goes before the next one is made.
            handle = self._create(n, self._remaining(fields))
            x, f, more, later = _core.run_solver(handle, jacobian.x, args, *callbacks, PatternGrew)
            calls, fields = calls + more, _joined(fields, later)
        return result_of(x, f, calls, Report(**fields))


def root(
    fun: Function,
    x0: ArrayLike,
    args: object = (),
    jac: Function | bool | None = None,
    bounds: object = None,
    jac_sparsity: ArrayLike | SparseMatrix | None = None,
    tol: float | None = None,
    callback: Function | None = None,
    *,
    band: tuple[int, int] | None = None,
    preconditioner: object = None,
    preconditioner_setup: Function | None = None,
    **options: Unpack[NewtonOptions],
) -> Result:
    """Solve fun(x) = 0 by Newton's method. Given only fun and x0, it chooses the rest.

    Parameters
    ----------
    fun : fun(x, *args) gives one value for each unknown. x is a new array with the shape of x0.
        A NaN or an infinity in the answer asks for a shorter step.
    x0 : the start, of any shape.
    args : a tuple of further arguments, or a single one.
    jac : jac(x, *args) gives the Jacobian as an array, a SciPy sparse matrix, or an operator with
        a matvec method. True means that fun returns (F, Jacobian). By default differences do.
    bounds : (lower, upper) or a scipy.optimize.Bounds. Each side is a number, an array or None.
        No function is called outside them.
    jac_sparsity : a sparse matrix or an array that has entries wherever the Jacobian may.
    tol : the relative error allowed in each unknown; 1e-10 by default.
    callback : callback(x, f) is called after each step, and may raise StopIteration.
    band : the numbers of diagonals below and above the main one, for differences.
    preconditioner : a function, operator or matrix that approximates the Jacobian's inverse.
        It makes the method Newton-Krylov.
    preconditioner_setup : preconditioner_setup(x, f, shift) is called before each linear solve.
        shift is None, or what a pseudo-transient step adds to the Jacobian's diagonal.
    **options : see NewtonOptions.

    Returns
    -------
    A Result. A failure to converge is not an exception, so check its `success`.

    Raises
    ------
    TypeError, ValueError : for a bad argument. What your own functions raise passes through.

    Examples
    --------
    >>> result = root(lambda x: [x[0] ** 2 + x[1] ** 2 - 2, x[0] - x[1]], [2, 3])
    >>> result.success, result.x.round(9)
    (True, array([1., 1.]))
    """
    return Solver(
        fun,
        jac,
        bounds,
        jac_sparsity,
        tol,
        callback,
        band=band,
        preconditioner=preconditioner,
        preconditioner_setup=preconditioner_setup,
        **options,
    ).solve(x0, args)


def steady_state(fun: Function, x0: ArrayLike, args: object = (), **arguments: Any) -> Result:
    """Find the steady state that mass * x' = -fun(x) reaches from x0. Note the sign.

    It takes implicit steps in time that lengthen as fun falls, and so leads to a stable steady
    state where root() may find an unstable one. The arguments are those of root(), among them:

    mass : one number for each equation, 1 by default. 0 marks an algebraic equation.
    pseudo_time_step : the length of the first step; by default it comes from the Jacobian.

    >>> steady_state(lambda x: x**3 - x, 0.1).x.round(9)
    array([1.])
    """
    return root(fun, x0, args, globalization="pseudo-transient", **arguments)


def check_jacobian(
    fun: Function,
    x: ArrayLike,
    args: object = (),
    jac: Function | bool | None = None,
    bounds: object = None,
    jac_sparsity: ArrayLike | SparseMatrix | None = None,
    *,
    band: tuple[int, int] | None = None,
    typical_x: ArrayLike | None = None,
) -> JacobianCheck:
    """Compare jac, jac_sparsity or band with differences of fun at x.

    The arguments are those of root(). Choose an x with no special structure.

    >>> check = check_jacobian(lambda x: x**2, [1, 3], jac=lambda x: [[2, 0], [0, 5]])
    >>> bool(check), check.row, check.column, round(check.estimated)
    (False, 1, 1, 6)
    """
    if not jac and jac_sparsity is None and band is None:
        raise TypeError("There is nothing to check: give jac, jac_sparsity or band.")
    solver = Solver(fun, jac, bounds, jac_sparsity, band=band, typical_x=typical_x)
    return solver._check(_start(x), _as_tuple(args))


def anderson(
    fun: Function,
    x0: ArrayLike,
    args: object = (),
    bounds: object = None,
    tol: float | None = None,
    callback: Function | None = None,
    **options: Unpack[AndersonOptions],
) -> Result:
    """Solve x = fun(x) by Anderson acceleration of the iteration x <- fun(x).

    The arguments and the Result are those of root(), with x - fun(x) for F, and AndersonOptions
    for the options. Unlike scipy.optimize.anderson, it takes the map and not the residual.

    >>> anderson(np.cos, 1).x.round(9)
    array([0.73908513])
    """
    given: dict[str, Any] = dict(options)
    check_names(given, AndersonOptions)
    start = _start(x0)
    resolved = resolve(given, bounds, tol, start.shape)
    x, f, calls, fields = _core.anderson(fun, start, _as_tuple(args), callback, resolved)
    return result_of(x, f, calls, Report(**fields))
