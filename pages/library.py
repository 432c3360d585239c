"""Library: crises, published shocks and illustrations to start from, and scenarios from a spreadsheet."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine import Scenario
from engine.desk.questions import library
from engine.desk.values import Standing
from engine.report.assumptions import assumptions
from engine.report.figures.library import library_figure
from engine.report.topics import library as words
from engine.report.topics.coverage import coverage_text, warnings_beside_coverage
from pages.parts.answers.choosing import add_to_chosen, current_library
from pages.parts.answers.designing import adopt_button
from pages.parts.answers.limits import limits_popover
from pages.parts.answers.ranked_choice import ranked_choice
from pages.parts.editors.spreadsheet import spreadsheet
from pages.parts.running import background
from pages.parts.shell.toolbar import toolbar
from pages.parts.state import session
from pages.parts.text import plain, show_warnings
from pages.parts.widgets import chart, contained, download, folded, kept, show_table, tabbed

state = session()
_WORST = 4


def ranking(entries: dict[str, Scenario], answer: DeltaGenerator) -> list[str]:
    """Run the entries and show their ranking. Return their names, the worst first."""
    setup = state.setup
    job = background("library", library.run_work(setup, current_library().entries))
    standings: list[Standing] = [job.answers[name] for name in entries if name in job.answers]
    about = standings, state.level, state.book.limits, setup.portfolio
    names = library.worst_first(setup, standings, state.level)
    if job.finished == job.total:
        answer.markdown(plain(f"{words.library_sentence(*about)} {coverage_text(state.book)}"))
    else:
        answer.markdown(f"So far {job.finished} of {job.total} entries have been run.")
    if names:
        figure = library_figure(standings, state.level, state.book.limits, setup.portfolio.value)
        chart(figure, "ranking", "The worst entries")
        show_table(words.ranking_table(*about), most_rows=10)
        paths = (
            f" This book is large, so each has only {setup.quick().settings.paths:,} paths." if setup.is_slow else ""
        )
        st.caption(words.RANKING_CAPTION + paths)
        if st.button(
            f"Compare the worst {len(names[:_WORST])}", help="They become the list that is compared and reported."
        ):
            state.chosen = [f"library {name}" for name in names[:_WORST]]
            st.switch_page("compare.py")
    if skipped := words.skipped_table(standings):
        folded(f"Not run ({len(skipped.frame)})", "skipped", lambda: show_table(skipped))
    show_warnings([*job.errors.values(), *words.offsets(standings), *warnings_beside_coverage(setup.book)])
    return list(dict.fromkeys([*names, *entries]))


def details(entry: Scenario) -> None:
    st.markdown(plain(words.story(entry) or "It has no description."))
    if why_not := library.why_not(state.setup, entry):
        show_warnings([why_not])
    else:
        resolution = library.on_book(state.setup, entry).resolved(entry)
        st.markdown(plain(f"On this book, {'; '.join(assumptions(resolution.shown)) or 'its window is replayed'}."))
        show_warnings(caution.text for caution in resolution.cautions)
    with st.container(horizontal=True):
        if not why_not:
            adopt_button(lambda: entry)
            st.button(
                "Add to Compare", on_click=add_to_chosen, args=(f"library {entry.name}",), help="And to the report."
            )
        download("Its file", entry.to_json(), entry.name, "json")


def shelves() -> None:
    answer, stock = st.empty(), current_library()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        query = st.text_input(
            "Search", key="library-search", help="In names, stories and sources.", width=220, persist_state="session"
        )
        chosen = st.pills(
            "Shelves",
            stock.shelves,
            selection_mode="multi",
            key="library-shelves",
            help="Empty is all.",
            persist_state="session",
        )
        most = 100 * library.LARGEST_ADJUSTMENT
        meaning = "Solvency II adds this to its fall in equities. EIOPA publishes it each month."
        binding = kept("library-adjustment", 0.0, option="adjustment")
        st.number_input("Symmetric adjustment, points", -most, most, step=0.5, help=meaning, width=210, **binding)
    entries, names = stock.found(query, chosen), None
    show_warnings(stock.faults)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_run = st.session_state.get("library-run") is state.book.table
        if not is_run and st.button("Run the library on this book", type="primary", icon=":material/play_arrow:"):
            st.session_state["library-run"] = state.book.table
            st.rerun()
        limits_popover()
    if not entries:
        answer.markdown("No entry has those words.")
        return
    if is_run:
        names = ranking(entries, answer)
    else:
        answer.markdown(
            f"{len(stock.entries)} scenarios fit any book. One click runs them all, and ranks them against the limits."
        )
        show_table(words.entries_table(entries.values()).without("Source"), most_rows=10)
    name = ranked_choice(
        "Look at", names or list(entries), "library-entry", "Its story, its source and what it does.", width=520
    )
    contained(lambda: details(entries[name]))
    st.caption(plain(f"{words.NOT_A_FILING} Scenario files in {library.own_folders()[0]} join the library."))


toolbar("Library", reset=False)
tabbed("library", {"Scenarios": shelves, "From and to a spreadsheet": spreadsheet})
