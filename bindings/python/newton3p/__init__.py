"""Nonlinear and linear systems, solved to double accuracy with low-precision factors.

root, Solver     F(x) = 0 by Newton's method, once or repeatedly
steady_state     the steady state that x' = -F(x) settles in
anderson         x = G(x), by accelerating the iteration
check_jacobian   a Jacobian, pattern or band against differences
fsolve           in place of scipy.optimize.fsolve
solve, mplu      A x = b for dense or sparse A, once or repeatedly
"""

from ._core import version as __version__
from ._fsolve import fsolve
from ._linear import MPLU, mplu, solve
from ._nonlinear import Solver, anderson, check_jacobian, root, steady_state
from ._options import AndersonOptions, LinearOptions, NewtonOptions
from ._results import JacobianCheck, LinearError, LinearReport, Report, Result, Stage, Status

__all__ = [
    "MPLU",
    "AndersonOptions",
    "JacobianCheck",
    "LinearError",
    "LinearOptions",
    "LinearReport",
    "NewtonOptions",
    "Report",
    "Result",
    "Solver",
    "Stage",
    "Status",
    "__version__",
    "anderson",
    "check_jacobian",
    "fsolve",
    "mplu",
    "root",
    "solve",
    "steady_state",
]
