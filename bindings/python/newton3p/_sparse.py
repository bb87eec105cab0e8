"""SciPy's sparse matrices as patterns and values, without importing SciPy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._options import Array

Indices = NDArray[np.int64]
LibraryPattern = tuple[bool, NDArray[np.uintp], NDArray[np.uintp]]  # by_rows, starts, indices


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocsc")


def compressed(matrix: Any, n: int, name: str) -> Any:
    """The matrix as CSR or CSC; itself if it is either."""
    if matrix.shape != (n, n):
        raise ValueError(f"{name} has shape {matrix.shape}, and should have {(n, n)}.")
    return matrix if getattr(matrix, "format", None) in ("csr", "csc") else matrix.tocsc()


def _keys(matrix: Any) -> Indices:
    """Each entry's place in the dense matrix, by columns."""
    n = matrix.shape[0]
    outer = np.repeat(np.arange(n, dtype=np.int64), np.diff(matrix.indptr))
    inner: Indices = matrix.indices[: outer.size].astype(np.int64)
    if inner.size and (inner.min() < 0 or inner.max() >= n):
        raise ValueError("The sparse matrix has an index out of range.")
    keys: Indices = inner * n + outer if matrix.format == "csr" else outer * n + inner
    return keys


class Pattern:
    """The diagonal, and every entry of the matrices included so far.

    SciPy drops entries that happen to be zero, so one formula gives many patterns. Their values
    are all written to this one.
    """

    def __init__(self, n: int) -> None:
        self.n = n
        self._keys: Indices = np.arange(n, dtype=np.int64) * (n + 1)
        self._layout: tuple[str, Indices, Indices, Indices] | None = None

    def _merge(self, keys: Indices) -> None:
        merged = np.sort(np.concatenate([self._keys, keys]), kind="stable")
        self._keys = merged[np.diff(merged, prepend=-1) != 0]
        self._layout = None

    def include(self, matrix: Any, name: str) -> None:
        """Adds the stored entries of a sparse matrix, or the nonzeros of a dense one."""
        if is_sparse(matrix):
            self._merge(_keys(compressed(matrix, self.n, name)))
            return
        dense = _core.as_real(matrix, name)
        if dense.shape != (self.n, self.n):
            raise ValueError(f"{name} has shape {dense.shape}, and should have {(self.n, self.n)}.")
        self._merge(np.flatnonzero(dense.T).astype(np.int64))

    def for_library(self) -> LibraryPattern:
        starts = np.searchsorted(self._keys, np.arange(self.n + 1, dtype=np.int64) * self.n)
        return False, starts.astype(np.uintp), (self._keys % self.n).astype(np.uintp)

    def _places(self, matrix: Any) -> Indices | None:
        if self._layout:
            form, starts, indices, places = self._layout
            if (
                form == matrix.format
                and np.array_equal(starts, matrix.indptr)
                and np.array_equal(indices, matrix.indices)
            ):
                return places
        keys = _keys(matrix)
        # The last diagonal entry has the largest key, so every place is in range.
        places = np.searchsorted(self._keys, keys)
        if not np.array_equal(self._keys[places], keys):
            return None
        self._layout = matrix.format, matrix.indptr.copy(), matrix.indices.copy(), places
        return places

    def values(self, matrix: Any, name: str) -> Array | None:
        """One value for each entry, or None if the matrix has entries elsewhere."""
        matrix = compressed(matrix, self.n, name)
        places = self._places(matrix)
        if places is None:
            return None
        data = _core.as_real(matrix.data, name)[: places.size]
        return np.bincount(places, data, self._keys.size).astype(np.float64, copy=False)
