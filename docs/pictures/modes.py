"""An exact mode and an approximate one, beside the true modes."""

import matplotlib.pyplot as plt
import numpy as np
import pygsp

import pygsp_fgft

G = pygsp.graphs.Sensor(600, seed=0)
_, true = np.linalg.eigh(G.L.toarray())
ours = np.asarray(pygsp_fgft.approx_eigh(G.L).U)

fig, rows = plt.subplots(2, 3, figsize=(8, 4.8), width_ratios=[1, 1, 1.4])
for (left, middle, right), k in zip(rows, [2, 300], strict=True):
    mode = ours[:, k] * np.sign(ours[:, k] @ true[:, k])
    limit = 0.7 * np.abs(mode).max()
    for ax, values, name in [(left, true[:, k], "True mode"), (middle, mode, "Column")]:
        ax.scatter(*G.coords.T, c=values, s=18, cmap="coolwarm", clim=(-limit, limit))
        ax.set(title=f"{name} {k}", xticks=[], yticks=[], aspect="equal")
    right.vlines(range(G.N), 0, (true.T @ mode) ** 2)
    right.set(title=f"What column {k} is made of", xlabel="true mode", ylabel="share")
    right.set(xlim=(-10, G.N), ylim=(0, None))
