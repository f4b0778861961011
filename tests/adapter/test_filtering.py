"""PyGSP's filter banks, pyramids and plots on an approximate basis."""

import numpy as np
import pygsp
import pytest
from pygsp import filters, reduction
from scipy import sparse

import pygsp_fgft
from pygsp_fgft._basis.chain import Chain

LEGACY = pygsp.__version__.startswith("0.5")
BANKS = [name for name in dir(filters) if isinstance(getattr(filters, name), type)]


def make(name, G):
    if name == "Filter":
        return filters.Filter(G, [np.cos, np.sin])
    if name in ("Gabor", "Modulation"):
        kernel = (lambda e: np.exp(-(e**2))) if LEGACY else filters.Heat(G)
        return getattr(filters, name)(G, kernel)
    return getattr(filters, name)(G)


def assert_same(found, expected):
    assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
    np.testing.assert_allclose(found, expected, atol=1e-10, equal_nan=False)


@pytest.mark.parametrize("method", ["exact", "chebyshev"])
@pytest.mark.parametrize("name", BANKS)
def test_every_bank_gives_the_result_of_stock(name, method, graph, dense, rng, no_eigh):
    x = rng.standard_normal(60)
    ours, theirs = make(name, graph), make(name, dense)
    assert_same(ours.filter(x, method), theirs.filter(x, method))
    if name != "Modulation":
        parts = rng.standard_normal((60, 3, ours.Nf))
        assert_same(ours.synthesize(parts, method), theirs.synthesize(parts, method))


def test_modulation_first_gives_the_result_of_stock_on_recent_pygsp(graph, dense, rng):
    x = rng.standard_normal(60)
    ours, theirs = (
        filters.Modulation(G, filters.Heat(G), True) for G in (graph, dense)
    )
    assert_same(ours.filter(x), theirs.filter(x))


def test_what_builds_on_filtering_gives_the_result_of_stock(graph, dense, no_eigh):
    ours, theirs = (filters.Heat(G, [5, 50], normalize=True) for G in (graph, dense))
    assert_same(ours.localize(3, method="exact"), theirs.localize(3, method="exact"))
    assert_same(
        ours.compute_frame(method="exact"), theirs.compute_frame(method="exact")
    )


TAILS = [(), (0,), (1,), (3,), (4,), (60,), (1, 1), (1, 3), (3, 1), (3, 3), (0, 3)]
TAILS += [(5, 2), (2, 2, 3), (2, 2, 2), (2, 60)]


@pytest.mark.parametrize("n_filters", [1, 3, 60])
@pytest.mark.parametrize("call", ["filter", "analyze", "synthesize"])
def test_shapes_and_errors_are_those_of_stock(call, n_filters, graph, dense, rng):
    kernels = [lambda e, k=k: np.cos(k * e + 1) for k in range(n_filters)]
    ours, theirs = (getattr(filters.Filter(G, kernels), call) for G in (graph, dense))
    for shape in [(60, *tail) for tail in TAILS] + [(59,), (3, 60), ()]:
        x = rng.standard_normal(shape)
        try:
            expected = theirs(x, method="exact")
        except (ValueError, IndexError) as error:
            with pytest.raises(type(error)) as found:
                ours(x, method="exact")
            assert str(found.value) == str(error)
        else:
            assert_same(ours(x, method="exact"), expected)


@pytest.mark.parametrize("shape", [(60, 2), (60, 2, 4)])
@pytest.mark.parametrize("dtype", [bool, int, np.float32, np.complex64, complex])
def test_signals_of_any_type_are_filtered(dtype, shape, graph, dense, rng):
    x = (3 * rng.standard_normal(shape)).astype(dtype)
    if x.dtype.kind == "c":
        x.imag = rng.standard_normal(shape)
    found = filters.Meyer(graph, 4).filter(x, "exact")
    assert found.dtype == (dtype if x.dtype.kind in "fc" else float)
    np.testing.assert_allclose(
        found, filters.Meyer(dense, 4).filter(x, "exact"), atol=1e-5
    )


def test_a_list_is_filtered(graph, dense):
    found = filters.Heat(graph).filter(list(range(60)), "exact")
    assert_same(found, filters.Heat(dense).filter(np.arange(60), "exact"))


def test_exact_filtering_is_fused(graph, monkeypatch, rng):
    bank, x = filters.Meyer(graph, 4), rng.standard_normal(60)
    bank.filter(x, "exact")  # A bank's first call also estimates its error.
    monkeypatch.setattr(Chain, "forward", None)
    monkeypatch.setattr(Chain, "inverse", None)
    np.testing.assert_allclose(bank.synthesize(bank.analyze(x, "exact"), "exact"), x)


def test_a_subclass_keeps_its_own_transform_in_filtering(weights, rng):
    class Doubling(pygsp.graphs.Graph):
        def gft(self, s):
            return 2 * super().gft(s)

    G, x = Doubling(weights(60)), rng.standard_normal(60)
    G.compute_approx_fourier_basis()
    assert_same(filters.Filter(G, np.ones_like).filter(x, "exact"), 2 * x)


@pytest.mark.parametrize("default", [None, "chebyshev", "exact"])
def test_filter_method_is_the_method_of_calls_that_name_none(default, plain, rng):
    plain.compute_approx_fourier_basis(100, filter_method=default)
    bank, method = filters.Meyer(plain, 4), default or "chebyshev"
    x, parts = rng.standard_normal(60), rng.standard_normal((60, 4))
    assert not np.allclose(bank.filter(x, "exact"), bank.filter(x, "chebyshev"))
    assert_same(bank.filter(x), bank.filter(x, method))
    assert_same(bank.analyze(x), bank.analyze(x, method))
    assert_same(bank.synthesize(parts), bank.synthesize(parts, method))
    assert_same(bank.localize(3), bank.localize(3, method=method))
    plain.compute_fourier_basis()
    assert_same(bank.filter(x), bank.filter(x, "chebyshev"))


def test_an_unknown_method_gets_the_error_of_stock(graph):
    with pytest.raises(ValueError, match="Unknown method"):
        filters.Heat(graph).filter(np.ones(60), method=None)


def test_a_bank_that_cannot_fit_is_refused_at_once(huge):
    with pytest.raises(MemoryError, match="300000 filters"):
        filters.Filter(huge, [np.cos] * huge.N).filter(np.ones(huge.N), "exact")


@pytest.fixture
def line():
    """A path, whose highest mode alternates in sign."""
    W = sparse.diags([np.ones(30)] * 2, [-1, 1])
    return pygsp.graphs.Graph(W, coords=np.zeros((31, 2)))


def test_a_pyramid_is_cut_by_the_true_highest_mode(line, no_eigh):
    line.compute_approx_fourier_basis(40, method="jacobi")
    basis = line.fgft
    levels = reduction.graph_multiresolution(line, 1, sparsify=False)
    np.testing.assert_array_equal(levels[1].mr["idx"], np.arange(0, 31, 2))
    assert levels[0] is line and line.fgft is basis
    assert line.mr["green_kernel"].G is line


def test_a_pyramid_reconstructs_through_the_rotations(line, rng):
    line.compute_approx_fourier_basis(40)
    levels = reduction.graph_multiresolution(line, 1, sparsify=False)
    x = rng.standard_normal((31, 1))
    coarse, details = reduction.pyramid_analysis(levels, x, method="exact")
    again, _ = reduction.pyramid_synthesis(levels, coarse[-1], details, method="exact")
    np.testing.assert_allclose(again, x, atol=1e-10)


def test_a_pyramid_inside_approximate_gets_approximate_bases(line):
    with pygsp_fgft.approximate(20, J=40):
        levels = reduction.graph_multiresolution(line, 0, compute_full_eigen=True)
    assert levels == [line] and line.fgft is not None
    reduction.graph_multiresolution(line, 0, compute_full_eigen=True)
    assert line.fgft is None


@pytest.fixture
def axes():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    pytest.importorskip("matplotlib").use("Agg")
    return figure.subplots()


def test_a_mode_can_be_plotted_and_modes_can_be_coordinates(
    graph, dense, axes, no_eigh
):
    graph.set_coordinates(graph.U[:, 1:3])
    graph.plot_signal(graph.U[:, 1], ax=axes, backend="matplotlib", colorbar=False)
    (points,) = (each for each in axes.collections if len(each.get_offsets()) == 60)
    np.testing.assert_allclose(points.get_offsets(), dense.U[:, 1:3], atol=1e-12)
    np.testing.assert_allclose(points.get_array(), dense.U[:, 1], atol=1e-12)


def test_a_bank_is_plotted_at_the_eigenvalues_on_recent_pygsp(graph, axes, no_eigh):
    filters.Heat(graph).plot(ax=axes)
    np.testing.assert_array_equal(axes.lines[-1].get_xdata(), graph.e)
