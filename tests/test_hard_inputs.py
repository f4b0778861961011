"""Awkward graphs and signals get the right result through PyGSP, by every method."""

import re

import numpy as np
import pandas as pd
import pygsp
import pytest
from pygsp.graphs import Graph
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import pygsp_fgft

LAPLACIANS = ["combinatorial", "normalized"]
PLENTY = 10**7  # Far more rotations than any of these graphs needs.


@pytest.fixture(
    scope="module",
    params=[(m, p) for m in ("refined", "jacobi") for p in (True, False)],
    ids=lambda param: f"{param[0]}-{'parallel' if param[1] else 'serial'}",
)
def options(request):
    return dict(zip(("method", "parallel"), request.param, strict=True))


def build(W, options, J=None, lap_type="combinatorial"):
    G = Graph(W, lap_type=lap_type)
    G.compute_approx_fourier_basis(J, **options)
    return G


def sensor(n=80, seed=1):
    return sparse.csr_matrix(pygsp.graphs.Sensor(n, seed=seed).W)


def star(n):
    W = np.zeros((n, n))
    W[0, 1:] = W[1:, 0] = 1
    return W


def reweighted(W, draw):
    upper = sparse.triu(W, 1, format="csr")
    upper.data = draw(np.random.default_rng(0), upper.nnz)
    return upper + upper.T


def shuffled_union(parts):
    W = sparse.block_diag(parts, format="csr")
    order = np.random.default_rng(0).permutation(W.shape[0])
    return W[order][:, order]


def assert_valid(G, signed=False):
    """Orthogonal, finite and ascending, and honest about its diagonal and error."""
    U, L = np.asarray(G.U), G.L.toarray().astype(float)
    np.testing.assert_allclose(U.T @ U, np.eye(G.N), rtol=0, atol=1e-12)
    assert G.e.shape == (G.N,) and np.isfinite(G.e).all()
    assert np.all(np.diff(G.e) >= 0)
    assert signed or G.e[0] >= 0
    rotated, size = U.T @ L @ U, np.linalg.norm(L)
    diagonal = np.diag(rotated)
    assert np.linalg.norm(G.e - diagonal) <= 0.01 * np.linalg.norm(diagonal)
    err_d = np.linalg.norm(rotated - np.diag(diagonal)) / (size or 1)
    assert G.fgft.error == pytest.approx(err_d, rel=0.1, abs=1e-10)
    # Dropping the off-diagonal of L itself is the error to beat.
    assert err_d <= np.linalg.norm(L - np.diag(np.diag(L))) / (size or 1) + 1e-12


def assert_same_basis(G, other):
    np.testing.assert_array_equal(G.e, other.e)
    np.testing.assert_array_equal(np.asarray(G.U), np.asarray(other.U))


def assert_one_zero_a_component(W, options, lap_type):
    # The paper's algorithms know no null space, and only converge to it.
    converge = options["method"] == "jacobi"
    G = build(W, options, PLENTY if converge else None, lap_type)
    assert_valid(G)
    # PyGSP 0.5.1 gives an isolated vertex a 1 in its normalised Laplacian, not a 0.
    lifted = np.count_nonzero(G.L.diagonal()[G.dw == 0])
    count = connected_components(W)[0] - lifted
    assert np.sum(G.e <= (1e-10 if converge or lifted else 0)) == count
    assert np.abs(G.L @ G.U[:, :count]).max() < 1e-9


@pytest.mark.parametrize("lap_type", LAPLACIANS)
def test_each_isolated_vertex_has_a_zero_eigenvalue(options, lap_type):
    W = shuffled_union([sensor(), sparse.csr_matrix((7, 7))])
    assert_one_zero_a_component(W, options, lap_type)


@pytest.mark.parametrize("lap_type", LAPLACIANS)
def test_each_of_many_components_has_a_zero_eigenvalue(options, lap_type):
    parts = [sensor(), sensor(30, 2), *(star(2 + i % 5) for i in range(76))]
    assert_one_zero_a_component(shuffled_union(parts), options, lap_type)


@pytest.mark.parametrize("parallel", [True, False])
def test_the_null_vector_of_a_component_costs_far_less_than_n(parallel):
    W = shuffled_union([sensor(300), *[star(3)] * 400])
    n = W.shape[0]
    basis = build(W, {"parallel": parallel}).fgft
    assert basis.e[400] == 0 < basis.e[401]
    assert basis.n_multiplications - 4 * basis.n_rotations < 400 * n / 5
    assert basis.nbytes < 8 * 400 * n / 3


@pytest.mark.parametrize("lap_type", LAPLACIANS)
@pytest.mark.parametrize("n", [1, 2, 5, 200])
def test_no_edges_give_the_identity(options, n, lap_type):
    G = build(np.zeros((n, n)), options, lap_type=lap_type)
    assert_valid(G)
    np.testing.assert_array_equal(np.asarray(G.U), np.eye(n))
    np.testing.assert_array_equal(G.e, G.L.diagonal())


def test_two_vertices_are_solved_exactly(options):
    G = build(3 * star(2), options)
    assert_valid(G)
    np.testing.assert_allclose(G.e, [0, 6], rtol=0, atol=1e-14)


@pytest.mark.parametrize("n", [3, 15, 17, 33, 129])
def test_odd_sizes_are_valid(options, n):
    assert_valid(build(pygsp.graphs.Path(n).W, options))


@pytest.mark.parametrize("lap_type", LAPLACIANS)
@pytest.mark.parametrize("power", [-40, 40])
def test_a_power_of_two_scales_the_spectrum_and_keeps_the_accuracy(
    options, power, lap_type
):
    G = build(sensor(), options, lap_type=lap_type)
    scaled = build(sensor() * 2.0**power, options, lap_type=lap_type)
    assert_valid(scaled)
    factor = 2.0**power if lap_type == "combinatorial" else 1
    np.testing.assert_allclose(scaled.e / factor, G.e, rtol=0, atol=1e-9)
    assert scaled.fgft.error == pytest.approx(G.fgft.error, rel=1e-6)


@pytest.mark.parametrize("lap_type", LAPLACIANS)
@pytest.mark.parametrize("low, high", [(11.9, 12.1), (-12.1, -11.9), (-6, 6)])
def test_extreme_weights_are_valid(options, low, high, lap_type):
    W = reweighted(sensor(), lambda rng, size: 10 ** rng.uniform(low, high, size))
    assert_valid(build(W, options, lap_type=lap_type))


TIED = {
    "ring": lambda: pygsp.graphs.Ring(128).W,
    "grid": lambda: pygsp.graphs.Grid2d(12).W,
    "star": lambda: star(130),
    "complete": lambda: 1 - np.eye(70),
}


@pytest.mark.parametrize("lap_type", LAPLACIANS)
@pytest.mark.parametrize("name", TIED)
def test_ties_give_the_same_valid_basis_on_every_run(options, name, lap_type):
    G = build(TIED[name](), options, lap_type=lap_type)
    assert_valid(G)
    assert_same_basis(G, build(TIED[name](), options, lap_type=lap_type))


@pytest.mark.parametrize("J", [None, PLENTY])
@pytest.mark.parametrize(
    "W",
    [star(2), star(40), pygsp.graphs.Ring(30).W, pygsp.graphs.Grid2d(5, 8).W],
    ids=["edge", "star", "ring", "grid"],
)
def test_a_normalised_bipartite_graph_has_no_eigenvalue_above_two(options, W, J):
    G = build(W, options, J, "normalized")
    assert_valid(G)
    assert G.e[-1] <= 2


@pytest.mark.parametrize("dtype", [bool, np.int32, np.int64, np.float32])
@pytest.mark.parametrize(
    "container",
    [np.array, np.asmatrix, sparse.coo_matrix, sparse.csc_matrix, sparse.csr_array],
)
@pytest.mark.filterwarnings("ignore:the matrix subclass")
def test_the_type_of_the_adjacency_does_not_change_the_basis(options, container, dtype):
    # Small whole weights, so that PyGSP's degrees are exact in every type.
    W = reweighted(sensor(40), lambda rng, size: rng.integers(1, 9, size))
    W = W.toarray().astype(dtype)
    reference = build(sparse.csr_matrix(W.astype(float)), options)
    assert_same_basis(build(container(W), options), reference)


@pytest.mark.parametrize("lap_type", LAPLACIANS)
def test_fractional_float32_weights_are_valid(options, lap_type):
    G = build(sensor().astype(np.float32), options, lap_type=lap_type)
    assert_valid(G)
    assert options["method"] == "jacobi" or G.e[0] == 0


@pytest.mark.parametrize("lap_type", LAPLACIANS)
def test_self_loops_are_valid(options, lap_type):
    W = sensor() + sparse.diags(np.arange(80.0) % 3)
    assert_valid(build(W, options, lap_type=lap_type))


def test_directed_edges_are_valid(options):
    G = build(sparse.triu(sensor()) + 0.25 * sparse.tril(sensor()), options)
    assert G.is_directed()
    assert_valid(G)


def test_negative_eigenvalues_are_kept(options):
    W = reweighted(sensor(), lambda rng, size: rng.normal(0.5, 1, size))
    G = build(W, options)
    assert_valid(G, signed=True)
    lowest = np.linalg.eigvalsh(G.L.toarray())[0]
    assert lowest < -1
    assert G.e[0] == pytest.approx(lowest, rel=0.05)


def test_no_rotations_are_valid(options):
    G = build(sensor(), options, 0)
    assert_valid(G)
    assert G.fgft.n_rotations == 0


@pytest.mark.parametrize("lap_type", LAPLACIANS)
@pytest.mark.parametrize("J", [PLENTY, 10**30])
def test_too_many_rotations_stop_at_the_exact_spectrum(options, J, lap_type):
    G = build(sensor(), options, J, lap_type)
    assert_valid(G)
    assert G.fgft.n_rotations < 20 * G.N**2
    exact = np.linalg.eigvalsh(G.L.toarray())
    np.testing.assert_allclose(G.e, exact, rtol=0, atol=1e-10)


def test_a_fractional_J_is_rounded(options):
    J = 2 * 80 * np.log2(80)  # 1011.51
    G = build(sensor(), options, J)
    assert 0 < G.fgft.n_rotations <= 1012
    assert_same_basis(G, build(sensor(), options, 1012))


@pytest.mark.parametrize("J", [-1, -0.2, np.nan, np.inf, True, np.True_, "9"])
def test_a_bad_J_is_refused_and_the_basis_stays(options, J):
    G = build(sensor(20), options)
    basis = G.fgft
    with pytest.raises((ValueError, TypeError), match="J must be"):
        G.compute_approx_fourier_basis(J, **options)
    assert G.fgft is basis


BAD_MATRICES = {
    "NaN": ([[1, np.nan], [np.nan, 1]], "NaN|finite"),
    "infinite": ([[1, np.inf], [np.inf, 1]], "finite"),
    "not square": (np.ones((2, 3)), "square"),
    "asymmetric": ([[1.0, 2], [0, 1]], "symmetric"),
    "complex": ([[1, 1j], [1j, 1]], "complex and not Hermitian"),
}


@pytest.mark.parametrize("container", [np.array, sparse.csr_matrix])
@pytest.mark.parametrize("name", BAD_MATRICES)
def test_a_bad_matrix_is_refused_with_its_cause(options, name, container):
    matrix, cause = BAD_MATRICES[name]
    with pytest.raises((ValueError, TypeError), match=cause):
        pygsp_fgft.approx_eigh(container(matrix), **options)


def test_more_rows_than_the_kernels_can_index_are_refused(options):
    matrix = sparse.coo_matrix((2**27 + 1, 2**27 + 1))
    with pytest.raises(ValueError, match="at most 134,217,728"):
        pygsp_fgft.approx_eigh(matrix, **options)


@pytest.mark.parametrize("name", BAD_MATRICES)
def test_a_bad_laplacian_is_refused_and_the_basis_stays(options, name):
    matrix, cause = BAD_MATRICES[name]
    G = build(star(2), options)
    basis, sound = G.fgft, G.L
    # PyGSP 0.6 refuses most such weights itself, so they arrive through G.L.
    G.L = sparse.csr_matrix(matrix)
    with pytest.raises((ValueError, TypeError), match=cause):
        G.compute_approx_fourier_basis(**options)
    G.L = sound
    assert G.fgft is basis


N = 40


@pytest.fixture(scope="module")
def graphs(options):
    """A graph with the rotations, and stock PyGSP with their dense matrix."""
    G, stock = build(sensor(N), options), Graph(sensor(N))
    stock._U, stock._e, stock._lmax = np.array(G.U), np.array(G.e), G.lmax
    return G, stock


def read_only(x):
    x.flags.writeable = False
    return x


def unaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), offset=1).reshape(x.shape)


SIGNALS = {
    "int": lambda x: (10 * x).astype(int),
    "bool": lambda x: x > 0,
    "float32": lambda x: x.astype(np.float32),
    "complex": lambda x: x + 1j * x[::-1],
    "complex64": lambda x: (x + 1j * x[::-1]).astype(np.complex64),
    "big-endian": lambda x: x.astype(">f8"),
    "list": lambda x: x.tolist(),
    "Series": lambda x: pd.Series(x[:, 0]),
    "DataFrame": pd.DataFrame,
    "Fortran": np.asfortranarray,
    "strided": lambda x: np.repeat(x, 2, axis=0)[::-2, ::2],
    "broadcast": lambda x: np.broadcast_to(x[0], x.shape),
    "unaligned": unaligned,
    "read-only": read_only,
    "1-D": lambda x: x[:, 0],
    "one column": lambda x: x[:, :1],
    "3-D": lambda x: x.reshape(N, 2, 3),
    "zero columns": lambda x: x[:, :0],
    "as many as filters": lambda x: x[:, :3],
    "as many as filters, 3-D": lambda x: np.dstack([x[:, :3]] * 3),
    "as many as vertices": lambda x: np.tile(x, 7)[:, :N],
}


def bank(G):
    return pygsp.filters.Filter(G, [np.cos, np.sin, lambda e: np.exp(-e)])


OPERATIONS = {
    "gft": lambda G, x: G.gft(x),
    "igft": lambda G, x: G.igft(x),
    "bank": lambda G, x: bank(G).filter(x, method="exact"),
    "filter": lambda G, x: pygsp.filters.Heat(G).filter(x, method="exact"),
}


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("name", SIGNALS)
def test_signals_get_the_values_and_shapes_of_stock_pygsp(graphs, name, operation):
    (G, stock), apply = graphs, OPERATIONS[operation]
    x = SIGNALS[name](np.random.default_rng(0).standard_normal((N, 6)))
    before = np.array(x)
    try:
        expected = apply(stock, before)
    except ValueError as refusal:
        with pytest.raises(ValueError, match=re.escape(str(refusal)[:15])):
            apply(G, x)
        return
    found = apply(G, x)
    single = name in ("float32", "complex64")
    assert found.shape == expected.shape
    assert found.dtype == (before.dtype if single else expected.dtype)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-5 if single else 1e-12)
    np.testing.assert_array_equal(np.asarray(x), before)
    assert not np.shares_memory(found, x)


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("shape", [(N - 1,), (N + 1, 2), (7, N)])
def test_a_signal_of_the_wrong_length_gets_both_lengths(graphs, operation, shape):
    with pytest.raises(ValueError, match=rf"\b{N}\b.*\b{shape[0]}\b"):
        OPERATIONS[operation](graphs[0], np.ones(shape))
