"""The lowest modes and smooth filters, against dense `eigh`."""

import numpy as np
import pygsp
import pytest

from pygsp_fgft import approx_eigh
from pygsp_fgft._modes import choice, lowest


@pytest.fixture
def no_factorisation(monkeypatch):
    monkeypatch.setattr(choice, "_MEMORY_SHARE", 0)


def assert_exact(L, basis, count):
    """Compare subspaces through the matrix, since eigenvalues may tie."""
    U, e = basis.U[:, :count], np.linalg.eigvalsh(L.toarray())
    np.testing.assert_allclose(basis.e[:count], e[:count], rtol=0, atol=1e-9)
    np.testing.assert_allclose(L @ U, U * e[:count], rtol=0, atol=1e-8)


def test_the_first_modes_are_exact_by_default(L):
    basis = approx_eigh(L)
    assert basis.e[0] == 0
    assert_exact(L, basis, 5)


@pytest.mark.usefixtures("no_factorisation")
def test_they_are_found_with_no_factorisation_too(L):
    assert_exact(L, approx_eigh(L), 5)


@pytest.mark.usefixtures("no_factorisation")
@pytest.mark.parametrize(
    "W",
    [
        1 - np.eye(300),
        np.kron(1 - np.eye(2), np.ones((150, 150))),
        np.array([[(i ^ j).bit_count() == 1 for i in range(512)] for j in range(512)]),
        pygsp.graphs.Torus(24).W,
    ],
    ids=["complete", "bipartite", "hypercube", "torus"],
)
def test_every_copy_of_a_repeated_eigenvalue_is_found(W):
    L = pygsp.graphs.Graph(W * 1.0).L
    assert_exact(L, approx_eigh(L, n_exact=11), 11)


@pytest.mark.parametrize("L", ["sensor", "cube"], indirect=True)
@pytest.mark.parametrize("count", [1, 2, 30, 150])
def test_n_exact_sets_their_number(L, count):
    basis = approx_eigh(L, n_exact=count)
    assert f"exact_modes={count}," in repr(basis)
    assert_exact(L, basis, count)


@pytest.mark.parametrize("L", ["dense"], indirect=True)
def test_more_exact_modes_than_vertices_give_the_exact_basis(L):
    assert_exact(L, approx_eigh(L, n_exact=10**6), 200)


@pytest.mark.parametrize("L", ["sensor"], indirect=True)
def test_n_exact_zero_leaves_only_rotations(L):
    basis = approx_eigh(L, 5000, n_exact=0)
    assert basis.n_multiplications == 4 * basis.n_rotations == 20_000


@pytest.mark.parametrize("lap_type", ["combinatorial", "normalized"])
def test_the_eigenmap_is_that_of_stock_pygsp(lap_type):
    W = pygsp.graphs.Sensor(600, seed=2).W
    ours, stock = (pygsp.graphs.Graph(W, lap_type=lap_type) for _ in range(2))
    ours.compute_approx_fourier_basis()
    stock.compute_fourier_basis()
    U, expected = ours.U[:, :5], stock.U[:, :5]
    np.testing.assert_allclose(
        U * np.sign(np.sum(U * expected, 0)), expected, atol=1e-8
    )


@pytest.mark.parametrize("L", ["sensor", "components"], indirect=True)
@pytest.mark.parametrize("scale, most", [(10, 0.08), (100, 0.10)])
def test_a_heat_filter_is_close_on_smooth_signals(L, scale, most):
    e, U = np.linalg.eigh(L.toarray())
    c = np.random.default_rng(0).standard_normal((len(e), 16))
    c /= np.sqrt(np.arange(len(e)) + 5)[:, None]
    expected = U @ (np.exp(-scale * e / e[-1])[:, None] * c)

    def error(basis):
        gains = np.exp(-scale * basis.e / e[-1])[:, None]
        found = basis.inverse(gains * basis.forward(U @ c))
        return np.linalg.norm(found - expected) / np.linalg.norm(expected)

    assert error(approx_eigh(L)) < min(most, error(approx_eigh(L, method="jacobi")) / 3)


def test_low_eigenvalues_are_nearer_the_true_ones_than_the_diagonal_is():
    L = pygsp.graphs.Grid2d(45).L
    basis, true = approx_eigh(L), np.linalg.eigvalsh(L.toarray())[:60]
    U = basis.U[:, :60]
    diagonal = np.sum(U * (L @ U), axis=0)
    assert np.linalg.norm(basis.e[:60] - true) < 0.5 * np.linalg.norm(diagonal - true)
    assert basis.e.sum() == pytest.approx(L.diagonal().sum(), rel=1e-9)


@pytest.mark.parametrize("L", ["ring"], indirect=True)
@pytest.mark.usefixtures("no_factorisation")
def test_a_solver_that_fails_warns_and_leaves_a_sound_basis(L, monkeypatch, err_d):
    monkeypatch.setattr(lowest, "_MOST_PASSES", 0)
    with pytest.warns(RuntimeWarning, match="did not converge: 1 of the lowest"):
        basis = approx_eigh(L)
    assert_exact(L, basis, 1)
    assert basis.error == pytest.approx(err_d(L, basis), rel=0.1)
