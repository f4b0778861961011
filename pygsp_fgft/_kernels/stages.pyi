from typing import Any

from numpy.typing import NDArray

class Stages:
    def __init__(self, n: int, **arrays: NDArray[Any]) -> None: ...
