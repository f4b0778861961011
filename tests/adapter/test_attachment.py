"""How a graph gains, keeps and loses its approximate basis."""

import copy
import os
import pickle
import pickletools
import subprocess
import sys

import numpy as np
import pygsp
import pytest
from scipy import linalg, sparse

import pygsp_fgft

Graph = pygsp.graphs.Graph


def assert_untouched(G, before):
    assert vars(G).keys() == before.keys()
    for name, value in before.items():
        assert vars(G)[name] is value, name


def assert_exact(G, count):
    e, U = np.linalg.eigh(G.L.toarray())
    np.testing.assert_allclose(G.e[:count], e[:count], atol=1e-8)
    overlaps = np.sum(U[:, :count] * G.U[:, :count], axis=0)
    np.testing.assert_allclose(np.abs(overlaps), 1, atol=1e-8)


def test_computing_returns_none_and_passes_its_options_on(plain):
    assert plain.fgft is None
    assert plain.compute_approx_fourier_basis(200.2, False, method="jacobi") is None
    expected = pygsp_fgft.approx_eigh(plain.L, 200, False, method="jacobi")
    assert plain.fgft.n_rotations == 200
    np.testing.assert_array_equal(plain.e, expected.e)


def test_it_replaces_an_exact_basis(plain, graph):
    plain.compute_fourier_basis()
    plain.compute_approx_fourier_basis(300, n_exact=0)
    np.testing.assert_array_equal(plain.e, graph.e)


@pytest.mark.parametrize("lap_type", ["combinatorial", "normalized"])
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float32])
def test_any_type_of_weights_gives_the_basis_of_float64(dtype, lap_type, weights):
    W = (weights(60) * 200).astype(dtype)
    G, reference = (Graph(A, lap_type=lap_type) for A in (W, W.astype(float)))
    for each in (G, reference):
        each.compute_approx_fourier_basis(300)
    np.testing.assert_array_equal(G.e, reference.e)
    np.testing.assert_array_equal(np.asarray(G.U), np.asarray(reference.U))
    G.set_approx_fourier_basis(reference.fgft)
    rounded = G.L.astype(float)
    G.set_approx_fourier_basis(pygsp_fgft.approx_eigh((rounded + rounded.T) / 2, 10))
    assert G.fgft.n_rotations == 10


def test_a_laplacian_that_the_user_assigned_is_the_one_factorised(weights):
    G = Graph(weights(60).astype(np.float32))
    G.L = G.L + 0.01 * sparse.identity(60)
    G.compute_approx_fourier_basis(50_000)
    np.testing.assert_allclose(G.e, np.linalg.eigvalsh(G.L.toarray()), atol=1e-9)


def test_the_normalised_laplacian_gets_its_own_null_vector(weights):
    G = Graph(weights(200), lap_type="normalized")
    G.compute_approx_fourier_basis()
    assert G.e[0] == 0
    assert np.linalg.norm(G.L @ G.U[:, 0]) < 1e-12


@pytest.mark.parametrize(
    "options",
    [{"J": -1}, {"J": True}, {"method": "qr"}, {"filter_method": "fast"}, {"tol": 0}],
)
def test_bad_options_leave_the_graph_as_it_was(options, graph):
    before = dict(vars(graph))
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        graph.compute_approx_fourier_basis(**options)
    assert_untouched(graph, before)


def interrupt(*args, **kwargs):
    raise KeyboardInterrupt


def test_an_interrupted_build_leaves_the_graph_as_it_was(graph, monkeypatch):
    monkeypatch.setattr("pygsp_fgft._adapter.methods.factorise", interrupt)
    before = dict(vars(graph))
    with pytest.raises(KeyboardInterrupt):
        graph.compute_approx_fourier_basis(filter_method="exact")
    assert_untouched(graph, before)


def test_an_interrupted_exact_build_keeps_the_approximate_basis(graph, monkeypatch):
    monkeypatch.setattr(linalg, "eigh", interrupt)
    monkeypatch.setattr(np.linalg, "eigh", interrupt)
    before = dict(vars(graph))
    with pytest.raises(KeyboardInterrupt):
        graph.compute_fourier_basis()
    assert_untouched(graph, before)


def test_an_explicit_call_gives_the_basis_of_stock(graph, plain):
    assert graph.lmax > 0
    for G in (graph, plain):
        G.compute_fourier_basis()
    assert graph.fgft is None
    assert vars(graph).keys() == vars(plain).keys()
    np.testing.assert_array_equal(graph.U, plain.U)
    assert graph.lmax == plain.lmax


def test_an_exact_basis_that_cannot_fit_is_refused_at_once(huge):
    with pytest.raises(MemoryError, match="approximate"):
        huge.compute_fourier_basis()
    assert huge.fgft is not None


def test_a_saved_basis_attaches_to_an_equal_graph(graph, plain, tmp_path, rng):
    graph.fgft.save(tmp_path / "basis.npz")
    plain.set_approx_fourier_basis(pygsp_fgft.load(tmp_path / "basis.npz"))
    x = rng.standard_normal(60)
    np.testing.assert_array_equal(plain.gft(x), graph.gft(x))


def test_a_basis_of_another_laplacian_is_refused(graph, weights):
    nudged = weights(60)
    i, j = nudged.nonzero()[0][0], nudged.nonzero()[1][0]
    nudged[i, j] = nudged[j, i] = nudged[i, j] * 1.0001
    others = (
        Graph(nudged),
        Graph(weights(60)[::-1][:, ::-1]),
        Graph(weights(60), lap_type="normalized"),
        Graph(weights(61)),
    )
    for other in others:
        other.compute_approx_fourier_basis(10)
        before = dict(vars(graph))
        with pytest.raises(ValueError, match="Laplacian"):
            graph.set_approx_fourier_basis(other.fgft)
        assert_untouched(graph, before)


def test_a_path_is_not_a_basis(graph):
    with pytest.raises(TypeError, match="pygsp_fgft.load"):
        graph.set_approx_fourier_basis("basis.npz")


def test_none_detaches_and_stock_takes_over(graph, plain):
    graph.estimate_lmax()
    graph.set_approx_fourier_basis(None)
    assert graph.fgft is None
    assert graph.lmax == pytest.approx(plain.lmax, rel=0.02)
    np.testing.assert_array_equal(graph.U, plain.U)


def test_none_leaves_an_exact_basis_alone(plain):
    U = plain.U
    plain.set_approx_fourier_basis(None)
    assert plain.U is U


def test_another_type_of_laplacian_clears_the_basis(graph):
    graph.estimate_lmax()
    graph.compute_laplacian("normalized")
    assert graph.fgft is None
    assert graph.lmax < 2.03
    assert_exact(graph, 5)


def test_the_same_laplacian_keeps_the_basis(graph):
    basis = graph.fgft
    graph.compute_laplacian("combinatorial")
    assert graph.fgft is basis


def test_restoring_an_edited_laplacian_clears_its_basis(plain):
    plain.L = 2 * plain.L
    plain.compute_approx_fourier_basis()
    plain.compute_laplacian()
    assert plain.fgft is None


def test_an_unknown_type_of_laplacian_changes_nothing(graph):
    before = dict(vars(graph))
    with pytest.raises(ValueError, match="Unknown Laplacian"):
        graph.compute_laplacian("signless")
    assert_untouched(graph, before)


def test_a_basis_that_the_user_assigns_wins(graph, rng):
    graph._U, graph._e = np.eye(60)[::-1], np.arange(60.0)
    x = rng.standard_normal(60)
    assert graph.fgft is None
    np.testing.assert_array_equal(graph.gft(x), x[::-1])
    bank = pygsp.filters.Filter(graph, lambda e: e)
    np.testing.assert_allclose(bank.filter(x, "exact"), x * np.arange(60)[::-1])


def test_eigenvalues_that_the_user_assigns_win(graph, rng):
    graph._e = np.full(60, 3.0)
    x = rng.standard_normal(60)
    bank = pygsp.filters.Filter(graph, lambda e: e)
    np.testing.assert_allclose(bank.filter(x, "exact"), 3 * x)


def test_a_transpose_that_the_user_assigns_wins(graph, dense, rng):
    graph._U = graph.U.T
    x = rng.standard_normal(60)
    np.testing.assert_allclose(graph.gft(x), dense.igft(x), atol=1e-12)


class Mirrored(Graph):
    @property
    def U(self):
        return np.eye(self.N)[::-1]


def test_a_subclass_keeps_its_own_basis(weights, graph, rng):
    G = Mirrored(weights(60))
    before = dict(vars(G))
    with pytest.warns(UserWarning, match="its own U"):
        G.compute_approx_fourier_basis()
    with pytest.warns(UserWarning, match="its own U"):
        G.set_approx_fourier_basis(graph.fgft)
    assert_untouched(G, before)
    with pygsp_fgft.approximate(0):
        G.compute_fourier_basis()
    x = rng.standard_normal(60)
    assert G.fgft is None
    np.testing.assert_array_equal(G.gft(x), x[::-1])


def test_enough_exact_modes_serve_a_partial_request_on_recent_pygsp(weights):
    G = Graph(weights(300))
    G.compute_approx_fourier_basis(n_exact=6)
    basis = G.fgft
    G.compute_fourier_basis(n_eigenvectors=6)
    assert G.fgft is basis
    assert_exact(G, 6)


@pytest.mark.parametrize("source", ["refined", "jacobi", "attached"])
def test_a_partial_request_gets_exact_modes_on_recent_pygsp(source, weights, logged):
    G = Graph(weights(300))
    method = source.replace("attached", "jacobi")
    G.compute_approx_fourier_basis(
        2000, method=method, n_exact=0, filter_method="exact"
    )
    if source == "attached":
        G.set_approx_fourier_basis(G.fgft, filter_method="exact")
    G.compute_fourier_basis(12)
    assert G.U.shape == (300, 300)
    assert G.fgft.n_rotations <= 2000
    assert_exact(G, 12)
    assert "n_exact=12" in logged()[-1]
    bank, x = pygsp.filters.Heat(G), np.arange(300.0)
    np.testing.assert_array_equal(bank.filter(x), bank.filter(x, "exact"))


def test_a_partial_request_that_fails_says_so_on_recent_pygsp(graph, monkeypatch):
    rough = graph.fgft
    monkeypatch.setattr("pygsp_fgft._adapter.methods.factorise", lambda *args: rough)
    before = dict(vars(graph))
    with pytest.raises(RuntimeError, match="of the 9 lowest modes"):
        graph.compute_fourier_basis(9)
    with pytest.raises(ValueError, match="at most the 60"):
        graph.compute_fourier_basis(61)
    assert_untouched(graph, before)


@pytest.mark.parametrize("kind", ["laplacian_eigenmap2D", "laplacian_eigenmap3D"])
def test_the_eigenmap_is_that_of_stock_on_recent_pygsp(kind, graph, plain):
    for G in (graph, plain):
        G.set_coordinates(kind)
    signs = np.sign(np.sum(graph.coords * plain.coords, axis=0))
    np.testing.assert_allclose(graph.coords * signs, plain.coords, atol=1e-7)
    assert graph.fgft is not None


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda G: pickle.loads(pickle.dumps(G))]
)
def test_a_copy_works_and_detaches_on_its_own(clone, graph, rng):
    twin, x = clone(graph), rng.standard_normal(60)
    np.testing.assert_array_equal(twin.gft(x), graph.gft(x))
    assert twin.fgft is not None
    twin.set_approx_fourier_basis(None)
    assert graph.fgft is not None


def test_a_deep_copy_shares_the_immutable_basis_and_not_e(graph):
    twin = copy.deepcopy(graph)
    assert twin.fgft is graph.fgft
    assert not np.shares_memory(twin.e, graph.e)


def test_a_pickle_names_only_the_versioned_state(graph):
    words = [word for _, word, _ in pickletools.genops(pickle.dumps(graph, 2))]
    ours = [w for w in words if isinstance(w, str) and w.startswith("pygsp_fgft.")]
    assert ours == ["pygsp_fgft._basis.storage from_state"]


def test_a_pickle_works_in_a_fresh_process_with_no_import(plain, tmp_path):
    plain.compute_approx_fourier_basis(300, filter_method="exact")
    x = np.arange(60.0)
    expected = pygsp.filters.Filter(plain, np.cos).filter(x, "exact")
    (tmp_path / "job").write_bytes(pickle.dumps((plain, x, expected)))
    script = (
        "import pickle, numpy, pygsp\n"
        "G, x, expected = pickle.load(open('job', 'rb'))\n"
        "assert G.fgft is not None and G.e.flags.writeable\n"
        "assert (pygsp.filters.Filter(G, numpy.cos).filter(x) == expected).all()"
    )
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    subprocess.run(
        [sys.executable, "-c", script],
        check=True,
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": paths},
    )
