import numpy as np
import pytest
from pygsp import filters, graphs

from pygsp_fgft.filters import IdealBands


def projection(G, start, stop, x):
    modes = np.asarray(G.U)[:, start:stop]
    return modes @ (modes.T @ x)


def counts(bank):
    return bank.evaluate(bank.G.e).sum(axis=1).tolist()


def test_rank_bands_project_onto_their_modes(sensor, signals):
    parts = IdealBands(sensor, ranks=[5, 40]).analyze(signals)
    for i, band in enumerate([(0, 5), (5, 40), (40, 120)]):
        assert np.allclose(parts[..., i], projection(sensor, *band, signals))


def test_frequency_bands_hold_the_eigenvalues_between_their_cuts(sensor):
    e = sensor.e
    expected = [e < 1, (e >= 1) & (e < 3), e >= 3]
    assert np.array_equal(IdealBands(sensor, frequencies=[1, 3]).evaluate(e), expected)


@pytest.mark.parametrize("n_bands", [1, 2, 7, 120])
def test_equal_counts_differ_by_one_at_most_and_reconstruct(sensor, signals, n_bands):
    bank = IdealBands(sensor, n_bands)
    assert sum(counts(bank)) == 120
    assert np.ptp(counts(bank)) <= 1
    assert bank.estimate_frame_bounds() == (1, 1)
    for x in (signals[:, :3], signals[:, 0]):
        assert np.allclose(bank.synthesize(bank.analyze(x)), x, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    "adjacency",
    [np.zeros((12, 12)), 1 - np.eye(12), graphs.Ring(12).W],
    ids=["no edges", "complete", "ring"],
)
def test_rank_cuts_part_tied_eigenvalues(with_basis, adjacency):
    G = with_basis(graphs.Graph(adjacency))
    bank = IdealBands(G, ranks=[2, 6])
    x = np.random.default_rng(0).standard_normal(12)
    assert counts(bank) == [2, 4, 6]
    assert np.allclose(bank.analyze(x)[:, 1], projection(G, 2, 6, x))
    assert np.allclose(bank[1].filter(x), projection(G, 2, 6, x))


def test_a_frequency_cut_on_a_repeated_eigenvalue_keeps_its_copies_together():
    G = graphs.Graph(1 - np.eye(40))
    assert counts(IdealBands(G, frequencies=[40])) == [1, 39]


def test_pairs_from_zero_to_the_last_eigenvalue_lose_neither_end(with_basis):
    G = with_basis(graphs.Graph(np.kron(np.eye(6), graphs.Path(5).W.toarray())))
    bank = IdealBands(G, frequencies=[(0, 1), (1, G.e[-1])])
    assert sum(counts(bank)) == 30


def test_pairs_may_leave_gaps_and_keep_their_order(sensor):
    bank = IdealBands(sensor, ranks=[(50, 60), (0, 3)])
    assert counts(bank) == [10, 3]
    assert bank.estimate_frame_bounds() == (0, 1)


def test_rank_bands_follow_a_new_basis(signals):
    G = graphs.Sensor(120, seed=0)
    G.compute_approx_fourier_basis(200, method="jacobi")
    bank = IdealBands(G, ranks=[(0, 9)])
    G.compute_fourier_basis()
    assert np.allclose(bank.filter(signals), projection(G, 0, 9, signals))


def test_between_the_eigenvalues_a_rank_cut_lies_halfway(sensor):
    low, high = sensor.e[9:11]
    x = [0.6 * low + 0.4 * high, 0.4 * low + 0.6 * high]
    assert IdealBands(sensor, ranks=10).evaluate(x).tolist() == [[1, 0], [0, 1]]


@pytest.mark.recent_pygsp("gives a bank no complement")
def test_derived_banks_also_use_the_basis(sensor, signals):
    low = IdealBands(sensor, ranks=[(0, 9)])
    rest = projection(sensor, 9, 120, signals)
    assert np.allclose(low.complement(1).filter(signals), rest)
    bank = low + low.complement(1)
    assert np.allclose(bank.inverse().synthesize(bank.analyze(signals)), signals)
    mixed = low + filters.Heat(sensor)
    assert np.allclose(mixed.filter(signals)[..., 0], signals - rest)


def test_chebyshev_is_there_on_request(sensor, signals):
    step = filters.Filter(sensor, lambda x: 1.0 * (x < 2))
    ours = IdealBands(sensor, frequencies=[(0, 2)])
    assert np.allclose(
        ours.filter(signals, "chebyshev", 12), step.filter(signals, "chebyshev", 12)
    )


@pytest.mark.parametrize(
    "arguments, error, cause",
    [
        ({}, TypeError, "exactly one"),
        ({"n_bands": 2, "ranks": [3]}, TypeError, "exactly one"),
        ({"n_bands": [1, 2]}, TypeError, "by name"),
        ({"n_bands": True}, TypeError, "integer"),
        ({"n_bands": 0}, ValueError, "from 1"),
        ({"n_bands": 121}, ValueError, "empty"),
        ({"ranks": [(0, 10), (9, 20)]}, ValueError, "overlap"),
        ({"ranks": [5, 5]}, ValueError, "empty"),
        ({"ranks": [9, 5]}, ValueError, "ascend"),
        ({"ranks": [0, 5]}, ValueError, "empty"),
        ({"ranks": [2.5]}, ValueError, "whole"),
        ({"ranks": [(0, 121)]}, ValueError, "to 120"),
        ({"ranks": [(-1, 5)]}, ValueError, "from 0"),
        ({"ranks": []}, ValueError, "must list"),
        ({"ranks": [(1, 2, 3)]}, ValueError, "must list"),
        ({"frequencies": "low"}, ValueError, "must list"),
        ({"frequencies": [np.nan]}, ValueError, "must list"),
        ({"frequencies": [(0, 2), (1, 3)]}, ValueError, "overlap"),
        ({"frequencies": [1000]}, ValueError, "holds none"),
    ],
)
def test_bad_bands_are_refused_with_their_cause(arguments, error, cause):
    with pytest.raises(error, match=cause):
        IdealBands(graphs.Path(120), **arguments)


def test_a_signal_of_the_wrong_length_is_refused_with_both_lengths(sensor):
    with pytest.raises(ValueError, match=r"120.*\(119,\)"):
        IdealBands(sensor, 3).analyze([0.0] * 119)
