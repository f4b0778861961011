"""Check that another machine reads a basis as this one does.

agree.py save FOLDER     on the first machine: write a basis, and what it computes
agree.py compare FOLDER  on the second: load it, compute the same, and build one
"""

import platform
import sys
from pathlib import Path

import numpy as np
import pygsp
from scipy import sparse

import pygsp_fgft

TOLERANCE = 1e-12


def results(G: pygsp.graphs.Graph) -> dict[str, np.ndarray]:
    # Whole numbers, so that both machines start from the same bits.
    x = (np.arange(G.N * 11.0).reshape(G.N, 11) * 37) % 101 - 50
    heat = pygsp.filters.Filter(G, lambda e: np.exp(-e))
    return {
        "eigenvalues": G.e,
        "gft of one signal": G.gft(x[:, 0]),
        "gft of a batch": G.gft(x),
        "igft of a batch": G.igft(x),
        "filter in the basis": heat.filter(x, method="exact"),
    }


def save(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    G = pygsp.graphs.Sensor(3000, seed=0)
    G.compute_approx_fourier_basis()
    sparse.save_npz(folder / "graph.npz", sparse.csr_matrix(G.W))
    G.fgft.save(folder / "basis.npz")
    np.savez(folder / "results.npz", grid=grid_error(), **results(G))
    print(f"Saved a basis on {platform.system()} {platform.machine()}.")


def compare(folder: Path) -> None:
    G = pygsp.graphs.Graph(sparse.load_npz(folder / "graph.npz"))
    G.set_approx_fourier_basis(pygsp_fgft.load(folder / "basis.npz"))
    print(f"Loaded it on {platform.system()} {platform.machine()}. Differences:")
    with np.load(folder / "results.npz") as saved:
        for name, found in results(G).items():
            error = np.abs(found - saved[name]).max() / np.abs(saved[name]).max()
            print(f"  {name}: {error:.1e}")
            if not error <= TOLERANCE:
                sys.exit(f"That is more than {TOLERANCE:g}.")
        here, there = grid_error(), float(saved["grid"])
    # A build may choose other rotations here, but they must be as good.
    print(f"A new basis has err_d {here:.4f} here, and {there:.4f} there.")
    if not here < 1.1 * there:
        sys.exit("That is too large.")


def grid_error() -> float:
    G = pygsp.graphs.Grid2d(30, 25)
    G.compute_approx_fourier_basis()
    U, L = np.asarray(G.U), G.L.toarray()
    return np.linalg.norm(U.T @ L @ U - np.diag(G.e)) / np.linalg.norm(L)


if __name__ == "__main__":
    {"save": save, "compare": compare}[sys.argv[1]](Path(sys.argv[2]))
