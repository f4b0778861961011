"""The Laplacian in the basis, as rotations are added."""

import matplotlib.pyplot as plt
import numpy as np
import pygsp
from matplotlib.colors import LogNorm

import pygsp_fgft

L = pygsp.graphs.Sensor(64, seed=0).L
fig, axes = plt.subplots(1, 4, figsize=(8, 2.7))
axes[0].set(title="L itself")
matrices = [L.toarray()]
for ax, J in zip(axes[1:], [64, 256, 1024], strict=True):
    basis = pygsp_fgft.approx_eigh(L, J, n_exact=0)
    U = np.asarray(basis.U)
    matrices.append(U.T @ L @ U)
    ax.set(title=f"J = {J}\nerr_d = {basis.error:.2f}\nRCG = {basis.rcg:.0f}")
for ax, matrix in zip(axes, matrices, strict=True):
    image = ax.imshow(np.abs(matrix), cmap="Blues", norm=LogNorm(0.02, 5))
    ax.set(xticks=[], yticks=[])
fig.colorbar(image, ax=axes, shrink=0.65, label="size of an entry")
