"""Kernels that are singular at 0, on matrices that are not plain Laplacians."""

import copy

import numpy as np
import pytest
from pygsp import filters
from scipy import sparse

from pygsp_fgft import exact_modes


def pseudo_inverse(e):
    return (e > 0) / (e + (e == 0))


def with_matrix(G, L):
    G = copy.deepcopy(G)
    G.L = sparse.csc_matrix(L)
    e, U = np.linalg.eigh(L.toarray())
    e[e < 1e-12] = 0
    return G, e, U


@pytest.fixture
def lifted(solved):
    """Isolated vertices have a 1 on the diagonal, as in PyGSP 0.5.1."""
    G = solved("components", "normalized")[0]
    return with_matrix(G, G.L + sparse.diags(1.0 * (G.L.diagonal() == 0)))


@pytest.mark.parametrize("tol", [1e-3, 1e-7])
def test_lifted_vertices_do_not_hide_the_null_space(tol, lifted, worst_error):
    G, e, U = lifted
    bank = filters.Filter(G, pseudo_inverse)
    assert worst_error(bank, lambda x: bank.filter(x, tol=tol), e, U) <= tol


@pytest.mark.parametrize("k", [3, 40, 400])
def test_lifted_vertices_keep_their_modes(k, lifted):
    G, e, _ = lifted
    found, U = exact_modes(G.L, k)
    np.testing.assert_allclose(found, e[:k], atol=1e-9)
    np.testing.assert_allclose(U.T @ U, np.eye(k), atol=1e-9)


@pytest.mark.parametrize("k", [2, 30, 300])
def test_a_lone_positive_entry_is_no_null_vector(k, solved):
    L = sparse.block_diag([sparse.diags([0.01, 0, 3]), solved("hubs")[0].L])
    found, U = exact_modes(L, k)
    np.testing.assert_allclose(found, np.linalg.eigvalsh(L.toarray())[:k], atol=1e-8)
    np.testing.assert_allclose(L @ U, U * found, atol=1e-6)


def test_a_singular_kernel_warns_if_the_null_space_is_unknown(solved):
    G = solved("hubs")[0]
    signs = sparse.diags(np.random.default_rng(0).choice([-1.0, 1.0], G.N))
    G, e, U = with_matrix(G, signs @ G.L @ signs)
    x = U[:, :3].sum(axis=1)
    with pytest.warns(RuntimeWarning, match="zero eigenvalues are known only to"):
        filters.Filter(G, pseudo_inverse).filter(x, tol=1e-6)
    remedy = filters.Filter(G, lambda e: (e > 1e-3 * G.lmax) * pseudo_inverse(e))
    truth = U[:, 1] / e[1] + U[:, 2] / e[2]
    np.testing.assert_allclose(remedy.filter(x, tol=1e-7), truth, atol=1e-6)
