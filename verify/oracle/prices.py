"""What the steps of the oracle's graph pay, with no rounding."""

from lattices.geometry.domain import Array, Cells, points
from lattices.geometry.linear import Vector


class Prices:
    """A cost image in integers: each cost times `scale`."""

    def __init__(self, cost: Array, cells: Cells, rule: str) -> None:
        ratios = [value.as_integer_ratio() for value in cost[cells].tolist()]
        # The denominators are powers of two. One more 2 keeps the mean of two costs whole.
        self.scale: int = 2 * max((below for _, below in ratios), default=1)
        scaled = [above * (self.scale // below) for above, below in ratios]
        self.at: dict[Vector, int] = dict(zip(points(cells), scaled))
        self._rule = rule

    def paid(self, left: Vector, entered: Vector) -> int:
        if self._rule == "entered":
            return self.at[entered]
        if self._rule == "mean":
            return (self.at[left] + self.at[entered]) // 2
        return abs(self.at[left] - self.at[entered])
