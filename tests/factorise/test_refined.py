"""The default method's rotations, on every kind of graph."""

import numpy as np
import pygsp
import pytest
from scipy import sparse

from pygsp_fgft import approx_eigh
from pygsp_fgft._factorise.options import default_rotations
from pygsp_fgft._factorise.search.hubs import free_hubs


def assert_sound(A, basis, err_d):
    U = np.asarray(basis.U)
    np.testing.assert_allclose(U.T @ U, np.eye(len(U)), rtol=0, atol=1e-12)
    diagonal = np.sum(U * (A @ U), axis=0)
    assert np.linalg.norm(basis.e - diagonal) <= 0.01 * np.linalg.norm(diagonal)
    assert basis.error == pytest.approx(err_d(A, basis), rel=0.1, abs=1e-12)


def test_each_vector_path_is_sound_and_free_of_the_threads(L, vector_path, err_d):
    basis, other = (approx_eigh(L, n_threads=count) for count in (1, 3))
    assert_sound(L, basis, err_d)
    assert basis.n_multiplications <= 1.6 * 4 * default_rotations(L.shape[0])
    x = np.sin(np.arange(L.shape[0]))
    np.testing.assert_array_equal(basis.forward(x), other.forward(x))
    np.testing.assert_array_equal(basis.e, other.e)


def test_one_pivot_at_a_time_is_sound(L, err_d):
    assert_sound(L, approx_eigh(L, parallel=False), err_d)


@pytest.mark.parametrize("L", ["sensor", "ring", "cube", "hubs"], indirect=True)
def test_one_pivot_at_a_time_is_about_as_accurate_on_sparse_graphs(L):
    assert approx_eigh(L, parallel=False).error <= 1.15 * approx_eigh(L).error


@pytest.mark.parametrize("L", ["sensor", "expander", "hubs"], indirect=True)
def test_it_diagonalises_as_well_as_the_papers_parallel_algorithm(L, err_d):
    assert err_d(L, approx_eigh(L)) <= err_d(L, approx_eigh(L, method="jacobi"))


@pytest.mark.parametrize("L", ["sensor", "hubs"], indirect=True)
def test_residuals_match_the_true_ones(L):
    basis = approx_eigh(L)
    U = np.asarray(basis.U)
    true = np.linalg.norm(L @ U - U * basis.e, axis=0)
    assert np.all(np.abs(basis.residuals - true) <= 0.6 * true + 1e-8)
    assert np.median(np.abs(basis.residuals[8:] / true[8:] - 1)) < 0.13


@pytest.mark.parametrize("parallel", [True, False])
@pytest.mark.parametrize("density", [0.02, 1])
def test_an_indefinite_matrix_is_sound(density, parallel, err_d):
    A = sparse.random(300, 300, density, random_state=0, format="csr")
    A.data -= 0.5
    A = A + A.T
    basis = approx_eigh(A, parallel=parallel)
    assert_sound(A, basis, err_d)
    exact = np.linalg.eigvalsh(A.toarray())
    np.testing.assert_allclose(basis.e[:3], exact[:3], rtol=0, atol=1e-8)


@pytest.mark.parametrize("L", ["sensor"], indirect=True)
def test_low_focus_moves_error_from_the_low_modes_to_the_high(L):
    flat, focused = (approx_eigh(L, n_exact=0, low_focus=f) for f in (0, 0.25))
    true = np.linalg.eigvalsh(L.toarray())[:10]
    assert np.sum(focused.e[:10] - true) < 0.7 * np.sum(flat.e[:10] - true)
    assert focused.residuals[-200:].mean() > flat.residuals[-200:].mean()


@pytest.mark.parametrize("J", [None, 100, 1998])
def test_a_star_whose_hub_takes_every_entry_is_sound(J, err_d):
    L = pygsp.graphs.Graph(star(1000)).L
    basis = approx_eigh(L, J)
    assert_sound(L, basis, err_d)
    assert J == 100 or basis.e[-1] == pytest.approx(1000, rel=1e-3)


def star(n):
    W = sparse.lil_matrix((n, n))
    W[0, 1:] = W[1:, 0] = 1
    return W.tocsr()


def test_freeing_a_hub_removes_what_it_claims_and_tracks_the_diagonal():
    W = star(200) + pygsp.graphs.Path(200).W
    A, diagonal = pygsp.graphs.Graph(W).L.toarray(), np.ravel(W.sum(axis=1)) * 1.0
    batch, rest = free_hubs(sparse.csr_matrix(-W, dtype=float), diagonal, 1000)
    assert len(batch.sines) == 199 and rest[0].count_nonzero() == 0
    A = A.astype(float)
    for pair, s in zip(batch.pairs, batch.sines, strict=True):
        turn = np.array([[np.sqrt(1 - s * s), s], [-s, np.sqrt(1 - s * s)]])
        A[pair] = turn @ A[pair]
        A[:, pair] = A[:, pair] @ turn.T
    assert np.linalg.norm(A[0, 1:]) < 0.02 * np.linalg.norm(batch.pivots)
    np.testing.assert_allclose(diagonal, A.diagonal(), atol=0.03)


def test_work_that_cannot_fit_is_refused_with_its_estimate():
    L = sparse.diags([1.0, 1.0], [-1, 1], shape=(10**6, 10**6)) + 3 * sparse.eye(10**6)
    with pytest.raises(MemoryError, match=r"needs about [\d,.]+ TB.*Lower J"):
        approx_eigh(L, 10**12)


@pytest.mark.parametrize(
    "option",
    [
        {"method": "qr"},
        {"tol": 0},
        {"tol": np.nan},
        {"n_exact": -1},
        {"n_exact": 1.5},
        {"low_focus": 2},
        {"polish": "yes"},
        {"n_threads": 0},
        {"parallel": "no"},
    ],
    ids=str,
)
def test_a_bad_option_is_refused_by_name(option):
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        approx_eigh(np.eye(3), **option)
