"""Systems whose roots are known."""

import numpy as np
import scipy.sparse as sp


def circle(x):
    return [x[0] ** 2 + x[1] ** 2 - 25, x[0] * x[1] ** 2 - 48]


def circle_jacobian(x):
    return np.array([[2 * x[0], 2 * x[1]], [x[1] ** 2, 2 * x[0] * x[1]]])


CIRCLE_START = [3.5, 3.5]
CIRCLE_ROOT = [3, 4]


class Cubic:
    """A x + x^3 = b, with b made from the root. A is not symmetric."""

    def __init__(self, A, seed=0):
        self.A = A
        self.n = A.shape[0]
        self.root = np.random.default_rng(seed).uniform(1, 2, self.n)
        self.b = A @ self.root + self.root**3
        self.start = np.ones(self.n)

    def __call__(self, x):
        return self.A @ x + x**3 - self.b

    def jacobian(self, x):
        diagonal = sp.diags_array if sp.issparse(self.A) else np.diag
        return self.A + diagonal(3 * x**2)


def dense_matrix(n, seed=0):
    return 3 * np.eye(n) + np.random.default_rng(seed).standard_normal((n, n)) / np.sqrt(n)


def band_matrix(n):
    return sp.diags_array([-0.5, -2.0, 5.0, -1.0], offsets=[-2, -1, 0, 1], shape=(n, n)).tocsr()


def grid_matrix(m):
    line = sp.diags_array([-1.5, 2.0, -0.5], offsets=[-1, 0, 1], shape=(m, m))
    return sp.csr_array(sp.kronsum(line, line))


class Counted:
    def __init__(self, function):
        self.function = function
        self.calls = 0

    def __call__(self, *arguments):
        self.calls += 1
        return self.function(*arguments)
