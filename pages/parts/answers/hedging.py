"""The best single hedges, and the search for trades that get within the limits."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from engine import Scenario
from engine.desk.questions import hedging, trades
from engine.desk.questions.trades import Bench
from engine.desk.values import Allowance, Solution, Trade, TradingRules
from engine.report.topics import hedges as words
from pages.parts.answers.limits import limits_editor
from pages.parts.answers.ranked_choice import ranked_choice
from pages.parts.answers.trade_list import apply_button
from pages.parts.grids import Edits, Typed, grid
from pages.parts.running import progress_shown
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import bound, folded, guarded, kept, show_table

_MOST_ROWS = 300


def _number(label: str, key: str, usual: float, most: float, meaning: str, least: float = 0.0) -> float:
    return st.number_input(label, least, most, format="%g", help=meaning, **kept(key, usual))


def _some(label: str, key: str, among: Collection[str], placeholder: str, meaning: str) -> list[str]:
    """Let the user choose some names, which stay with the open book."""
    options, option = session().options, session().of_book(key)
    chosen = [name for name in options.get(option, []) if name in among]
    binding = bound(key, chosen, lambda names: options.update({option: names}), "default")
    return st.multiselect(label, among, placeholder=placeholder, help=meaning, width=340, **binding)


def _own_allowances() -> dict[str, Allowance]:
    state = session()
    return {name: Allowance(*figures) for name, figures in state.options.get(state.of_book("rules-own"), {}).items()}


def best_hedges(on: Bench, scenarios: Sequence[Scenario]) -> None:
    state = session()
    with st.container(horizontal=True):
        lead = st.selectbox("Rank in", on.results, key="hedge-lead", help="The scenario to hedge.", width=300)
        meaning = "Of net asset value, or what closes the position."
        size = _number("Each trade, %", "hedge-size", 100 * hedging.USUAL_SIZE, 1000.0, meaning, 0.01)
    with progress_shown("Ranking the hedges") as progress:
        ranking = hedging.ranked(state.setup, on.trades, scenarios, state.level, lead, size / 100, progress)
    more = " That is on top of the trial trades." if on.trades.changes else ""
    st.markdown(plain(words.ranking_sentence(ranking.hedges, lead, state.level) + more))
    if not ranking.hedges:
        return
    show_table(words.ranking_table(ranking.hedges, lead), most_rows=8, helps=words.RANKING_HELPS)
    titles = {words.hedge_title(hedge): ranking.trade(hedge) for hedge in ranking.hedges}

    def add() -> None:
        new = titles[st.session_state["hedge-chosen"]]
        state.change(trades=trades.with_trade(state.book, state.draft.trades, new))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        ranked_choice("Hedge", list(titles), "hedge-chosen", "One of the table's.")
        st.button("Try it", on_click=guarded(add), type="primary", help="Add it to the trial trades.")


def within_limits(scenarios: Sequence[Scenario]) -> None:
    state = session()
    if not state.book.limits:
        st.markdown("First set a limit to get within.")
        limits_editor()
        return
    members, offered = hedging.members(state.book), hedging.hedges_on_offer(state.setup, state.draft.trades)
    with st.container(horizontal=True):
        meaning = "Positions or groups. Leave it empty for all."
        reduced = _some("May reduce", "rules-among", members, "Any position", meaning)
        share = _number("By at most, %", "rules-share", 100.0, 100.0, "Of each position. With 0, only hedges trade.")
    with st.container(horizontal=True):
        meaning = "These may be bought or sold. To offer a put, add it to the trial trades first."
        hedges = _some("May also hedge with", "rules-hedges", offered, "Nothing", meaning)
        most = _number("Up to, %", "rules-most", 100.0, 5000.0, "Of net asset value, for each hedge.")
    cost = _number("Cost of trading, bp", "rules-cost", 10.0, 1e4, "The search keeps the sum of the costs lowest.")
    among = {name for title in reduced for name in members.get(title, ())} if reduced else None
    rules = TradingRules(share / 100, among, hedges, most / 100, cost / 1e4, _own_allowances())
    instruments = {name: instrument for name in hedges if (instrument := offered.get(name))}
    count = f" ({len(rules.own)} set by hand)" if rules.own else ""
    title = f"Position by position{count}"
    folded(title, "rules-table", lambda: _allowances_grid(rules, hedging.allowed(state.setup, rules, instruments)))
    meaning = "Starts from the real book, and replaces the trial trades. Undo brings those back."
    solution = found_solution(scenarios)
    is_solved = bool(solution and solution.holds and solution.changes)
    if st.button("Find the least trading", type="secondary" if is_solved else "primary", help=meaning):
        with progress_shown("Searching") as progress:
            search = hedging.get_within(state.setup, scenarios, state.book.limits, rules, instruments, progress)
        unused = (Trade(name, 0.0, instruments[name]) for name in instruments if name not in search.solution.changes)
        state.change(trades=replace(search.bench.trades, trades=(*search.bench.trades.trades, *unused)))
        st.session_state["solved"] = _asked(scenarios), search.solution
        st.rerun()
    if solution:
        sentence = words.solution_sentence(solution, state.book.portfolio)
        if solution.holds:
            st.success(plain(sentence), icon=":material/check:")
        else:
            show_warnings([sentence])
        if solution.changes:
            apply_button(primary=is_solved)


def _allowances_grid(rules: TradingRules, allowed: dict[str, Allowance]) -> None:
    names = sorted(allowed, key=lambda name: (name not in rules.own, -allowed[name].sell - allowed[name].buy))
    names = list(allowed) if len(names) <= _MOST_ROWS else names[:_MOST_ROWS]
    options, option = session().options, session().of_book("rules-own")
    units = {"sell": 100.0, "buy": 100.0, "cost": 1e4}
    figures = {key: [unit * getattr(allowed[name], key) for name in names] for key, unit in units.items()}

    def apply(edits: Edits) -> None:
        by_hand = dict(rules.own)
        for (row, key), figure in edits.items():
            allowance = by_hand.get(names[row], allowed[names[row]])
            by_hand[names[row]] = allowance._replace(**{key: (figure or 0) / units[key]})
        options[option] = dict(replace(rules, own=by_hand).own)

    columns = {
        "Position": st.column_config.TextColumn(disabled=True),
        "sell": Typed("Sell up to", ".4g", "%", "Of net asset value."),
        "buy": Typed("Buy up to", ".4g", "%", "Of net asset value."),
        "cost": Typed("Cost, bp", ".4g", help="Of the amount traded."),
    }
    grid("allowances", pd.DataFrame({"Position": names, **figures}), apply, columns, most_rows=7)
    if rules.own:
        st.button("Forget these edits", on_click=options.pop, args=(option,), help="Back to the above.")


def _asked(scenarios: Sequence[Scenario]) -> object:
    state = session()
    return state.book, state.draft.trades.trades, state.estimation, state.settings, list(scenarios)


def found_solution(scenarios: Sequence[Scenario]) -> Solution | None:
    """Return the last search's solution, for as long as its trades, book and scenarios are unchanged."""
    asked, solution = st.session_state.get("solved", (None, None))
    return solution if asked == _asked(scenarios) else None
