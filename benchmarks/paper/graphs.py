"""The paper's graphs, built from its descriptions where PyGSP's differ."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from pygsp import graphs
from scipy import sparse, spatial

# The paper gives no threshold. This one, on the unit disk, is about the least at
# which a community holds together, so that a gap follows the communities' modes.
_COMMUNITY_REACH = 0.5


def erdos_renyi(n: int, seed: int, p: float = 0.1) -> graphs.Graph:
    return _bernoulli(np.full((n, n), p), seed)


def block_model(n: int, k: int, degree: float, share: float, seed: int) -> graphs.Graph:
    """Return k equal blocks, mixed at `share` of the detectability threshold."""
    root = math.sqrt(degree)
    epsilon = share * (degree - root) / (degree + (k - 1) * root)
    size = n // k
    within = degree / (size - 1 + epsilon * (n - size))
    block = np.arange(n) // size
    return _bernoulli(within * np.where(block[:, None] == block, 1, epsilon), seed)


def community(n: int, seed: int) -> graphs.Graph:
    """Return sqrt(n) / 2 disks of near points, and random links at a rate of 1/n."""
    rng = np.random.default_rng(seed)
    k = round(math.sqrt(n) / 2)
    least = round(n / (3 * k))
    sizes = least + rng.multinomial(n - k * least, np.full(k, 1 / k))
    disks = []
    for size in sizes:
        points = np.sqrt(rng.random(size)) * np.exp(2j * np.pi * rng.random(size))
        apart = spatial.distance.pdist(np.column_stack([points.real, points.imag]))
        weights = np.where(apart < _COMMUNITY_REACH, _COMMUNITY_REACH / apart, 0)
        disks.append(sparse.csr_matrix(spatial.distance.squareform(weights)))
    links = sparse.csr_matrix(np.triu(rng.random((n, n)) < 1 / n, 1), dtype=float)
    links.data = rng.random(links.nnz)
    return graphs.Graph(sparse.block_diag(disks, "csr") + links + links.T)


def sensor(n: int, seed: int) -> graphs.Graph:
    return graphs.Sensor(n, seed=seed)


def ring(n: int, seed: int) -> graphs.Graph:
    return graphs.Ring(n)


def shuffled_ring(n: int, seed: int) -> graphs.Graph:
    order = np.random.default_rng(seed).permutation(n)
    return graphs.Graph(sparse.csr_matrix(graphs.Ring(n).W)[order][:, order])


def _bernoulli(probabilities: Any, seed: int) -> graphs.Graph:
    drawn = np.random.default_rng(seed).random(probabilities.shape) < probabilities
    upper = sparse.csr_matrix(np.triu(drawn, 1), dtype=np.float64)
    return graphs.Graph(upper + upper.T)
