from typing import Any

from numpy.typing import NDArray

class Projection:
    def __init__(
        self,
        starts: NDArray[Any],
        columns: NDArray[Any],
        values: NDArray[Any],
        pairs: NDArray[Any],
        sines: NDArray[Any],
        slots: NDArray[Any],
        ranks: NDArray[Any],
        n_threads: int,
    ) -> None: ...
    def fill(self, first: int, out: NDArray[Any]) -> None: ...
