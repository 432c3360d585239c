"""Trades: what would have to be sold or hedged."""

import streamlit as st

from engine.desk.questions import hedging, trades
from engine.report.figures.trades import shortfalls_figure, tails_figure
from engine.report.topics.coverage import coverage_text, warnings_beside_coverage
from engine.report.topics.hedges import checks_table, ranking_sentence, solution_caption
from engine.report.topics.tickets import effects_table, method_caption, ticket_cautions, tickets_table, tryout_sentence
from pages.parts.answers.choosing import choose_scenarios, draft_caution
from pages.parts.answers.hedging import best_hedges, found_solution, within_limits
from pages.parts.answers.trade_list import trade_list
from pages.parts.editors.editor import live
from pages.parts.running import progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, contained, show_table, tabbed

state = session()


def draw() -> None:
    toolbar("Trades", reset=False)
    answer, level, limits = st.container(), state.level, state.book.limits
    scenarios = choose_scenarios()
    left, right = st.columns([11, 12], gap="medium")
    below = st.container()
    with right, progress_shown("Calculating") as progress:
        on = trades.bench(state.setup, state.draft.trades, scenarios, level, progress)

    def results() -> None:
        with right:
            with progress_shown("Trying the trades") as progress:
                tryout = trades.tried(on, st.session_state.get("trades-near"), progress)
            st.session_state["trades-near"] = tryout.near
            chart(shortfalls_figure(tryout, level, limits), "shortfalls", "ES before and after, in each scenario")
            chart(tails_figure(tryout, 300), "distribution", "The loss tails before and after the trades")
            st.caption(method_caption(tryout))
        sentences = [tryout_sentence(tryout, level, limits), *on.notes, coverage_text(state.book)]
        place = answer.empty()
        place.markdown(plain(" ".join(sentences)))
        with below:
            if solution := found_solution(scenarios):
                show_table(tickets_table(on.tickets, on.setup.portfolio), most_rows=8)
                show_table(checks_table(solution, state.book.portfolio))
                st.caption(solution_caption(solution))
            if tryout.changes:
                show_table(effects_table(tryout, level, limits))
        if not tryout.changes:
            with right, progress_shown("Ranking the hedges") as progress:
                best = hedging.ranked(state.setup, on.trades, scenarios, level, progress=progress)
            place.markdown(plain(" ".join([*sentences, ranking_sentence(best.hedges, best.lead, level)])))

    with answer:
        contained(results)
    with answer:
        draft_caution(scenarios)
        show_warnings([*on.left_out, *ticket_cautions(on.tickets)])
    with left:
        tabs = {
            "Trial trades": lambda: trade_list(on),
            "Best single hedges": lambda: best_hedges(on, scenarios),
            "Get within limits": lambda: within_limits(scenarios),
        }
        tabbed("trading", tabs)
    notes = (note for result in on.results.values() for note in result.notes)
    show_warnings(dict.fromkeys([*warnings_beside_coverage(state.setup.book), *notes]))


live(draw)
