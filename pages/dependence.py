"""Dependence: the copula's degrees of freedom and correlations."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from engine import StressboardError
from engine.arrays import Floats
from engine.report.figures.dependence import joint_crash_figure, matrix_figure
from engine.report.sentences import joint_crash_sentence
from engine.scenarios.correlations import entered_correlations
from engine.scenarios.edits import move_correlations, set_correlations, set_dependence
from engine.scenarios.stressed import calibrate
from engine.simulation.run import Result
from pages.parts.results import editor_page
from pages.parts.running import current_model
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import Edits, bound, chart, choose_assets, grid, guarded

DOF_STEPS = (1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0, 100.0, 200.0)
REPAIRS = {"spectral": "Spectral", "nearest": "Nearest", "keep-edits": "Keep my edits"}
MOST_IN_MATRIX = 12

state = session()


def degrees_of_freedom(fitted: float) -> None:
    dof = state.scenario.dependence.dof

    def change(value: float | None) -> None:
        state.edit(set_dependence(state.scenario, dof=None if value == fitted else value))

    left, right = st.columns([3, 1], vertical_alignment="center")
    left.select_slider(
        "Degrees of freedom: fewer means more joint crashes",
        sorted({*DOF_STEPS, fitted, dof or fitted}),
        format_func=lambda value: f"{value:.1f} (fitted)" if value == fitted else f"{value:g}",
        help="With few degrees of freedom, extreme days come together even for uncorrelated assets.",
        **bound("dof", dof or fitted, change),
    )
    right.number_input(
        "Exactly",
        min_value=1.0,
        value=None,
        step=1.0,
        format="%g",
        placeholder="Fitted",
        help="Any number from 1; empty is the fitted value.",
        **bound("dof-exact", dof, change),
    )


def move_together(entered: Floats) -> Sequence[str]:
    chosen = choose_assets("dependence-assets", "Move the correlations among")

    def move() -> None:
        target, share = st.session_state.towards, st.session_state.share / 100
        state.edit(move_correlations(state.scenario, state.assets, entered, chosen, target, share))

    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.number_input("towards", -1.0, 1.0, 0.9, 0.05, key="towards", help="The correlation to move towards.")
        st.number_input("% of the way", 1, 100, 100, 10, key="share", help="100 sets them to that correlation.")
        st.button("Move", on_click=guarded(move), disabled=len(chosen) < 2, help="Needs two assets or more.")
        st.button(
            "As fitted",
            on_click=guarded(lambda: state.edit(set_dependence(state.scenario, correlations=()))),
            disabled=not state.scenario.dependence.correlations,
            help="Remove every correlation edit.",
        )
    return chosen


def matrix(entered: Floats, names: Sequence[str]) -> None:
    rows = [state.assets.index(name) for name in names]
    frame = pd.DataFrame(entered[rows][:, rows], columns=[str(i) for i in range(len(names))])
    frame.insert(0, "Asset", names)

    def edit(edits: Edits) -> None:
        if any(row == int(column) for row, column in edits):
            raise StressboardError("An asset's correlation with itself is always 1.")
        pairs = {(names[row], names[int(column)]): value for (row, column), value in edits.items()}
        state.edit(set_correlations(state.scenario, pairs))

    columns = {
        str(i): st.column_config.NumberColumn(name, help=plain(name), format="%.2f", width=57)
        for i, name in enumerate(names)
    }
    columns["Asset"] = st.column_config.TextColumn("", disabled=True, pinned=True, width=120)
    grid("matrix", frame, edit, most_rows=8, column_config=columns, alt="Correlation matrix")


def editor(result: Result | None) -> None:
    if len(state.assets) == 1:
        st.info("With one asset there is no dependence to stress.", icon=":material/info:")
        return
    fitted = calibrate(current_model(), state.scenario.calibration)
    entered, _ = entered_correlations(fitted.correlation, state.scenario.dependence, state.assets)
    degrees_of_freedom(fitted.dof)
    st.caption(plain(joint_crash_sentence(result, *state.book.portfolio.largest(2))) if result else "")
    chosen = move_together(entered)
    among = chosen if len(state.assets) > MOST_IN_MATRIX and len(chosen) > 1 else state.assets
    names = state.book.portfolio.largest(MOST_IN_MATRIX, among)
    matrix(entered, names)
    if len(names) < len(state.assets):
        st.caption(f"The matrix shows {len(names)} of {len(state.assets)} assets: the largest of those chosen above.")
    st.segmented_control(
        "If the matrix is invalid, repair it",
        REPAIRS,
        format_func=REPAIRS.__getitem__,
        required=True,
        help="Spectral and Nearest may move any cell; Keep my edits moves only those you left alone.",
        **bound(
            "repair", state.scenario.dependence.repair, lambda r: state.edit(set_dependence(state.scenario, repair=r))
        ),
    )


result = editor_page("Dependence", editor)
if result and len(state.assets) > 1:
    correlations = result.stressed.correlations
    if correlations.repaired:
        rows = correlations.most_changed_rows(MOST_IN_MATRIX)
        changed = [(rows.index(i), rows.index(j)) for i, j in correlations.largest_changes()]
        sides = {"As entered: not a valid matrix": correlations.entered, "Repaired: used above": correlations.used}
        for column, (title, values) in zip(st.columns(2, gap="medium"), sides.items(), strict=True):
            with column:
                st.subheader(title, anchor=False)
                figure = matrix_figure(values[rows][:, rows], [state.assets[row] for row in rows], changed)
                chart(figure, title.split(":")[0].lower().replace(" ", "-"), title)
    with (box := st.expander("Joint crashes at every degree of freedom", key="crashes", on_change="rerun")):
        if box.open:
            pair = st.multiselect("Pair", state.assets, state.book.portfolio.largest(2), max_selections=2)
            if len(pair) == 2:
                st.caption(plain(joint_crash_sentence(result, *pair)))
                chart(joint_crash_figure(*result.pair_dependence(*pair)), "joint", "Chance of a joint crash")
