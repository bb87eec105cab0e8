"""Solves systems that NumPy wrote, and has NumPy read the answers. Takes the command's path."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def solve(*arguments: object) -> None:
    """Runs the command, which must succeed without a message."""
    command = [sys.argv[1], "solve", *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, check=False, text=True)
    assert result.returncode == 0 and not result.stderr, (command, result.stderr)


def expect(x: Array, expected: Array) -> None:
    """The shapes must agree too, or a difference would broadcast."""
    assert x.shape == expected.shape, (x.shape, expected.shape)
    np.testing.assert_allclose(x, expected, rtol=1e-12)


def main(folder: Path) -> None:
    """Each type and order of A, and each shape of b."""
    random = np.random.default_rng(1)
    n = 37
    matrix = random.integers(0, 5, (n, n)) + 100.0 * np.eye(n)
    x = 1 + random.random((n, 3))
    a_path, b_path, x_path = (folder / name for name in ("A", "b.npy", "x.npy"))

    types = ["<f8", ">f8", "<f4", "<f2", "<i8", ">i4", "<i2", "u1"]
    for k, dtype in enumerate(types):
        stored = matrix.astype(dtype, order="F" if k % 2 else "C")
        with a_path.open("wb") as file:
            np.lib.format.write_array(file, stored, version=(1 + k % 3, 0))
        expected = [x, x[:, 0], x[:, :1]][k % 3]
        np.save(b_path, matrix @ expected)
        solve(a_path, b_path, "-o", x_path)
        expect(np.load(x_path), expected)

    for delimiter in " ,\t":
        np.savetxt(a_path, matrix, delimiter=delimiter, header="A, by rows")
        np.savetxt(folder / "b.txt", matrix @ x, delimiter=delimiter)
        solve(a_path, folder / "b.txt", "-o", folder / "x.csv")
        expect(np.loadtxt(folder / "x.csv", delimiter=","), x)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
