import numpy as np
import pytest
from pygsp import graphs

import pygsp_fgft  # noqa: F401


@pytest.fixture(params=["exact", "approximate"])
def with_basis(request):
    """Give a graph one kind of basis, then the other."""

    def give(G):
        if request.param == "exact":
            G.compute_fourier_basis()
        else:
            G.compute_approx_fourier_basis()
        return G

    return give


@pytest.fixture
def sensor(with_basis):
    return with_basis(graphs.Sensor(120, seed=0))


@pytest.fixture
def signals():
    return np.random.default_rng(0).standard_normal((120, 7))
