"""Backtest: which model can be trusted."""

from datetime import date

import streamlit as st

from engine import StressboardError
from engine.desk.questions import backtests
from engine.desk.questions.backtests import MODELS
from engine.desk.saved.shelves import Shelves
from engine.report.figures import backtest as figures
from engine.report.formats import short_percent
from engine.report.moves import BACKTEST_CAPTION
from engine.report.topics import backtest as words
from pages.parts.answers import designing
from pages.parts.answers.evidence import scenario_evidence
from pages.parts.answers.own_backtest import own_figures
from pages.parts.answers.reviews import show_league, show_through_time
from pages.parts.running import background, progress_shown
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, choice, show_table, tabbed

state = session()
book = state.book


def choose_model(label: str, meaning: str, width: int) -> str:
    usual = list(MODELS).index(backtests.USUAL_MODEL)
    return st.selectbox(label, MODELS, usual, MODELS.__getitem__, help=meaning, width=width)


def show_untested(model: str) -> None:
    st.caption(plain(job.errors.get(model, f"{MODELS[model]} is not tested yet.")))


def through_time() -> None:
    with st.container(horizontal=True):
        model = choose_model("Model", "The model to look at.", 280)
        others = st.multiselect(
            "Lay over it",
            [other for other in MODELS if other != model],
            format_func=MODELS.__getitem__,
            help="Other models to compare.",
        )
    if model not in reviews:
        show_untested(model)
        return
    review, description = reviews[model], backtests.DESCRIPTIONS[model]
    st.markdown(plain(f"{description}. {words.review_sentence(review, 'It')} {words.refit_sentence(review)}"))
    show_through_time([review, *(reviews[other] for other in others if other in reviews)])


def grid() -> None:
    reviewed = backtests.grid_so_far(test, league, background("grid", backtests.grid_work(test)))
    st.caption(
        "Each cell is exceptions divided by the number expected. Green passes. A star fails: red with too many "
        "exceptions, blue with too few, amber with clusters."
    )
    figure = figures.grid_figure(reviewed.cells, list(MODELS), reviewed.columns)
    chart(figure, "grid", "Every model by window, level and side")
    show_warnings(reviewed.failures)


def dependence() -> None:
    pair = st.multiselect("Pair", state.assets, book.portfolio.largest(2), max_selections=2, help="Any two assets.")
    if len(pair) < 2:
        st.caption("Dependence needs two assets.")
        return
    copulas_job = background("copulas", backtests.copulas_work(state.setup, pair))
    show_warnings(copulas_job.errors.values())
    for copulas in copulas_job.answers.values():
        st.markdown(plain(words.copulas_sentence(copulas)))
        chart(figures.copulas_figure(copulas), "copulas", "Tail dependence through time")
        show_table(words.copulas_table(copulas), most_rows=8)


def regimes() -> None:
    model = choice("Regimes", {"markov-2": "Two", "markov-3": "Three"}, "regimes", "How many regimes the model has.")
    history = backtests.regimes(test, model) if model in reviews else None
    if not history:
        show_untested(model)
        return
    st.markdown(f"The chance that tomorrow is in the most turbulent regime is {history.turbulent_tomorrow:.0%}.")
    chart(figures.regimes_figure(history.dates, history.chances, 380), "regime-chances", "Regime probabilities")
    st.caption("Each day's probabilities use only earlier days. The regimes are refitted, so their meaning drifts.")


def books() -> None:
    openers = Shelves().books()
    others = [name for name in openers if name != book.name]
    with st.container(horizontal=True):
        names = st.multiselect("Compare with", others, others[:3], help="The demo books, and those in the workspace.")
        model = choose_model("By the model", "The forecaster.", 260)
        span = book.prices.first_date, max(book.prices.last_date, date.today())
        day = st.date_input(
            "At the close of",
            book.prices.last_date,
            *span,
            format="YYYY-MM-DD",
            help="The risk is for the next day.",
            width=160,
        )
    rows = []
    for compared in (book, *(openers[name]() for name in names)):
        try:
            with progress_shown("Forecasting"):
                rows.append(backtests.book_risk(test, compared, model, day))
        except StressboardError as error:
            show_warnings([f"{compared.name}: {error}"])
    if rows:
        figure = figures.books_figure(
            [row.book.name for row in rows], [row.var for row in rows], [row.es for row in rows]
        )
        chart(figure, "books", "VaR and ES by book")
        show_table(words.books_table(rows, level))


toolbar("Backtest", reset=False, warnings=True)
subjects = {"scenario": "The scenarios' model", "book": "One-day models", "own": "Your own figures"}
subject = choice("Test", subjects, "tested", "What to test against history.", label_visibility="collapsed")
if not book.portfolio.linear and subject != "own":
    st.caption(BACKTEST_CAPTION)
if subject == "scenario":
    scenario_evidence()
elif subject == "own":
    own_figures()
else:
    usual, windows = backtests.windows(state.setup)
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        window = choice(
            "Window, days",
            {days: f"{days:,}" for days in windows},
            f"window-{usual}-{len(windows)}",
            "The days behind each forecast.",
            usual,
        )
        level = choice(
            "Confidence",
            {confidence: short_percent(confidence) for confidence in backtests.CONFIDENCES},
            "backtest-level",
            "The level of VaR and ES.",
            0.99,
        )
        side = choice("Book", designing.SIDES, "backtest-side", "Short reverses every position.")
        meaning = "For the slower models, usually 63, or 130 for the changing copula. GARCH on the book refits daily."
        refit = st.number_input(
            "Refit every, days",
            1,
            1000,
            None,
            21,
            key="refit",
            placeholder="Usual",
            help=meaning,
            width=170,
            persist_state="session",
        )
    test = backtests.Backtest(state.setup, window, level, side, refit)
    job = background("backtest", backtests.league_work(test))
    league = backtests.league_so_far(test, job)
    reviews = league.reviews
    with answer:
        st.markdown(plain(words.verdict(list(reviews.values()), league.waiting)))
        show_warnings(league.failures)
    tabbed(
        "backtest",
        {
            "League table": lambda: show_league(list(reviews.values())),
            "Through time": through_time,
            "Every setting": grid,
            "Dependence": dependence,
            "Regimes": regimes,
            "Books": books,
        },
    )
