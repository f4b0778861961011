"""Reordering rotations keeps their product."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from pygsp_fgft._kernels.schedule import Scheduler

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
