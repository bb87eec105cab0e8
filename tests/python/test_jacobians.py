"""Banded, sparse and matrix-free Jacobians."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import LinearOperator, aslinearoperator, splu
from systems import Counted, Cubic, band_matrix, grid_matrix

from newton3p import Solver, Status, check_jacobian, root, steady_state


def check(result, system, kind):
    assert result.success, result.message
    assert result.report.first_jacobian_kind == kind
    assert_allclose(result.x, system.root, rtol=1e-9)


def with_duplicates(J):
    J = J.tocsr()
    halves = np.repeat(J.data / 2, 2), np.repeat(J.indices, 2), 2 * J.indptr
    return sp.csr_array(halves, shape=J.shape)


@pytest.mark.parametrize(
    "form", [sp.csr_array, sp.csc_matrix, sp.coo_array, sp.lil_array, sp.dia_array, with_duplicates]
)
def test_sparse_jacobians_of_every_format(form):
    system = Cubic(grid_matrix(12))
    jac = Counted(lambda x: form(system.jacobian(x)))
    result = root(system, system.start, jac=jac)
    check(result, system, "sparse")
    assert result.nit <= 7 and jac.calls <= result.njev


def coupled(x):
    """The couplings vanish at 0, and SciPy then drops them from the pattern."""
    return x + 0.4 * np.roll(x, 5) ** 2 - 1.4


def coupled_jacobian(x):
    return sp.csr_array(np.eye(x.size) + np.roll(np.diag(0.8 * x), 5, axis=0))


def test_the_pattern_may_grow():
    F, steps = Counted(coupled), []
    solver = Solver(F, coupled_jacobian, callback=lambda x, f: steps.append(x))
    result = solver.solve(np.zeros(21))
    assert result.success and result.nit <= 7
    assert_allclose(result.x, 1)
    assert (result.nfev, result.nit) == (F.calls, len(steps))
    assert len(result.report.residual_history) == result.nit + 1
    assert result.report.initial_residual_norm == pytest.approx(1.4 * np.sqrt(21))
    assert_allclose(solver.solve(np.zeros(21)).x, 1)


def test_limits_hold_across_a_growing_pattern():
    dense = {"jac": lambda x: coupled_jacobian(x).toarray()}
    for limit in ({"max_iterations": 2}, {"rtol": 1e-2}):
        ours = root(coupled, np.zeros(21), jac=coupled_jacobian, **limit)
        theirs = root(coupled, np.zeros(21), **dense, **limit)
        assert (ours.status, ours.nit) == (theirs.status, theirs.nit)


@pytest.mark.parametrize("form", [sp.csr_array, sp.coo_matrix, lambda A: A.toarray() != 0])
def test_sparsity_saves_calls(form):
    system = Cubic(grid_matrix(20))
    result = root(system, system.start, jac_sparsity=form(system.A))
    check(result, system, "sparse")
    assert result.nfev < 120


def test_band_saves_calls():
    system = Cubic(band_matrix(1000))
    result = root(system, system.start, band=(2, 1))
    check(result, system, "banded")
    assert result.nfev < 80


def test_a_large_sparse_system_from_its_function_alone():
    system = Cubic(grid_matrix(100))
    result = root(system, system.start)
    assert result.success and result.nfev < 1000
    assert_allclose(result.x, system.root, rtol=1e-9)


def test_an_operator_is_made_once_for_each_point():
    system = Cubic(grid_matrix(12))
    jac = Counted(lambda x: aslinearoperator(system.jacobian(x)))
    result = root(system, system.start, jac=jac)
    check(result, system, "matrix-free")
    assert jac.calls <= result.nit + 2 < result.report.products


@pytest.mark.parametrize("form", ["function", "operator", "matrix"])
def test_a_preconditioner_saves_products(form):
    system = Cubic(1e3 * grid_matrix(12))
    lu = splu(system.A.tocsc())
    preconditioner = {
        "function": lu.solve,
        "operator": LinearOperator(lu.shape, lu.solve),
        "matrix": lu.solve(np.eye(system.n)),
    }[form]
    plain = root(system, system.start, jacobian_kind="matrix-free")
    result = root(system, system.start, preconditioner=preconditioner)
    check(result, system, "matrix-free")
    assert result.report.products < plain.report.products / 2


def test_setup_sees_the_point_and_the_shift():
    system = Cubic(grid_matrix(6))
    for solver in (root, steady_state):
        seen = []
        result = solver(
            system,
            system.start,
            preconditioner=lambda r: r,
            preconditioner_setup=lambda *arguments, seen=seen: seen.append(arguments),
        )
        check(result, system, "matrix-free")
        assert all(np.array_equal(f, system(x)) for x, f, _ in seen)
        assert any(shift is not None for _, _, shift in seen) == (solver is steady_state)


@pytest.mark.parametrize("kind", ["dense", "matrix-free"])
def test_a_sparse_jacobian_may_be_used_as_another_kind(kind):
    system = Cubic(grid_matrix(6))
    check(root(system, system.start, jac=system.jacobian, jacobian_kind=kind), system, kind)


def test_bad_sparse_jacobians():
    with pytest.raises(TypeError, match="must be real"):
        root(np.sin, [1, 1], jac=lambda x: 1j * sp.eye_array(2))
    with pytest.raises(ValueError, match="shape"):
        root(np.sin, [1, 1], jac=lambda x: sp.eye_array(3))
    result = root(np.sin, [1, 1], jac=lambda x: np.nan * sp.eye_array(2))
    assert result.status == Status.JACOBIAN_NOT_FINITE


@pytest.mark.parametrize("form", [sp.csr_array.toarray, sp.csr_array, aslinearoperator])
def test_the_checker_tells_right_from_wrong(form):
    system = Cubic(grid_matrix(9))
    assert check_jacobian(system, system.root, jac=lambda x: form(system.jacobian(x)))
    slip = sp.csr_array(([0.5], ([12], [13])), shape=system.A.shape)
    check = check_jacobian(system, system.root, jac=lambda x: form(system.jacobian(x) + slip))
    assert not check and check.status == Status.JACOBIAN_MISMATCH
    assert (check.row, check.column) == (12, 13)
    assert check.given - check.estimated == pytest.approx(0.5)


def test_the_checker_finds_what_a_band_or_a_pattern_misses():
    system = Cubic(band_matrix(30))
    assert check_jacobian(system, system.root, band=(2, 1))
    assert check_jacobian(system, system.root, band=(1, 2)).missed_entries > 0
    assert check_jacobian(system, system.root, jac_sparsity=system.A)
    assert check_jacobian(system, system.root, jac_sparsity=system.A.T).missed_entries > 0
    with pytest.raises(ZeroDivisionError):
        check_jacobian(lambda x: 1 // 0, system.root, band=(2, 1))
    with pytest.raises(TypeError, match="nothing to check"):
        check_jacobian(system, system.root)
