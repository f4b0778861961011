"""Builds on a graph whose W or L was edited after it was made."""

import numpy as np
import pygsp
import pytest

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
each_laplacian = pytest.mark.parametrize("lap_type", ["combinatorial", "normalized"])


def assert_spectrum_of_its_laplacian(G):
    G.compute_approx_fourier_basis(n_exact=G.N)
    np.testing.assert_allclose(G.e, np.linalg.eigvalsh(G.L.toarray()), atol=1e-5)


@each_laplacian
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("renew", [False, True])
def test_edited_weights_are_named_on_recent_pygsp(renew, dtype, lap_type, weights):
    G = pygsp.graphs.Graph(weights(30).astype(dtype), lap_type=lap_type)
    G.compute_approx_fourier_basis()
    G.W.data **= 2
    if renew:
        G.compute_laplacian(lap_type)
    with pytest.warns(RuntimeWarning, match=r"G\.W was changed.*new graph") as caught:
        G.compute_approx_fourier_basis()
    assert [warning.filename for warning in caught] == [__file__]
    assert_spectrum_of_its_laplacian(pygsp.graphs.Graph(G.W, lap_type=lap_type))


@each_laplacian
def test_edited_weights_with_their_own_laplacian_are_fine(lap_type, weights):
    G = pygsp.graphs.Graph(weights(30), lap_type=lap_type)
    i, j = np.transpose(G.W.nonzero())[0]
    G.W[i, j] = G.W[j, i] = 5
    G.L = pygsp.graphs.Graph(G.W, lap_type=lap_type).L
    assert_spectrum_of_its_laplacian(G)


def test_an_edited_laplacian_is_taken_as_it_is(plain):
    plain.L.data *= 2
    assert_spectrum_of_its_laplacian(plain)


def test_reordering_the_stored_weights_is_no_edit_on_recent_pygsp(weights):
    order = np.random.default_rng(0).permutation(30)
    G = pygsp.graphs.Graph(weights(30)[order][:, order])
    G.L = 2 * G.L
    G.W.data *= 1 + np.finfo(float).eps
    G.W.sort_indices()
    assert_spectrum_of_its_laplacian(G)
