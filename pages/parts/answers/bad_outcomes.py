"""What a bad outcome looks like."""

import streamlit as st

from engine.desk.questions import results
from engine.desk.values import Assessment
from engine.report.figures.bad_outcomes import outcome_figure
from engine.report.topics import bad_outcomes as words
from pages.parts.running import progress_shown
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import chart, choice, show_table


def bad_outcomes(result: Assessment) -> None:
    with progress_shown("Picking out the paths") as progress:
        paths = results.bad_outcomes(result, session().level, progress)
    answer = st.container()
    titles = {at: words.outcome_title(paths, outcome) for at, outcome in enumerate(paths.outcomes)}
    usual = next(at for at, outcome in enumerate(paths.outcomes) if outcome.around == "es")
    chosen = paths.outcomes[choice("Path", titles, "bad-path", "Which to draw.", usual, label_visibility="collapsed")]
    answer.markdown(plain(words.outcome_sentence(paths, chosen)))
    chart(outcome_figure(paths, chosen), "bad-outcome", "A simulated path, factor by factor, beside history's nearest")
    st.caption(words.CAPTION)
    show_table(words.outcomes_table(paths))
