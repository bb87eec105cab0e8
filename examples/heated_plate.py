"""A plate that heats itself (Bratu's problem), solved from its residual alone.

Usage: python3 heated_plate.py, after `pip install .` in the checkout.
"""

import sys

import numpy as np
from numpy.typing import NDArray

import newton3p

SIDE = 40  # mesh points
SPACING = 1 / (SIDE + 1)


def cooling(u: NDArray[np.float64], heat: float) -> NDArray[np.float64]:
    """The rate at which the temperature u falls, with the edges held at 0."""
    p = np.pad(u, 1)
    neighbours = p[:-2, 1:-1] + p[2:, 1:-1] + p[1:-1, :-2] + p[1:-1, 2:]
    return (4 * u - neighbours) / SPACING**2 - heat * np.exp(u)


def main() -> int:
    # Continuation: each solve starts from the last answer, and from its factors.
    solver = newton3p.Solver(cooling, keep_factors=True)
    cold = np.zeros((SIDE, SIDE))
    result = solver.solve(cold, 1.0)
    for heat in (2.0, 4.0, 6.0, 6.5):
        result = solver.solve(result.x, heat)
        print(f"heat {heat}: peak temperature {result.x.max():.6f} after {result.nfev} calls")
        if not result.success:
            print(result.message)
            return 1

    # The equations have a second, hotter root. This one is where a cold plate ends up.
    settled = newton3p.steady_state(cooling, cold, 6.5)
    print(settled)
    return 0 if settled.success and np.allclose(settled.x, result.x, rtol=1e-8) else 1


if __name__ == "__main__":
    sys.exit(main())
