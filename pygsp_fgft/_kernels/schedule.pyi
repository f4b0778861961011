from typing import Any

from numpy.typing import NDArray

class Scheduler:
    def __init__(self, n: int, length: int) -> None: ...
    def order(self, pairs: NDArray[Any]) -> NDArray[Any]: ...
