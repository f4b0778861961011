"""Reordering rotations keeps their product, and what is said of an order is true."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pygsp_fgft._kernels.schedule import Scheduler, find_disjoint, find_phases

quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def random_pairs(n, count, reach):
    rng = np.random.default_rng(count)
    first = rng.integers(n, size=count)
    second = (first + rng.integers(1, min(n, reach + 1), count)) % n
    return np.column_stack([first, second]).astype(np.int32)


@quick
@given(st.integers(2, 300), st.integers(1, 600), st.integers(1, 300))
def test_rotations_that_share_a_row_keep_their_order(n, count, reach):
    pairs, scheduler = random_pairs(n, count, reach), Scheduler(n, count)
    for _ in range(2):
        order = scheduler.order(pairs)
        assert sorted(order) == list(range(count))
        for row in range(n):
            assert np.all(np.diff(order[(pairs[order] == row).any(axis=1)]) > 0)


@quick
@given(st.integers(2, 200), st.integers(0, 100))
def test_a_group_is_flagged_only_if_neither_half_repeats_a_row(n, count):
    pairs = random_pairs(n, count, n)
    groups = pairs[: count // 8 * 8].reshape(-1, 2, 8)
    expected = [all(len(set(half)) == 8 for half in group) for group in groups]
    assert find_disjoint(pairs)[: len(groups)].tolist() == expected


def test_local_rotations_end_in_quads_and_in_phases_that_share_no_row():
    n = count = 8000
    pairs = random_pairs(n, count, 30)
    pairs = pairs[Scheduler(n, count).order(pairs)]
    assert find_disjoint(pairs).mean() > 0.95
    _, (start, turn, stop), _ = find_phases(pairs, n)
    assert stop - start > 0.9 * count
    assert pairs[start:turn].max() < pairs[turn:stop].min()
