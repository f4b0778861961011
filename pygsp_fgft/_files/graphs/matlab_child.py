"""A script: pickle the numeric arrays of a MATLAB file to the standard output."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse


def arrays_in(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the arrays in a variable. A structure's get names such as G.W."""
    if sparse.issparse(value):
        yield name, value
    elif isinstance(value, np.ndarray):
        if value.dtype.kind in "biufc":
            yield name, value
        elif value.dtype.names and value.size == 1:
            for field in value.dtype.names:
                yield from arrays_in(f"{name}.{field}", value[field].item())


if __name__ == "__main__":
    variables = scipy.io.loadmat(sys.argv[1], appendmat=False)
    arrays = {
        name: array
        for variable, value in variables.items()
        if not variable.startswith("__")
        for name, array in arrays_in(variable, value)
    }
    pickle.dump(arrays, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
