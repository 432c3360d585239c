"""The figures of a positions file: which column holds them, of what kind they are, and their signs."""

import re
from dataclasses import dataclass

import numpy as np

from engine.reading.cells.numbers import Cells, decimal_mark
from engine.reading.cells.options import CHOICES, Account, Question, ReadOptions
from engine.reading.cells.words import folded
from engine.reading.holdings.columns import FACE, UnknownColumns, amount_kind, names_no_amount, shown_headings, spaced
from engine.reading.holdings.table import HoldingsTable, filled
from engine.runtime.arrays import Flags, Floats
from engine.runtime.errors import StressboardError

_SIDES = dict.fromkeys(("", "long", "l", "buy", "b", "bought", "kauf", "achat", "compra"), 1)
_SIDES |= dict.fromkeys(("short", "s", "sell", "sold", "verkauf", "vente", "venta"), -1)
_SIDE_HEADINGS = r"^$|side|direction|type|^art$|position|l/s|b/s|long|short|buy|action|sens|seite|richtung"
_NO_SIDE_HEADINGS = r"term|duration|period|matur|horizon|rating|view|tax"
_NEGATIVE = r"^[^\d]{0,4}[-−(][^\d]{0,4}[\d.,]*[1-9]"
_OTHER_FIGURES = r"target|benchmark|index|model|limit|book ?value|buchwert|point value|volatil|divid|ratio|fee|\bter\b"
LOCAL = r"\blo[ck]a|lokal"
_SECOND_BEST = ("notional|nominal|nocional|nozionale|notionnel", FACE, "accru|unreali[sz]ed", LOCAL)
_CONVERTED = r"\b(in|en|em|w|v|i) [a-z]{3}$|\bbase\b"
_VAGUE = r"^(amount|montant|valore|wert|value)$"


@dataclass(frozen=True, eq=False)
class Amounts:
    """`kind` is one of `CHOICES["amounts"]`. The column is `chosen` if the user named it or its kind."""

    kind: str
    figures: Floats
    column: Cells
    chosen: bool = False


def figures_of(table: HoldingsTable, cells: Cells, options: ReadOptions, account: Account) -> Floats:
    mark = decimal_mark(cells, list(table.numeric), options.decimal)
    return cells.values(table.labels[cells] or "amount", mark, account)


def unit_factor(table: HoldingsTable, cells: Cells, kind: str, options: ReadOptions, account: Account) -> float:
    """Return what a column of this `kind` is multiplied by, if the file gives it in thousands or millions."""
    if kind in ("weight", "percent"):
        return 1.0
    is_money = kind in ("value", "notional") or (kind == "quantity" and re.search(FACE, spaced(table.columns[cells])))
    return (table.units.of_money if is_money else table.units.of_others)(cells.column, options, account)


def amounts_of(table: HoldingsTable, cells: Cells, kind: str, options: ReadOptions, account: Account) -> Floats:
    """Read a column of this `kind` in whole units."""
    return figures_of(table, cells, options, account) * unit_factor(table, cells, kind, options, account)


def _kind(cells: Cells, label: str) -> str | None:
    if names_no_amount(label):
        return None
    if cells.in_percent:
        return "percent"
    return "weight" if cells.holds_fractions else amount_kind(label)


def _is_holding(label: str) -> bool:
    """Tell whether the heading names what is held now. A percent sign in its cells does not: a fee has one too."""
    names_amount = amount_kind(label) or re.search(r"\bnav\b", label.lower())
    return bool(names_amount) and not re.search(_OTHER_FIGURES, label.lower())


def columns_of(table: HoldingsTable, *kinds: str | None) -> list[Cells]:
    """Find the columns that hold amounts of these kinds: one, unless the headings leave it open."""
    holding = [cells for cells, label in table.numeric.items() if _is_holding(label) and _kind(cells, label) in kinds]
    labels = {cells: spaced(table.labels[cells]) for cells in holding}
    for pattern in _SECOND_BEST:
        labels = {cells: label for cells, label in labels.items() if not re.search(pattern, label)} or labels
    converted = [cells for cells, label in labels.items() if re.search(_CONVERTED, label)]
    others = [label for cells, label in labels.items() if cells not in converted]
    if len(converted) == 1 and all(re.search(f"{_VAGUE}|^position ?value$", label) for label in others):
        return converted
    return [cells for cells, label in labels.items() if label != "amount"] or list(labels)


def unknown_columns(table: HoldingsTable, unknown: str) -> UnknownColumns:
    """Build the refusal that asks which column is which, with an example that suits the table."""
    shown = list(zip(table.columns, shown_headings(table.headings), strict=True))
    example = {
        "value": next((heading for cells, heading in reversed(shown) if cells.is_numeric), "Bestand"),
        "ticker": next((heading for cells, heading in shown if not cells.is_numeric and any(filled(cells))), "Kz"),
    }
    return UnknownColumns(table.sheet.file, table.headings, unknown, example)


def read_amounts(table: HoldingsTable, options: ReadOptions, account: Account) -> Amounts:
    file, labels = table.sheet.file, table.labels
    numeric = list(table.numeric)
    kinds = {cells: _kind(cells, labels[cells]) for cells in numeric}
    longs = [cells for cells in table.headed(r"\blong\b") if cells.is_numeric]
    shorts = [cells for cells in table.headed(r"\bshort\b") if cells.is_numeric]
    paired = len(longs) == len(shorts) == 1
    wanted = [cells for cells in numeric if labels[cells] == options.amount_column] or (longs if paired else [])
    preferred = [("weight", "percent"), ("value",), ("quantity",)]
    if table.headed(r"account|konto|rekening"):  # percentages of several accounts do not add up
        preferred.insert(0, ("value",))
    preferred.sort(key=lambda best: best[0] not in table.said)
    for best in ((options.amounts or "",), *preferred):
        wanted = wanted or columns_of(table, *best)
    if not wanted and not options.amounts and table.heading is not None and not any(kinds.values()) and numeric:
        raise unknown_columns(table, "holds the positions' values, weights or quantities")
    wanted = wanted or numeric
    if not wanted:
        raise StressboardError(f"{file} needs a column of assets, and one of numbers headed weight, value or quantity.")
    wanted = [cells for cells in wanted if not re.search("notional|nominal", labels[cells].lower())] or wanted
    if len(wanted) > 1:
        if not (choices := [labels[cells] for cells in wanted if labels[cells]]):
            raise StressboardError(
                f"{file} has several columns of numbers and no headings. Add a first line that calls the right one "
                "weight, value or quantity."
            )
        raise Question(f"Which column of {file} holds the positions, all in one currency?", "amount_column", choices)
    (column,) = wanted
    kind = options.amounts or kinds[column]
    if not kind:
        raise Question(f"{file} does not say what its numbers are.", "amounts", list(CHOICES["amounts"]))
    stored = column.holds_fractions and not column.in_percent
    kind = "weight" if stored and kind == "percent" else kind
    figures = amounts_of(table, column, kind, options, account)
    if paired:
        figures = np.nan_to_num(amounts_of(table, longs[0], kind, options, account))
        figures -= np.abs(np.nan_to_num(amounts_of(table, shorts[0], kind, options, account)))
    else:
        figures = np.where(shorts_of(table, column), -np.abs(figures), figures)
        rivals = [cells for cells in numeric if kinds[cells] == kind and _is_holding(labels[cells])]
        if not options.amount_column and len(rivals) > 1:
            account.notes.append(f'The column "{labels[column]}" was used.')
    chosen = bool(options.amounts) or paired or labels[column] == options.amount_column
    return Amounts(kind, figures, column, chosen)


def shorts_of(table: HoldingsTable, column: Cells) -> Flags:
    """Flag the rows that a column calls short, or whose quantity or value is negative."""
    short = np.zeros(len(table.rows), bool)
    for cells, label in table.labels.items():
        signed = cells is not column and cells.is_numeric and amount_kind(label) in ("quantity", "value")
        if signed and _is_holding(label):
            short |= cells.matching(_NEGATIVE) & ~_is_a_gain(table)
        elif not cells.is_numeric and not re.search(_NO_SIDE_HEADINGS, label.lower()):
            short |= _called_short(table, cells.text.to_pylist(), label)
    return short


def _is_a_gain(table: HoldingsTable) -> Flags:
    """Flag the rows of forwards and swaps, whose value has its own sign whichever side is held."""
    kinds = table.texts("class|klasse|type|categor")
    gains = {kind for kind in set(kinds) if re.search(r"\b(fx|forwards?|swaps?)\b", kind.lower())}
    return np.array([kind in gains for kind in kinds])


def _called_short(table: HoldingsTable, texts: list[str], label: str) -> Flags:
    """Flag the rows that these `texts` call short.

    The words long and short count under any heading. Letters, and buy and sell, need a heading that means a side.
    """
    if not re.search(_SIDE_HEADINGS, label.lower()):
        if not any("short" in text.lower() for text in texts):
            return np.zeros(len(texts), bool)
        sides = [{"": 1, "long": 1, "short": -1}.get(folded(text)) for text in texts]
    else:
        sides = []
        for text in texts:
            leading = re.match(r"(long|short)\b(?![ -](term|dur|dated))", text.lower())
            sides.append(_SIDES.get(leading[1] if leading else folded(text)))
    if -1 not in sides and folded(label) not in ("side", "direction"):
        return np.zeros(len(texts), bool)
    if None in sides and (sides.count(None) < len(sides) / 2 or folded(label) in ("side", "direction")):
        raise StressboardError(f'{table.place(sides.index(None))}: under "{label}", the side must be long or short.')
    return np.array([side == -1 for side in sides])


def settle_scale(
    kind: str, gross: float, file: str, options: ReadOptions, account: Account, stores_fractions: bool = False
) -> str:
    """Return "weight" or "percent" for weights that seem to be of this `kind`, and whose sizes add up to `gross`.

    A reading that leaves a gross exposure under 5%, or over 5 times value, is asked about.
    """
    if options.amounts:
        return kind
    if kind == "weight" and gross >= 80 and not stores_fractions:
        account.notes.append(f"The weights add up to {gross:g} gross, so they were read as percentages.")
        return "percent"
    exposure = gross / 100 if kind == "percent" else gross
    if exposure < 0.05 or (kind == "weight" and exposure > (20 if stores_fractions else 5)):
        raise Question(
            f"The weights in {file} add up to {gross:g}, long and short together. Is that {gross:g} times value, or "
            f"{gross:g}%?",
            "amounts",
            ["weight", "percent"],
        )
    return kind


def several_funds(table: HoldingsTable, held: list[int], amounts: Amounts) -> list[str]:
    """List the funds, if each has weights of its own value. Money in several accounts adds up to one book."""
    owners = table.texts(r"^(fund|portfolio|account)( (name|number|id|code))?$")
    funds = list(dict.fromkeys(owners[at] for at in held if owners[at]))
    scale = 100 if amounts.kind == "percent" or np.nansum(np.abs(amounts.figures)) >= 80 else 1
    if amounts.kind in ("weight", "percent") and len(funds) > 1:
        totals = [np.nansum([amounts.figures[at] for at in held if owners[at] == fund]) / scale for fund in funds]
        if min(totals) > 0.8:
            return funds
    return []
