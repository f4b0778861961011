"""What each way to filter does to each true mode, for an ideal low-pass."""

import matplotlib.pyplot as plt
import numpy as np
import pygsp

import pygsp_fgft  # noqa: F401

G = pygsp.graphs.Sensor(600, seed=0)
G.compute_approx_fourier_basis()
e, U = np.linalg.eigh(G.L.toarray())
cut = (e[150] + e[151]) / 2
bank = pygsp.filters.Filter(G, lambda frequency: 1.0 * (frequency < cut))
G.logger.disabled = True  # It would report the very error that is drawn here.
results = {
    "Polynomial of order 30": bank.filter(U),
    "tol=1e-6": bank.filter(U, tol=1e-6),
    "Rotations": bank.filter(U, method="exact"),
}
G.logger.disabled = False

fig, axes = plt.subplots(1, 3, figsize=(8, 2.9), sharey=True)
for ax, (title, filtered) in zip(axes, results.items(), strict=True):
    ax.plot([0, cut, cut, e[-1]], [1, 1, 0, 0], color="0.6", label="wanted")
    ax.plot(e, np.sum(U * filtered, axis=0), ".", markersize=3, label="applied")
    ax.set(title=title, xlabel="frequency", xlim=(0, 2.5 * cut))
axes[0].set(ylabel="gain")
axes[1].legend()
