"""The C extension. Handles are capsules, and reports are dicts of their fields."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ._options import Array

_Function: TypeAlias = Callable[..., object]
_Fields: TypeAlias = dict[str, Any]
_Outcome: TypeAlias = tuple[int, str]  # a status and its message

version: str

# The object as an aligned array of float64, or of float32 if it holds those; no copy if it is one.
def as_real(values: object, name: str, /) -> Array: ...

# Nonlinear solves give x, F(x), the number of calls of the function, and the report.
def create_solver(
    n: int,
    options: Mapping[str, object],
    has_jacobian: bool,
    has_preconditioner: bool,
    has_setup: bool,
    /,
) -> object: ...

# `jacobian` gives a matrix, the values of the pattern, or a product, as the options' kind says.
# An exception of the type `pause` ends the solve quietly, with None for x and F(x).
def run_solver(
    solver: object,
    x0: object,
    args: tuple[object, ...],
    function: _Function,
    jacobian: _Function | None,
    preconditioner: _Function | None,
    setup: _Function | None,
    monitor: _Function | None,
    pause: type[BaseException],
    /,
) -> tuple[Array | None, Array | None, int, _Fields]: ...
def check_jacobian(
    function: _Function,
    x: object,
    args: tuple[object, ...],
    jacobian: _Function | None,
    options: Mapping[str, object],
    /,
) -> _Fields: ...
def anderson(
    function: _Function,
    x0: object,
    args: tuple[object, ...],
    monitor: _Function | None,
    options: Mapping[str, object],
    /,
) -> tuple[Array, Array, int, _Fields]: ...

# Gives x, the dict of full_output or None, a status and its message.
def fsolve(
    function: _Function,
    x0: object,
    args: tuple[object, ...],
    jacobian: _Function | None,
    wants_details: object,
    gives_transpose: object,
    xtol: float,
    max_calls: int,
    lower_bandwidth: int,
    upper_bandwidth: int,
    noise: float,
    factor: float,
    may_solve: bool,
    /,
) -> tuple[Array, _Fields, int, str]: ...

# Arrays are stored by columns, and X is written.
def solve(
    transposed: bool, A: Array, B: Array, X: Array, options: Mapping[str, object], /
) -> _Fields: ...

# The pattern is (by_rows, starts, indices), and a sparse matrix is then given as its values.
def create_mplu(n: int, options: Mapping[str, object], pattern: object | None, /) -> object: ...
def set_matrix(lu: object, A: Array, keeps_factors: bool, /) -> _Outcome: ...
def solve_factored(lu: object, transposed: bool, B: Array, X: Array, /) -> _Fields: ...
def apply_factors(lu: object, transposed: bool, B: Array, X: Array, /) -> _Outcome: ...
def forward_error(
    lu: object, transposed: bool, B: Array, X: Array, /
) -> tuple[float, _Outcome]: ...
def condition(lu: object, transposed: bool, /) -> tuple[float, _Outcome]: ...

# The factors' precision, and the number of factorizations.
def mplu_info(lu: object, /) -> tuple[str, int]: ...
