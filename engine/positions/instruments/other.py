"""Whatever is not modelled. Its value counts in net asset value, and its risk is missing from every figure."""

from typing import Annotated

from engine.market.factors import major
from engine.market.snapshot import Snapshot
from engine.positions.instruments.base import Instrument, Needs, Series
from engine.positions.instruments.terms import Code, Term
from engine.positions.legs import Leg, Money


class Other(Instrument):
    quantity_means = "Its value, in its currency."
    linear = True
    is_modelled = False

    reason: Annotated[str, Term("Why it is not modelled", "Shown beside it.", on_any_row=True)] = ""
    currency: Annotated[Code | None, Term("Currency", "By default the base currency.")] = None

    def needs(self, series: Series, base: str) -> Needs:
        return Needs(currencies=(major(self.currency)[0],)) if self.currency else Needs()

    def legs(self, market: Snapshot) -> list[Leg]:
        return [Money(*major(self.currency or market.base))]

    @property
    def approximation(self) -> str:
        return self.reason

    @property
    def in_base_money(self) -> bool:
        return not self.currency
