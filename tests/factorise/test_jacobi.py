"""`method="jacobi"` against a slow reading of the paper's figures."""

import numpy as np
import pygsp
import pytest
from scipy import sparse

from pygsp_fgft import approx_eigh


def givens(A, p, q):
    """The paper's angle, of which any quarter turn only swaps or flips two modes."""
    angle = np.arctan((A[q, q] - A[p, p]) / (2 * A[p, q])) / 2 + np.pi / 4
    angle -= np.pi / 2 * (angle > np.pi / 4)
    S = np.eye(len(A))
    S[p, p] = S[q, q] = np.cos(angle)
    S[q, p], S[p, q] = np.sin(angle), -np.sin(angle)
    return S


def slow_jacobi(A, J, parallel):
    n, U = len(A), np.eye(len(A))
    while J:
        entries = sorted(
            np.transpose(np.triu_indices(n, 1)), key=lambda e: -abs(A[tuple(e)])
        )
        layer, used = np.eye(n), set()
        for p, q in entries if parallel else entries[:1]:
            if J and not used & {p, q} and abs(A[p, q]) > 1e-13:
                layer, used, J = layer @ givens(A, p, q), used | {p, q}, J - 1
        A, U = layer.T @ A @ layer, U @ layer
    order = np.argsort(A.diagonal())
    return A.diagonal()[order], U[:, order]


def random_symmetric(n):
    A = np.random.default_rng(n).standard_normal((n, n))
    return A + A.T


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize(
    "A, J",
    [
        (random_symmetric(2), 1),
        (random_symmetric(9), 30),
        (random_symmetric(32), 5),
        (random_symmetric(33), 250),
        (pygsp.graphs.Sensor(48, seed=0).L.toarray(), 400),
    ],
    ids=["2", "odd", "part of a layer", "33", "sensor"],
)
def test_it_agrees_with_the_slow_reading(A, J, parallel):
    e, U = slow_jacobi(A, J, parallel)
    basis = approx_eigh(A, J, parallel, method="jacobi")
    found = np.asarray(basis.U)
    assert basis.n_rotations == J and basis.n_multiplications == 4 * J
    np.testing.assert_allclose(basis.e, e, rtol=0, atol=1e-9)
    np.testing.assert_allclose(found * np.sign(np.sum(found * U, 0)), U, atol=1e-9)


def test_a_matrix_too_large_to_hold_is_sent_to_the_default():
    with pytest.raises(MemoryError, match=r'72\.0 TB.*method="refined"'):
        approx_eigh(sparse.identity(3_000_000), method="jacobi")


@pytest.mark.parametrize("option", [{"n_exact": 3}, {"low_focus": 0.5}])
def test_options_of_the_default_method_are_refused(option):
    with pytest.raises(ValueError, match="published algorithm"):
        approx_eigh(np.eye(3), method="jacobi", **option)
