"""What the solvers return and raise."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ._options import Array


class Status(IntEnum):
    """The outcome of a call, as in <newton3p/status.h>. Only OK is success."""

    OK = 0
    NULL_ARGUMENT = 1
    INVALID_SIZE = 2
    INVALID_LEADING_DIMENSION = 3
    SIZE_OVERFLOW = 4
    INVALID_OPTION = 5
    INVALID_BOUNDS = 6
    KERNEL_UNAVAILABLE = 7
    NOT_FACTORED = 8
    INPUT_NOT_FINITE = 9
    NOT_SYMMETRIC = 10
    INVALID_PATTERN = 11
    UNSUPPORTED = 12
    INVALID_DISTRIBUTION = 13
    RANKS_DISAGREE = 14
    OUT_OF_MEMORY = 20
    SINGULAR = 21
    NOT_POSITIVE_DEFINITE = 22
    OVERFLOW = 23
    STAGNATED = 30
    ITERATION_LIMIT = 31
    INACCURATE = 32
    LOCAL_MINIMUM = 33
    BLOCKED_BY_BOUND = 34
    RESIDUAL_NOT_FINITE = 40
    JACOBIAN_NOT_FINITE = 41
    OUTSIDE_DOMAIN = 42
    STOPPED_BY_CALLBACK = 43
    STOPPED_BY_MONITOR = 44
    JACOBIAN_MISMATCH = 50


def in_our_words(message: str) -> str:
    """The library's message, naming the package's function in place of the C one."""
    return message.replace("n3p_check_jacobian", "newton3p.check_jacobian")


@dataclass(slots=True)
class Report:
    """What a nonlinear solve did: the fields of n3p_report. Norms are 2-norms."""

    status: Status
    message: str
    initial_residual_norm: float
    residual_norm: float
    step_norm: float
    iterations: int
    trust_region_steps: int
    restarts: int
    residual_evaluations: int
    jacobian_evaluations: int
    products: int
    factorizations: int
    linear_steps: int
    escalations: int
    first_jacobian_kind: str
    jacobian_kind: str
    jacobian_reuse: str
    first_jacobian_precision: str
    jacobian_precision: str
    first_factor_precision: str
    factor_precision: str
    kernel: str
    residual_seconds: float
    jacobian_seconds: float
    factor_seconds: float
    solve_seconds: float
    total_seconds: float
    residual_history: tuple[float, ...]
    linear_history: tuple[int, ...]

    def __post_init__(self) -> None:
        self.status = Status(self.status)
        self.message = in_our_words(self.message)

    def __str__(self) -> str:
        return (
            f"{self.jacobian_kind} Jacobian, {self.factorizations} factorizations, "
            f"||F|| from {self.initial_residual_norm:.3g} to {self.residual_norm:.3g} "
            f"in {self.total_seconds:.3g} s"
        )


class Result(dict[str, Any]):
    """The outcome of a nonlinear solve: like SciPy's, a dict whose keys are attributes too.

    Attributes
    ----------
    x : the root or, without success, the point reached that has the least ||F||.
    fun : F(x).
    success : whether x passed the stopping test.
    status, message : the outcome as a Status, and in words that say what to try.
    nfev, njev, nit : calls of the function, Jacobians formed, and steps taken.
    report : a Report of the methods, precisions, counts and times.
    """

    x: Array
    fun: Array
    success: bool
    status: Status
    message: str
    nfev: int
    njev: int
    nit: int
    report: Report

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        with np.printoptions(threshold=8, linewidth=120):
            return "\n".join(
                f"{name:>8}: {value.name if isinstance(value, Status) else value}"
                for name, value in self.items()
            )


def result_of(x: Array, f: Array, calls: int, report: Report) -> Result:
    return Result(
        message=report.message,
        success=report.status == Status.OK,
        status=report.status,
        x=x,
        fun=f,
        nit=report.iterations,
        nfev=calls,
        njev=report.jacobian_evaluations,
        report=report,
    )


@dataclass(slots=True)
class JacobianCheck:
    """The entry that agrees worst with differences. The check is true if the Jacobian passed."""

    status: Status
    message: str
    row: int
    column: int
    given: float
    estimated: float
    wrong_entries: int
    missed_entries: int  # those that a band or a pattern leaves out
    transposed: bool  # the Jacobian is wrong, and its transpose is right

    def __post_init__(self) -> None:
        self.status = Status(self.status)

    def __bool__(self) -> bool:
        return self.status == Status.OK


class Stage(NamedTuple):
    """One method on one factorization, and why it ended."""

    factor_precision: str
    method: str
    end: str
    steps: int


@dataclass(slots=True)
class LinearReport:
    """What a linear solve did: the fields of n3p_linear_report. Norms are infinity norms."""

    status: Status
    message: str
    factor_precision: str
    method: str
    kernel: str
    residual_norm: float
    relative_residual: float
    backward_error: float
    componentwise_error: float
    iterations: int
    krylov_iterations: int
    steps: int
    residual_history: tuple[float, ...]
    krylov_history: tuple[int, ...]
    stages: tuple[Stage, ...]

    def __post_init__(self) -> None:
        self.status = Status(self.status)
        self.stages = tuple(Stage(*stage) for stage in self.stages)


class LinearError(np.linalg.LinAlgError):
    """A matrix could not be factored, or a solution did not pass its test.

    Attributes
    ----------
    status : the Status that says which.
    x : the best iterate, if refinement ended short of its test; otherwise None.
    report : the LinearReport, if a solve failed; otherwise None.
    """

    status: Status
    x: Array | None = None
    report: LinearReport | None = None
