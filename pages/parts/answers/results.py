"""A result on a page: its measures, its CDFs, its cautions, and why it moved."""

from typing import cast, get_args

import streamlit as st

from engine.desk.questions import results
from engine.desk.values import Assessment
from engine.report.figures.pnl import View, curves_of, distribution_figure
from engine.report.figures.sensitivity import waterfall_figure
from engine.report.formats import measure_name, money, percent, points_from, short_percent
from engine.report.sentences import history_caption, levers, range_sentence
from engine.report.tables import measures_shown
from engine.report.topics.coverage import coverage_text, warnings_beside_coverage
from engine.report.topics.sensitivity import attribution_sentence, attribution_table
from pages.parts.running import progress_shown, started
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, show_table


def why_it_moved(result: Assessment) -> None:
    """Show the change from baseline, split among the levers."""
    level = session().level
    with progress_shown("Running each combination of levers") as progress:
        attribution = results.why(result, progress)
    st.markdown(plain(attribution_sentence(attribution, level)))
    for column, measure in zip(st.columns(2, gap="medium"), ("var", "es"), strict=True):
        with column:
            figure = waterfall_figure(attribution, measure, level)
            chart(figure, f"waterfall-{measure}", "From baseline to stress, by lever")
    if len(attribution.active) > 1:
        st.caption(
            "Each lever's effect is averaged over every order of applying them (Shapley values), so they sum exactly."
        )
    show_table(attribution_table(attribution, level))


def lever_list(result: Assessment) -> str:
    """List the scenario's levers as Markdown."""
    items = levers(result) or ["Nothing is stressed, so this is the baseline"]
    return "\n".join(f"- {plain(item)}" for item in items)


def in_logs(result: Assessment) -> bool:
    """Tell whether log returns are asked for, and exist."""
    return session().log and not any(distribution.wiped_out for distribution in result.distributions.values())


def measure_cards(result: Assessment, wide: bool = False, at_once: bool = False) -> None:
    """Show VaR and ES against the baseline, and the P&L `at_once`. `wide` adds that, history and a loss's chance."""
    level, book, log = session().level, result.portfolio, in_logs(result)
    shown = measures_shown(result, log)
    worst = f"the worst {short_percent(1 - level)} of outcomes"
    cards = [
        ("stress", "var", f"Value at risk: the loss that only {worst} exceed."),
        ("stress", "es", f"Expected shortfall: the average loss in {worst}."),
    ]
    if wide and not result.replayed:
        cards.append(("historical", "var", history_caption(result)))
    at_once = result.scenario.has_shocks and (wide or at_once)
    count = len(cards) + wide + at_once
    columns = st.columns(count, border=True)
    if at_once:
        with columns[0]:
            _at_once_card(result)
        columns = columns[1:]
    for column, (name, kind, meaning) in zip(columns, cards, strict=False):
        if name == "stress" and not result.replayed:
            error = percent(getattr(shown[name], kind + "_error")[level], 2)
            meaning += f" The simulation's noise is ±{error}; the model's own error is larger."
        title = "Replay" if result.replayed else name.capitalize()
        label = f"{title} {measure_name(kind, level)}"
        if log:
            label += ", log"
        figure, baseline = (getattr(shown[which], kind)[level] for which in (name, "baseline"))
        amount, usual = (
            plain(money(getattr(result.distributions[which].measures, kind)[level] * book.value, book.currency))
            for which in (name, "baseline")
        )
        usual = usual.replace(" ", "\N{NO-BREAK SPACE}")
        with column:
            _card(label, figure, baseline, meaning, f"**{amount}**  \n:gray[Baseline {percent(baseline)}, {usual}]")
    if wide:
        stress, usual_chance = shown["stress"], shown["baseline"].loss_probability
        median = f"Median P&L {percent(stress.median, signed=True)}  \n:gray[Baseline {percent(usual_chance)}]"
        meaning = "The share of stress paths that end below today's value."
        with columns[-1]:
            _card("Chance of a loss", stress.loss_probability, usual_chance, meaning, median)
    _coverage()


def _at_once_card(result: Assessment) -> None:
    pnl, book = result.shock_pnl, result.portfolio
    meaning = "What the shocks do straight away. Whatever is not shocked makes its median move, unless it stays flat."
    with st.container(gap="xxsmall"):
        st.metric("P&L at once", percent(pnl, signed=True), help=meaning)
        amount = plain(money(pnl * book.value, book.currency, signed=True))
        st.markdown(f"**{amount}**  \n:gray[With no time passing]")


def _coverage() -> None:
    """Say how much of the book the figures cover, as a warning if much is missing."""
    covered = session().book.portfolio.coverage
    if covered and covered.misses_much:
        show_warnings([coverage_text(session().book)])
    elif covered:
        st.markdown(plain(coverage_text(session().book)))


def _card(label: str, figure: float, baseline: float, meaning: str, footer: str) -> None:
    delta = points_from(baseline, figure)
    with st.container(gap="xxsmall"):
        st.metric(
            label,
            percent(figure),
            delta or "same",
            delta_color="inverse" if delta else "off",
            delta_arrow="auto" if delta else "off",
            help=meaning,
        )
        st.markdown(footer)


def view_switch() -> View:
    view = st.segmented_control(
        "View",
        get_args(View),
        default="CDF",
        required=True,
        key="view",
        label_visibility="collapsed",
        persist_state="session",
        help="The whole distribution, a zoom on its worst outcomes, or its density.",
    )
    return cast(View, view)


def distribution_chart(result: Assessment, height: int) -> None:
    log = in_logs(result)
    figure = distribution_figure(
        curves_of(result, log), result.settings.horizon, session().level, view_switch(), log, height
    )
    chart(figure, "distribution", "P&L distribution under stress, at baseline and in history")


def cautions(result: Assessment) -> None:
    """Show the cautions that change the figures, and fold away the other notes about the data."""
    book = session().setup.book
    shown = [*warnings_beside_coverage(book), *result.notes]
    if session().log and not in_logs(result):
        shown.append("Some paths lose everything, which has no log return, so simple returns are shown.")
    show_warnings(shown)
    lesser = dict.fromkeys((*book.lesser_cautions, *result.model.cautions))
    if about_data := [caution.text for caution in lesser if caution not in result.cautions]:
        with st.expander(f"Cautions about the data ({len(about_data)})", icon=":material/info:", type="compact"):
            st.markdown("\n\n".join(map(plain, about_data)))


def show_range(result: Assessment, before: str = "") -> None:
    """Show the range over other fits, from the background, so call it last. A first answer gets none."""
    if result.replayed or result.settings != session().settings:
        st.caption(plain(before))
        return
    job = started("range", results.range_work(result))
    if job.finished:
        sentences = [
            range_sentence(model_range, session().level) for model_range in job.answers.values() if model_range
        ]
        st.caption(plain(" ".join([before, *sentences, *job.errors.values()])))
        return
    if job.cancelled:  # it was abandoned while another page was open
        job.resume()

    @st.fragment(run_every=1)
    def watch() -> None:
        job.wait(0)
        if job.finished:
            st.rerun()
        st.caption(plain(f"{before} Working out how far these figures depend on the model's fit."))

    watch()
