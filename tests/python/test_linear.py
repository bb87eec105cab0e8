import gc
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from numpy.testing import assert_allclose
from systems import dense_matrix, grid_matrix

from newton3p import LinearError, Status, mplu, solve

N = 49
A = dense_matrix(N)
B = np.random.default_rng(1).standard_normal((N, 3))


def assert_solves(x, matrix, b):
    matrix = matrix.toarray() if sp.issparse(matrix) else np.array(matrix, dtype=float)
    exact = np.linalg.solve(matrix, np.array(b, dtype=float))
    assert x.shape == exact.shape
    assert abs(x - exact).max() <= 500 * np.finfo(x.dtype).eps * abs(exact).max()


def unaligned(array):
    moved = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    moved[...] = array
    return moved


def read_only(array):
    return np.broadcast_to(array, array.shape)


LAYOUTS = [
    np.ascontiguousarray,
    np.asfortranarray,
    np.ndarray.tolist,
    unaligned,
    read_only,
    lambda M: M.astype(">f8"),
    lambda M: M.astype(object),
    lambda M: (10 * M).astype(np.int16),
    lambda M: M[::-1].copy()[::-1],
    lambda M: np.repeat(M, 2, axis=0)[::2],
    lambda M: np.repeat(M, 2, axis=-1)[..., ::2],
    lambda M: np.pad(M, 2)[(slice(2, -2),) * M.ndim],
    lambda M: np.asfortranarray(np.pad(M, 2))[(slice(2, -2),) * M.ndim],
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout(layout):
    matrix = layout(A)
    lu = mplu(matrix)
    for b in (layout(B), layout(B[:, 0]), layout(B[:, :1])):
        assert_solves(solve(matrix, b), matrix, b)
        assert_solves(lu.solve(b), matrix, b)
        assert_solves(lu.solve(b, transpose=True), np.transpose(matrix), b)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_matrix_is_neither_copied_nor_written(order, dtype):
    matrix = np.array(dense_matrix(301), dtype, order=order)[:300, :300]
    before = matrix.copy()
    tracemalloc.start()
    x = solve(matrix, np.ones(300))
    mplu(matrix).solve(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < matrix.nbytes / 4
    assert np.array_equal(matrix, before)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("a_type", [np.float32, np.float64])
@pytest.mark.parametrize("b_type", [np.float32, np.float64])
def test_the_type_is_numpys(sparse, a_type, b_type):
    matrix, b = (grid_matrix(7) if sparse else A).astype(a_type), B.astype(b_type)
    x = solve(matrix, b)
    assert x.dtype == np.result_type(a_type, b_type)
    assert_solves(x, matrix, b)


def test_the_smallest_systems():
    assert solve([[4]], [2]) == 0.5
    assert solve(np.zeros((0, 0)), []).shape == (0,)
    assert solve(A, B[:, :0]).shape == mplu(A).solve(B[:, :0]).shape == (N, 0)


def test_options_and_report():
    x, report = solve(A, B[:, 0], factor_precision="half", method="gmres-ir", full_output=True)
    assert (report.status, report.factor_precision, report.method) == (0, "half", "gmres-ir")
    assert report.stages[-1].end == "converged"
    assert report.residual_history[0] == abs(B[:, 0]).max()
    assert_solves(x, A, B[:, 0])
    with pytest.raises(LinearError, match="positive") as caught:
        solve(-A @ A.T, B, structure="positive-definite")
    assert caught.value.status == Status.NOT_POSITIVE_DEFINITE


@pytest.mark.parametrize("form", [np.array, sp.csr_array, sp.csc_array])
@pytest.mark.parametrize("matrix", [[[1, 2], [2, 4]], [[1, 2], [0, 0]], [[0, 0], [0, 0]]])
def test_singular_matrices_raise_numpys_error(form, matrix):
    with pytest.raises(np.linalg.LinAlgError) as caught:
        solve(form(matrix), [1, 1])
    assert caught.value.status == Status.SINGULAR and caught.value.x is None


def test_a_failed_test_raises_with_the_best_iterate():
    with pytest.raises(LinearError) as caught:
        solve(A, B, factor_precision="half", method="direct")
    assert caught.value.report.status == caught.value.status == Status.INACCURATE
    assert_allclose(A @ caught.value.x, B, atol=0.05)


@pytest.mark.parametrize("order", "CF")
def test_a_nan_is_named_where_it_is(order):
    matrix = A.copy(order)
    matrix[3, 5] = np.nan
    for call in (lambda: solve(matrix, B), lambda: mplu(matrix)):
        with pytest.raises(ValueError, match=r"A\[3, 5\] is nan"):
            call()


@pytest.mark.parametrize(
    ("matrix", "b", "error"),
    [
        (A + 0j, B, TypeError),
        (A, B + 0j, TypeError),
        (sp.csr_array(A + 1j), B, TypeError),
        (np.array([[np.complex128(1 + 1j)]], dtype=object), [1], TypeError),
        ([["1"]], [1], TypeError),
        ([[None]], [1], TypeError),
        (A[1:], B, np.linalg.LinAlgError),
        (sp.csr_array(A[1:]), B, np.linalg.LinAlgError),
        (A[0], B, np.linalg.LinAlgError),
        (A[None], B, np.linalg.LinAlgError),
        (A, B[1:], ValueError),
        (A, 1, ValueError),
        (A, B * np.inf, ValueError),
        (sp.csr_array(A * np.inf), B, ValueError),
    ],
)
def test_bad_input(matrix, b, error):
    with pytest.raises(error):
        solve(matrix, b)


@pytest.mark.parametrize(
    "form", [sp.csr_array, sp.csc_matrix, sp.coo_array, sp.dok_array, lambda M: (2 * M).astype(int)]
)
def test_sparse_formats(form):
    matrix = form(grid_matrix(7))
    assert_solves(solve(matrix, B), matrix, B)
    assert_solves(mplu(matrix).solve(B, transpose=True), matrix.T, B)


def test_refactor_and_update_take_any_matrix_of_the_order():
    lu = mplu(A)
    grid = grid_matrix(7)
    matrices = [2 * A, A.T, np.float32(A), grid, 2 * grid, grid.T, grid @ grid + 9 * grid, A]
    for change in (lu.refactor, lu.update):
        for matrix in matrices:
            change(matrix)
            assert_solves(lu.solve(B), matrix, B)
    with pytest.raises(ValueError, match="order 3"):
        lu.refactor(np.eye(3))
    assert_solves(lu.solve(B), A, B)


def test_update_keeps_the_factors():
    matrix = dense_matrix(300)
    lu = mplu(matrix)
    matrix += 1e-6
    lu.update(matrix)
    assert_solves(lu.solve(matrix[0]), matrix, matrix[0])
    assert lu.factorizations == 1
    lu.refactor(matrix)
    assert lu.factorizations == 2


@pytest.mark.parametrize("bad", [np.zeros((N, N)), A * np.nan])
def test_a_failed_refactor_leaves_nothing_to_solve_with(bad):
    lu = mplu(A)
    with pytest.raises(ValueError):
        lu.refactor(bad)
    with pytest.raises(LinearError) as caught:
        lu.solve(B)
    assert caught.value.status == Status.NOT_FACTORED
    lu.refactor(A)
    assert_solves(lu.solve(B), A, B)


def test_the_factors_keep_their_matrix_alive():
    lu = mplu(A + 0, factor_precision="half")
    gc.collect()
    litter = [np.full_like(A, np.nan) for _ in range(8)]
    assert_solves(lu.solve(B), A, B)
    del litter


@pytest.mark.parametrize("order", "CF")
def test_estimates_and_the_preconditioner(order):
    matrix = np.eye(N, order=order)
    matrix[0] += 1  # Its condition numbers in the two norms differ a hundredfold.
    assert mplu(matrix).condition() == pytest.approx(np.linalg.cond(matrix, np.inf), rel=0.5)
    hilbert = np.array(scipy.linalg.hilbert(6), order=order)
    lu, b = mplu(hilbert), hilbert.sum(axis=1)
    assert lu.forward_error(b, np.full(6, 1 + 2e-6)) >= 1e-6
    assert lu.forward_error(b, lu.solve(b)) < 1e-6
    rough = mplu(A.copy(order), factor_precision="half")
    assert rough.factor_precision == "half"
    assert 1e-6 < abs(A @ rough.apply(B) - B).max() < 0.05


def test_threads_may_share_factors():
    lu = mplu(A, factor_precision="half")
    with ThreadPoolExecutor(4) as pool:
        for k, x in enumerate(pool.map(lambda k: lu.solve(k * B), range(1, 40)), 1):
            assert_solves(x, A, k * B)
