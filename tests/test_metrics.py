import numpy as np
import pytest
from pygsp import graphs
from scipy import sparse

import pygsp_fgft
from pygsp_fgft import metrics

N = 70
norm = np.linalg.norm


@pytest.fixture(autouse=True)
def several_blocks(monkeypatch):
    monkeypatch.setattr(metrics, "_BLOCK_VALUES", 16 * N)


@pytest.fixture(scope="module")
def problem():
    L = graphs.Sensor(N, seed=0).L
    return L, *np.linalg.eigh(L.toarray()), pygsp_fgft.approx_eigh(L, 300)


@pytest.fixture(params=["basis", "lazy", "dense", "sparse", "not orthogonal"])
def approx(request, problem):
    """An approximate basis as the measures get it, and as an array."""
    basis = problem[-1]
    V = basis.inverse(np.eye(N))
    if request.param == "not orthogonal":
        V = np.where(np.abs(V) > 0.1, 1.2 * V, 0)
    forms = {"basis": basis, "lazy": basis.U, "sparse": sparse.coo_matrix(V)}
    return forms.get(request.param, V), V


def test_err_c_takes_the_nearer_sign_of_each_column(problem, approx):
    (_, _, U, _), (given, V) = problem, approx
    nearest = np.minimum(norm(U - V, axis=0), norm(U + V, axis=0))
    assert metrics.err_c(U, given) == pytest.approx(norm(nearest) / norm(U))


def test_err_d_is_the_relative_norm_off_the_diagonal(problem, approx):
    L, (given, V) = problem[0], approx
    rotated = V.T @ L @ V
    expected = norm(rotated - np.diag(np.diag(rotated))) / norm(L.toarray())
    for matrix in (L, L.toarray(), L * 1e200, L * 1e-200):
        assert metrics.err_d(matrix, given) == pytest.approx(expected)


def test_err_d_resolves_an_exact_basis(problem):
    L, _, U, _ = problem
    assert metrics.err_d(L, U) < 1e-14
    assert metrics.err_d(sparse.csr_matrix((N, N)), U) == 0


def test_err_s_compares_sorted_spectra(problem):
    _, e, _, basis = problem
    expected = norm(e - basis.e) / norm(e)
    assert metrics.err_s(e, basis) == pytest.approx(expected)
    assert metrics.err_s(e[::-1], basis.e) == pytest.approx(expected)


def test_e_alpha_is_the_energy_within_a_band_of_the_diagonal(problem, approx):
    (_, _, U, _), (given, V) = problem, approx
    energy = (V.T @ U) ** 2
    expected = [np.triu(np.tril(energy, a), -a).sum() for a in (0, 3, 20, N)]
    shares = metrics.e_alpha(U, given, [0, 3.5, 20, np.inf])
    assert np.allclose(shares, expected / energy.sum())
    assert metrics.e_alpha(U, U, 0) == pytest.approx(1)


def test_filter_matrix_error_compares_the_whole_matrices(problem, approx):
    (_, e, U, basis), (given, V) = problem, approx
    h, h_hat = np.exp(-e), np.exp(-basis.e)
    exact = (U * h) @ U.T
    for passed, used in ((None, h), (h_hat, h_hat)):
        expected = norm(exact - (V * used) @ V.T) / norm(exact)
        found = metrics.filter_matrix_error(U, h, given, passed)
        assert found == pytest.approx(expected)


def test_rcg_counts_four_a_rotation_and_one_an_entry(problem):
    basis = pygsp_fgft.approx_eigh(problem[0], 100, method="jacobi")
    assert metrics.rcg(basis) == N**2 / 400
    assert metrics.rcg([sparse.eye(6), np.eye(6), np.eye(6)]) == 2
    assert metrics.rcg([[1, 0], [0, 1]]) == 2


def test_snr_has_the_clean_signal_above_the_bar():
    clean = np.array([[3, 3, 0], [4, 4, 0]], np.uint8)
    estimate = np.array([[6, 3, 0], [8, 4, 0]], np.uint8)
    assert metrics.snr(clean, estimate).tolist() == [0, np.inf, np.inf]
    assert metrics.snr([10j, 0], [9j, 0]) == 20


@pytest.mark.parametrize(
    "call, error, cause",
    [
        (lambda m: m.err_c(np.eye(3), np.eye(4)), ValueError, "U has 3, U_hat has 4"),
        (lambda m: m.err_c(np.ones((4, 2)), np.eye(4)), ValueError, "square"),
        (lambda m: m.err_d(np.eye(2) * np.nan, np.eye(2)), ValueError, "NaN"),
        (lambda m: m.err_s([1, 2], [1j, 2]), TypeError, "real"),
        (lambda m: m.err_s([1, 2], [1]), ValueError, "length 2"),
        (lambda m: m.e_alpha(np.eye(2), np.eye(2), -1), ValueError, "negative"),
        (lambda m: m.e_alpha(np.eye(2), 0 * np.eye(2), 1), ValueError, "zero"),
        (lambda m: m.snr(np.ones(3), np.ones((3, 1))), ValueError, "one shape"),
        (lambda m: m.filter_matrix_error([[1]], [1, 1], [[1]]), ValueError, "length"),
        (lambda m: m.rcg([]), ValueError, "empty"),
        (lambda m: m.rcg(pygsp_fgft.approx_eigh(np.eye(2)).U), TypeError, "G.fgft"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(metrics)
