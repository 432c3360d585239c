"""How a book is counted, modelled and limited."""

from dataclasses import dataclass, field

from engine.market.estimation import Estimation
from engine.positions.book.loss_limit import LossLimit
from engine.positions.stand_ins.rules import StandIn


@dataclass(frozen=True)
class Policy:
    """Money is counted in `base`, which may only be `assumed`. Without one, it is shown under the `label`.

    With `rebalance`, the weights are restored each day if they can be. `stand_ins` serve the positions that have no
    series, and the `watched` series are modelled although no position needs them.
    """

    base: str = ""
    assumed: bool = True
    label: str = ""
    rebalance: bool = True
    stand_ins: tuple[StandIn, ...] = ()
    watched: tuple[str, ...] = ()
    limits: tuple[LossLimit, ...] = ()
    estimation: Estimation = field(default_factory=Estimation)
