import numpy as np
import pygsp
import pytest

from pygsp_fgft import approx_eigh
from pygsp_fgft._factorise.search import polish

L = pygsp.graphs.Sensor(200, seed=1).L
FLAT = {"low_focus": 0, "n_exact": 0}


@pytest.mark.parametrize("options", [FLAT, {"method": "jacobi"}], ids=str)
def test_more_iterations_lower_the_error_at_the_same_cost(options, err_d):
    bases = [approx_eigh(L, polish=count, **options) for count in (0, 1, 5, 30)]
    errors = [err_d(L, basis) for basis in bases]
    assert np.all(np.diff(errors) < 0) and errors[-1] < 0.9 * errors[0]
    assert len({basis.n_multiplications for basis in bases}) == 1
    U = np.asarray(bases[-1].U)
    np.testing.assert_allclose(bases[-1].e, np.sum(U * (L @ U), axis=0), atol=1e-10)


def test_probes_stand_in_for_the_columns_of_a_large_matrix(monkeypatch, err_d):
    monkeypatch.setattr(polish, "_EXACT_ROWS", 0)
    large = pygsp.graphs.Sensor(1500, seed=1).L
    before, after = (approx_eigh(large, polish=count, **FLAT) for count in (0, 5))
    assert err_d(large, after) < 0.96 * err_d(large, before)


def test_it_keeps_to_the_low_focus():
    before, after = (
        approx_eigh(L, n_exact=0, low_focus=0.75, polish=count) for count in (0, 30)
    )
    assert after.residuals[:20].mean() < 0.9 * before.residuals[:20].mean()


def test_a_converged_basis_is_not_made_worse():
    small = pygsp.graphs.Sensor(30, seed=0).L
    assert approx_eigh(small, 10**5, polish=5, **FLAT).error < 1e-14


def test_no_bit_depends_on_the_threads():
    one, three = (approx_eigh(L, polish=3, n_threads=count) for count in (1, 3))
    np.testing.assert_array_equal(np.asarray(one.U), np.asarray(three.U))
