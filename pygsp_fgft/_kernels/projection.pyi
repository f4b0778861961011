from typing import Any

from numpy.typing import NDArray

from .stages import Stages

class Projection:
    def __init__(
        self,
        starts: NDArray[Any],
        columns: NDArray[Any],
        values: NDArray[Any],
        stages: Stages,
        slots: NDArray[Any],
        ranks: NDArray[Any],
        n_threads: int,
    ) -> None: ...
    def fill(self, first: int, out: NDArray[Any]) -> None: ...
