"""A matrix in the form that the linear layer takes, with no copy of its entries."""

from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._options import Array
from ._sparse import LibraryPattern, compressed, is_sparse


class Matrix(NamedTuple):
    n: int
    entries: Array  # by columns, or one for each index of the pattern
    is_transposed: bool
    pattern: LibraryPattern | None

    def has_layout_of(self, other: "Matrix") -> bool:
        """Whether one handle can take the entries of both."""
        if self.pattern is None or other.pattern is None:
            return self.pattern is other.pattern
        return all(np.array_equal(self.pattern[k], other.pattern[k]) for k in (0, 1, 2))

    def empty_line(self) -> str | None:
        """The first row or column in which a sparse matrix has no entry."""
        if self.pattern is None:
            return None
        by_rows, starts, indices = self.pattern
        if indices.size and indices.max() >= self.n:
            return None
        counts = np.diff(starts), np.bincount(indices.view(np.intp), minlength=self.n)
        names = ("row", "column") if by_rows else ("column", "row")
        for name, count in zip(names, counts, strict=True):
            if not count.all():
                return f"{name} {count.argmin()}"
        return None

    def dense(self) -> dict[str, Array]:
        """The matrix as the caller sees it, under its name, if it is dense."""
        if self.pattern is not None:
            return {}
        return {"A": self.entries.T if self.is_transposed else self.entries}


def _order(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise np.linalg.LinAlgError(f"A has shape {shape}, and must be a square matrix.")
    return shape[0]


def _is_by_columns(array: Array) -> bool:
    down, across = array.strides
    size = array.itemsize
    return down == size and across >= len(array) * size and across % size == 0


def as_matrix(A: Any) -> Matrix:
    if isinstance(A, Matrix):
        return A
    if is_sparse(A):
        n = _order(A.shape)
        A = compressed(A, n, "A")
        count = A.indptr[-1]
        pattern = A.format == "csr", A.indptr.astype(np.uintp), A.indices[:count].astype(np.uintp)
        return Matrix(n, np.ascontiguousarray(_core.as_real(A.data, "A")[:count]), False, pattern)
    array = _core.as_real(A, "A")
    n = _order(array.shape)
    if not _is_by_columns(array) and not _is_by_columns(array.T):
        array = array.copy(order="K")
    is_transposed = not _is_by_columns(array)
    return Matrix(n, array.T if is_transposed else array, is_transposed, None)
