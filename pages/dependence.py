"""Dependence: the copula's family, degrees of freedom and correlations."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.desk import choices
from engine.desk.books.files import GivenFile
from engine.desk.editors import dependence
from engine.desk.values import Assessment, Family
from engine.report.captions import RATES_CORRELATIONS_CAPTION
from engine.report.figures.dependence import joint_crash_figure
from engine.report.topics.factors import joint_fall_sentence
from engine.report.topics.sensitivity import families_table
from pages.parts.editors.correlations import matrix, move_together
from pages.parts.editors.editor import editor_page
from pages.parts.running import current_model, progress_shown
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, chart, folded, guarded, show_table, take_file

DOF_STEPS = (1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0, 100.0, 200.0)
REPAIRS = {"spectral": "Spectral", "nearest": "Nearest", "keep-edits": "Keep my edits"}

state = session()


def change(**changes: Any) -> None:
    state.edit(state.scenario.replace(dependence=state.scenario.dependence.replace(**changes)))


def choose_family(family: Family) -> None:
    scenario, lost = dependence.choose_family(state.scenario, family)
    if lost:
        state.notices.append(
            f"The {choices.COPULAS[family]} copula has no place for some of your edits. Undo brings them back."
        )
    state.edit(scenario)


def strength(fitted: float) -> None:
    weakest, strongest = choices.TAU_RANGE
    st.slider(
        f"Rank correlation of every pair (fitted: {fitted:.2f})",
        weakest,
        strongest,
        help="Kendall's tau: higher means that the assets move together more.",
        **bound("tau", state.scenario.dependence.tau or max(round(fitted, 2), weakest), lambda tau: change(tau=tau)),
    )
    st.caption("This family has one strength for all pairs. To edit single correlations, choose Student t or Gaussian.")


def take_matrix(file: GivenFile) -> None:
    scenario, count = dependence.take_matrix(state.scenario, state.assets, file.content, file.name)
    state.edit(scenario)
    state.notices.append(f"The correlations among {count} assets were taken from {file.name}.")


def own_matrix() -> None:
    with st.popover("Paste a matrix", icon=":material/content_paste:"):
        st.text_area(
            "Cells copied from a spreadsheet",
            key="pasted",
            height=130,
            width=420,
            help="With the assets' names, in any order. One triangle is enough.",
        )
        st.button(
            "Use these cells",
            on_click=guarded(lambda: take_matrix(GivenFile("the pasted text", st.session_state.pasted.encode()))),
        )
        take_file("Or a file", "matrix-file", take_matrix, "A matrix with the assets' names, as CSV or a workbook.")


def degrees_of_freedom(fitted: float, exactly: DeltaGenerator) -> None:
    dof = state.scenario.dependence.dof

    def choose(value: float | None) -> None:
        change(dof=None if value == fitted else value)

    st.select_slider(
        "Fewer degrees of freedom mean more joint crashes",
        sorted({*DOF_STEPS, fitted, dof or fitted}),
        format_func=lambda value: f"{value:.1f} (fitted)" if value == fitted else f"{value:g}",
        help="With few degrees of freedom, extreme days come together even for uncorrelated assets.",
        **bound("dof", dof or fitted, choose),
    )
    exactly.number_input(
        "Degrees of freedom",
        min_value=1.0,
        value=None,
        step=1.0,
        format="%g",
        placeholder="Fitted",
        help="Any number from 1; empty is the fitted value.",
        **bound("dof-exact", dof, choose, None),
    )


def editor(result: Assessment | None) -> None:
    if len(state.assets) == 1:
        st.info("With one asset there is no dependence to stress.", icon=":material/info:")
        return
    family, (left, right) = state.scenario.dependence.family, st.columns(2)
    meaning = "How the assets move together. Clayton and survival Gumbel join crashes more than booms."
    left.selectbox(
        "Copula",
        choices.COPULAS,
        format_func=choices.COPULAS.__getitem__,
        help=meaning,
        **bound("family", family, choose_family, list(choices.COPULAS)),
    )
    copula = dependence.copula(state.setup, result.model if result else current_model(), state.scenario)
    if isinstance(copula, dependence.OneStrength):
        strength(copula.tau)
        return
    if family == "t":
        degrees_of_freedom(copula.dof, right)
    st.caption(plain(joint_fall_sentence(dependence.crashes(result), state.book.prices)) if result else "")
    matrix(copula, result, move_together(copula))
    if state.book.prices.has_rates:
        st.caption(RATES_CORRELATIONS_CAPTION)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    row.segmented_control(
        "If the matrix is invalid, repair it",
        REPAIRS,
        format_func=REPAIRS.__getitem__,
        required=True,
        help="Spectral and Nearest may move any cell; Keep my edits moves only those you left alone.",
        **bound("repair", state.scenario.dependence.repair, lambda repair: change(repair=repair), "default"),
    )
    with row:
        own_matrix()


def pair_crashes(result: Assessment) -> None:
    largest = dependence.usual_pair(result)
    pair = st.multiselect("Pair", state.assets, largest, max_selections=2, help="The two assets to look at.")
    if len(pair) == 2:
        crashes = dependence.crashes(result, pair)
        st.caption(plain(joint_fall_sentence(crashes, state.book.prices)))
        chart(joint_crash_figure(crashes), "joint", "Chance of a joint crash")


def families(result: Assessment) -> None:
    with progress_shown("Fitting the copula families") as progress:
        show_table(families_table(dependence.families(result, progress)))
    st.caption(
        "Lower-tail dependence is the chance that one asset crashes given that another does, for the average pair."
    )


def evidence(result: Assessment) -> None:
    if len(state.assets) == 1:
        return
    folded("Which copula family fits best?", "families", lambda: families(result))
    if not result.stressed.archimedean:
        folded("Joint crashes at every degree of freedom", "crashes", lambda: pair_crashes(result))


editor_page("Dependence", editor, evidence)
