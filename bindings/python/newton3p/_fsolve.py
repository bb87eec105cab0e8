"""scipy.optimize.fsolve's interface."""

import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._options import Array
from ._results import Status, in_our_words

FullOutput = tuple[Array, dict[str, Any], int, str]


def _complaint(xtol: float, factor: float, diag: ArrayLike | None) -> str | None:
    if xtol < 0:
        return f"xtol is {xtol}, and must not be negative."
    if factor <= 0:
        return f"factor is {factor}, and must be positive."
    if diag is not None and np.any(_core.as_real(diag, "diag") <= 0):
        return "Every entry of diag must be positive."
    return None


def _explain(status: Status, message: str, maxfev: int) -> tuple[int, str]:
    """MINPACK's code for a failure, and its message."""
    if status == Status.STOPPED_BY_CALLBACK:
        return 2, f"No root was found within maxfev = {maxfev} calls of func."
    if status == Status.ITERATION_LIMIT:
        return 2, message
    if status == Status.INVALID_SIZE:
        return 0, "x0 is empty."
    if status == Status.INVALID_OPTION:
        return 0, message
    return 5, in_our_words(message)


@overload
def fsolve(
    func: Callable[..., object],
    x0: ArrayLike,
    args: object = ...,
    fprime: Callable[..., object] | None = ...,
    full_output: Literal[False, 0] = ...,
    col_deriv: int = ...,
    xtol: float = ...,
    maxfev: int = ...,
    band: Sequence[int] | None = ...,
    epsfcn: float | None = ...,
    factor: float = ...,
    diag: ArrayLike | None = ...,
) -> Array: ...
@overload
def fsolve(
    func: Callable[..., object],
    x0: ArrayLike,
    args: object = ...,
    fprime: Callable[..., object] | None = ...,
    full_output: int = ...,
    col_deriv: int = ...,
    xtol: float = ...,
    maxfev: int = ...,
    band: Sequence[int] | None = ...,
    epsfcn: float | None = ...,
    factor: float = ...,
    diag: ArrayLike | None = ...,
) -> FullOutput: ...
def fsolve(
    func: Callable[..., object],
    x0: ArrayLike,
    args: object = (),
    fprime: Callable[..., object] | None = None,
    full_output: int = False,
    col_deriv: int = False,
    xtol: float = 1.49012e-08,
    maxfev: int = 0,
    band: Sequence[int] | None = None,
    epsfcn: float | None = None,
    factor: float = 100,
    diag: ArrayLike | None = None,
) -> Array | FullOutput:
    """Solve func(x) = 0, with the arguments and return values of scipy.optimize.fsolve.

    Parameters
    ----------
    func : func(x, *args) gives one value for each entry of the vector x.
    x0 : the start, which is flattened.
    args : a tuple of further arguments, or a single one.
    fprime : fprime(x, *args) gives the Jacobian. By default differences do.
    full_output : return (x, infodict, ier, mesg), and neither warn nor raise on failure.
    col_deriv : fprime gives the transpose.
    xtol : the relative error allowed in each unknown. More than 1e-4 counts as 1e-4.
    maxfev : the most calls of func. With 0, the limit is 500 steps.
    band : the numbers of diagonals below and above the main one, if fprime is None.
    epsfcn : the relative error in func. Difference steps are its square root.
    factor : the first step is at most this many times the largest |x0[j]|, or 1 if that is more.
    diag : checked, and otherwise unused, since the solver finds the scales.

    Returns
    -------
    x : the root or, after a RuntimeWarning, the point reached that has the least ||func||.
    infodict : the counts "nfev" and, with fprime, "njev"; "fvec", which is func(x); and the QR
        factorization of the Jacobian at x, as "fjac" (Q transposed), "r" (by rows) and "qtf".
    ier : 1 for a root, 0 for a bad argument, 2 at a limit on work, and 5 for any other failure.
    mesg : the outcome in words.

    Raises
    ------
    TypeError : for a bad argument, or if func or fprime gives the wrong shape or is not real.
    """
    lower, upper = (-1, -1) if band is None else band[:2]
    complaint = _complaint(xtol, factor, diag)
    x, details, status, message = _core.fsolve(
        func,
        x0,
        args if isinstance(args, tuple) else (args,),
        fprime,
        full_output,
        col_deriv,
        xtol,
        maxfev,
        lower,
        upper,
        epsfcn if epsfcn is not None and epsfcn > sys.float_info.epsilon else 0.0,
        factor,
        complaint is None,
    )
    if status == 0:
        return (x, details, 1, message) if full_output else x
    ier, message = _explain(Status(status), complaint or message, maxfev)
    if full_output:
        return x, details, ier, message
    if ier == 0:
        raise TypeError(message)
    warnings.warn(message, RuntimeWarning, stacklevel=2)
    return x
