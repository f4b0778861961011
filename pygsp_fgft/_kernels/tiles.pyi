from typing import Any

from numpy.typing import NDArray

class TiledMatrix:
    keys: NDArray[Any]
    partners: NDArray[Any]
    largest: NDArray[Any]
    def __init__(
        self,
        starts: NDArray[Any],
        columns: NDArray[Any],
        values: NDArray[Any],
        diagonal: NDArray[Any],
        n_threads: int,
    ) -> None: ...
    def rotate(
        self, members: NDArray[Any], threshold: int
    ) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]: ...
    def update(
        self, focus: dict[str, float], drop: float, growth: float, spare: float
    ) -> tuple[int, float]: ...

def most_tiles(n: int) -> int: ...
