"""The keyword options, which are the fields of the C library's option structs.

None, or leaving an option out, means its default.
"""

import math
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array: TypeAlias = NDArray[np.floating[Any]]
Precision: TypeAlias = Literal["auto", "bfloat16", "half", "single", "double", "double-double"]


class SparseMatrix(Protocol):
    """Any of SciPy's sparse arrays and matrices."""

    def tocsc(self) -> Any: ...


class LinearOptions(TypedDict, total=False):
    """The options of a linear solve. <newton3p/linear.h> describes each."""

    factor_precision: Precision | None
    arithmetic: Literal["fast", "strict"] | None
    method: Literal["auto", "direct", "ir", "gmres-ir", "bicgstab-ir", "gmres", "bicgstab"] | None
    structure: Literal["general", "positive-definite"] | None
    escalate: bool | None
    equilibrate: bool | None
    solve_precision: Precision | None
    residual_precision: Precision | None
    product_precision: Precision | None
    stopping: Literal["auto", "backward-error", "relative-residual", "correction"] | None
    tolerance: float | None
    stagnation_ratio: float | None
    max_iterations: int | None
    basis_size: int | None
    krylov_tolerance: float | None
    threads: int | None
    kernel: str | None


class _IterationOptions(TypedDict, total=False):
    rtol: float | None
    atol: float | None
    max_iterations: int | None
    typical_x: ArrayLike | None


class NewtonOptions(_IterationOptions, total=False):
    """The options of Newton's method. <newton3p/newton.h> describes each."""

    typical_f: ArrayLike | None
    globalization: Literal["auto", "none", "line-search", "trust-region", "pseudo-transient"] | None
    restarts: bool | None
    jacobian_kind: Literal["auto", "dense", "banded", "sparse", "matrix-free"] | None
    jacobian_precision: Precision | None
    step_precision: Precision | None
    forcing: Literal["auto", "constant", "eisenstat-walker"] | None
    eta: float | None
    reuse_factors: bool | None
    jacobian_interval: int | None
    jacobian_reuse: Literal["auto", "never", "broyden", "as-preconditioner"] | None
    keep_factors: bool | None
    pseudo_time_step: float | None
    mass: ArrayLike | None
    linear: LinearOptions | None


class AndersonOptions(_IterationOptions, total=False):
    """The options of Anderson acceleration. <newton3p/anderson.h> describes each."""

    depth: int | None
    damping: float | None
    max_condition: float | None


def _one_each(values: object, shape: tuple[int, ...], name: str) -> Array:
    array = _core.as_real(values, name)
    if array.size != math.prod(shape):
        try:
            array = np.broadcast_to(array, shape)
        except ValueError:
            raise ValueError(f"{name} has shape {array.shape}, and x0 has {shape}.") from None
    return np.array(array, dtype=np.float64, order="C").reshape(shape)


def _limits(bounds: Any, n: int) -> tuple[object, object]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return bounds.lb, bounds.ub
    try:
        lower, upper = bounds
    except (TypeError, ValueError):
        raise ValueError("bounds must be (lower, upper) or a scipy.optimize.Bounds.") from None
    if n == 2 and isinstance(bounds, list) and all(isinstance(side, tuple) for side in bounds):
        raise ValueError("bounds must be the tuple (lower, upper), not a pair for each unknown.")
    return lower, upper


def resolve(
    options: dict[str, Any], bounds: object, tol: float | None, shape: tuple[int, ...]
) -> dict[str, Any]:
    """The options as the extension takes them, with a private copy of each vector."""
    resolved = {"tolerance": tol, **options}
    if bounds is not None:
        resolved["lower"], resolved["upper"] = _limits(bounds, math.prod(shape))
    if isinstance(resolved.get("linear"), dict):
        resolved["linear"] = dict(resolved["linear"])  # The solver borrows the kernel's name.
    for name in ("lower", "upper", "typical_x", "typical_f", "mass"):
        if resolved.get(name) is not None:
            resolved[name] = _one_each(resolved[name], shape, name)
    return resolved


def check_names(options: dict[str, Any], known: type) -> None:
    """Refuses a keyword that the TypedDict lacks."""
    for name in options:
        if name not in known.__annotations__:
            choices = ", ".join(sorted(known.__annotations__))
            raise TypeError(f"There is no option named {name!r}. Choose from: {choices}.")
