from typing import Any

from numpy.typing import NDArray

class Program:
    count: int
    shared_count: int
    n_phases: int
    nbytes: int
    def __init__(self, n: int, pairs: NDArray[Any], sines: NDArray[Any]) -> None: ...
    def pairs(self) -> NDArray[Any]: ...
    def sines(self) -> NDArray[Any]: ...
