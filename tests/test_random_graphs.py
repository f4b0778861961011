"""What holds for every graph, signal, method and number of threads."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pygsp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import pygsp_fgft  # noqa: F401

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
generators = st.integers(0, 2**32).map(np.random.default_rng)


@st.composite
def adjacencies(draw):
    """From dust to dense, with tied weights, plain ones, or 12 decades of them."""
    n = draw(st.integers(1, 20) | st.integers(21, 200))
    degree = draw(st.sampled_from([0.5, 1.5, 4, 30]))
    decades = draw(st.sampled_from([0, 1, 12]))
    rng = draw(generators)
    edges = rng.random((n, n)) < degree / n
    if draw(st.booleans()):
        edges[0] |= rng.random(n) < 0.7  # A hub.
    upper = np.triu(edges * 10 ** (decades * rng.uniform(-0.5, 0.5, (n, n))), 1)
    return sparse.csr_matrix(upper + upper.T)


recipes = st.fixed_dictionaries(
    {
        "lap_type": st.sampled_from(["combinatorial", "normalized"]),
        "method": st.sampled_from(["refined", "refined", "jacobi"]),
        "parallel": st.sampled_from([True, True, False]),
        "J": st.none() | st.integers(0, 3000),
    }
)


def build(W, lap_type, **options):
    G = pygsp.graphs.Graph(W, lap_type=lap_type)
    G.compute_approx_fourier_basis(**options)
    return G


@quick
@given(W=adjacencies(), recipe=recipes)
def test_the_basis_is_orthogonal_and_within_its_budget(W, recipe):
    G = build(W, **recipe)
    U = np.asarray(G.U)
    np.testing.assert_allclose(U.T @ U, np.eye(G.N), rtol=0, atol=1e-12)
    assert recipe["J"] is None or G.fgft.n_rotations <= recipe["J"]


@quick
@given(W=adjacencies(), recipe=recipes)
def test_the_spectrum_is_ascending_bounded_and_keeps_the_trace(W, recipe):
    G = build(W, **recipe)
    assert G.e[0] >= 0 and np.all(np.diff(G.e) >= 0)
    np.testing.assert_allclose(G.e.sum(), G.L.diagonal().sum(), rtol=1e-6)
    largest = np.linalg.eigvalsh(G.L.toarray())[-1]
    assert G.e[-1] <= G.lmax and largest <= G.lmax * (1 + 1e-12)


@quick
@given(
    W=adjacencies(),
    recipe=recipes,
    shape=st.lists(st.integers(1, 19), max_size=2),
    dtype=st.sampled_from(["f8", "f4", "c16", "c8"]),
    rng=generators,
)
def test_signals_make_the_round_trip_with_their_energy(W, recipe, shape, dtype, rng):
    G = build(W, **recipe)
    real, imaginary = rng.standard_normal((2, G.N, *shape))
    x = (real + 1j * imaginary if dtype[0] == "c" else real).astype(dtype)
    c = G.gft(x)
    assert (c.shape, c.dtype) == (x.shape, x.dtype)
    slack = 300 * np.finfo(dtype).eps * np.linalg.norm(x)
    assert np.linalg.norm(c - np.tensordot(np.asarray(G.U), x, (0, 0))) <= slack
    assert abs(np.linalg.norm(c) - np.linalg.norm(x)) <= slack
    assert np.linalg.norm(G.igft(c) - x) <= slack


@quick
@given(W=adjacencies(), recipe=recipes, power=st.integers(-60, 60))
def test_a_power_of_two_only_scales_the_spectrum(W, recipe, power):
    recipe = {**recipe, "lap_type": "combinatorial"}
    G, scaled = build(W, **recipe), build(W * 2.0**power, **recipe)
    np.testing.assert_allclose(scaled.e / 2.0**power, G.e, rtol=0, atol=1e-9 * G.e[-1])
    np.testing.assert_allclose(scaled.fgft.error, G.fgft.error, rtol=1e-6, atol=1e-12)


@quick
@given(W=adjacencies(), recipe=recipes, n_threads=st.integers(2, 5), rng=generators)
def test_no_bit_depends_on_the_number_of_threads(W, recipe, n_threads, rng):
    one, many = (build(W, **recipe, n_threads=count) for count in (1, n_threads))
    x = rng.standard_normal((one.N, 150))
    np.testing.assert_array_equal(many.e, one.e)
    np.testing.assert_array_equal(many.gft(x), one.gft(x))
    np.testing.assert_array_equal(many.igft(x), one.igft(x))


def in_threads(work, count):
    barrier = threading.Barrier(count)

    def run(index):
        barrier.wait(timeout=60)
        return work(index)

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def test_many_threads_share_one_basis():
    G = pygsp.graphs.Sensor(800, seed=1)
    G.compute_approx_fourier_basis(n_threads=2)
    bank = pygsp.filters.Filter(G, [np.cos, np.sin])

    def work(index):
        rng, results = np.random.default_rng(index), []
        for width in (1, 3, 8, 33) * 3:
            x = rng.standard_normal((G.N, width)).astype(["f8", "f4"][index % 2])
            bands = bank.filter(x[:, :, None], method="exact")
            results += [G.gft(x), G.igft(x), G.U[:, index], bands]
        return [result.tobytes() for result in results]

    assert in_threads(work, 12) == [work(index) for index in range(12)]


def test_builds_in_many_threads_do_not_disturb_each_other():
    def work(index):
        G = build(adjacency[index], "combinatorial")
        return G.gft(np.arange(G.N)).tobytes()

    adjacency = [pygsp.graphs.Sensor(600, seed=index).W for index in range(6)]
    assert in_threads(work, 6) == [work(index) for index in range(6)]
