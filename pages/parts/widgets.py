"""Widgets that mirror the session: they show a value from it, and report edits to a function."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from engine import StressboardError
from engine.desk.books.files import GivenFile
from engine.desk.editors import targets
from engine.desk.editors.targets import Target
from engine.report.figures.style import RED
from engine.report.formats import file_name
from engine.report.tables import Table
from pages.parts.state import session
from pages.parts.text import plain, show_error

_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def guarded(action: Callable[..., object], *arguments: Any, beside: str | None = None) -> Callable[[], None]:
    """Make a callback whose refusal leaves the session as it was, and is shown `beside` the control of that key."""

    def callback() -> None:
        try:
            action(*arguments)
        except StressboardError as error:
            if beside:
                session().refusals[beside] = str(error)
            else:
                session().errors.append(str(error))

    return callback


def show_refusal(key: str) -> None:
    """Say why the last edit of the control with this `key` was refused, if it was."""
    if refusal := session().refusals.pop(key, None):
        show_error(refusal)


def bound(
    key: str, value: Any, apply: Callable[[Any], object], start: str | list[Any] | None = "value"
) -> dict[str, Any]:
    """Return the arguments of a widget that shows `value` and passes a new one to `apply`.

    A written value reaches the browser once, and is lost if that run is cut short or the widget has not loaded yet.
    The browser would then report its own value as the user's edit. So the value is written until a run finishes, and is
    also the widget's `start`: the name of that argument, a selectbox's options, or `None` for a widget that can be
    emptied, which is written in every run. Otherwise it is not, since that would overwrite what is being typed.
    """
    show_refusal(key)
    unsent = st.session_state.setdefault("unsent", set())
    if start is None or key in unsent or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
        unsent.add(key)
    arguments: dict[str, Any] = {"key": key, "on_change": guarded(lambda: apply(st.session_state[key]), beside=key)}
    if isinstance(start, list):
        arguments["index"] = start.index(value)
    elif start:
        arguments[start] = value
    return arguments


def kept(key: str, usual: Any, start: str | list[Any] | None = "value", option: str | None = None) -> dict[str, Any]:
    """Return the arguments of a widget whose setting outlasts a reload, as the session's `option` or its `key`."""
    options, option = session().options, option or key
    return bound(key, options.get(option, usual), lambda value: options.update({option: value}), start)


def remember(key: str, value: object) -> None:
    """Keep a `value` under this `key` for as long as the tab is open."""
    st.session_state[key] = value


def select(label: str, options: list[str], key: str, name: str, usual: str, **more: Any) -> str:
    """Draw a selectbox whose choice is remembered under `name`. While that is no option, it shows the `usual` one."""
    chosen = st.session_state[name] if st.session_state.get(name) in options else usual
    st.selectbox(label, options, **more, **bound(key, chosen, partial(remember, name), options))
    return chosen


def all_sent() -> None:
    """Say that a run has finished. A refusal whose control has left the page is shown now."""
    st.session_state.pop("unsent", None)
    refusals = session().refusals
    while refusals:
        st.toast(plain(refusals.popitem()[1]), icon=":material/error:", duration="long")


def choose_target(
    key: str,
    label: str = "Apply to",
    among: Sequence[str] = (),
    usual: Sequence[str] = (),
    placeholder: str = "All assets",
    shocks: bool = False,
) -> Target:
    """Ask for assets and selectors, `among` some or all. With none chosen, return the `usual` ones, or else all."""
    book = session().book
    assets = among or book.assets
    options = targets.on_offer(book, assets, shocks)
    picked = st.multiselect(
        label,
        options,
        key=key,
        placeholder=placeholder,
        persist_state="session",
        help=f"Type to search for assets or groups, or leave this empty for {placeholder.lower()}. A group stays a "
        "group in the scenario, so it reaches what is bought later.",
    )
    if chosen := [options[title] for title in picked if title in options]:
        members = {name for target in chosen for name in target.members}
        keys = tuple(dict.fromkeys(key for target in chosen for key in target.keys))
        title = ", ".join(target.name for target in chosen)
        return Target(title, keys, tuple(name for name in book.nameable if name in members))
    return Target(placeholder, tuple(usual or assets), tuple(usual or assets))


def has_chosen(key: str) -> bool:
    """Tell whether anything is picked in the `choose_target` with this key."""
    return bool(st.session_state.get(key))


def rows_for(chosen: Sequence[str], among: Sequence[str] = ()) -> Sequence[str]:
    """Return the assets that an editor's table lists: all of a small book, and the chosen ones of a large book."""
    assets = among or session().assets
    return chosen if len(assets) > 12 else assets


def shown_column(label: str, meaning: str) -> object:
    """Configure an editor's column of figures that are already text, since their units differ or some are missing."""
    return st.column_config.TextColumn(label, help=meaning, disabled=True, alignment="right")


def choice(label: str, options: Mapping[Any, str], key: str, meaning: str, default: Any = None, **more: Any) -> Any:
    """Ask for one of a few `options` (value: title), which is kept when the user leaves the page."""
    first = next(iter(options)) if default is None else default
    return st.segmented_control(
        label,
        options,
        format_func=options.__getitem__,
        default=first,
        required=True,
        key=key,
        help=meaning,
        persist_state="session",
        **more,
    )


def folded(title: str, key: str, content: Callable[[], object]) -> None:
    """Draw a section that costs nothing until it is opened."""
    box = st.expander(title, key=key, on_change="rerun")
    with box:
        if box.open:
            contained(content)


def tabbed(key: str, contents: Mapping[str, Callable[[], object]]) -> None:
    """Draw tabs, of which only the open one is worked out."""
    for tab, content in zip(st.tabs(list(contents), key=key, on_change="rerun"), contents.values(), strict=True):
        if tab.open:
            with tab:
                contained(content)


def contained(content: Callable[[], object]) -> None:
    """Draw a part of a page whose refusal leaves the rest standing."""
    try:
        content()
    except StressboardError as error:
        show_error(error)


def take_file(label: str, key: str, take: Callable[[GivenFile], object], meaning: str) -> None:
    """Draw an uploader that passes on a file and then empties, so that the same file can come again."""
    turn = st.session_state.setdefault(f"{key}-turn", 0)

    def taken() -> None:
        st.session_state[f"{key}-turn"] += 1
        if file := st.session_state[f"{key}-{turn}"]:
            take(GivenFile(file.name, file.getvalue()))

    st.file_uploader(label, key=f"{key}-{turn}", on_change=guarded(taken), help=meaning)


def download(label: str, content: Any, title: str, suffix: str, meaning: str | None = None, **more: Any) -> None:
    """Offer a file that is named after its `title`. A `content` that is a function is called at the click."""
    more.setdefault("icon", ":material/download:")
    name, media_type = file_name(title, suffix), _MEDIA_TYPES.get(suffix)
    st.download_button(label, content, name, media_type, help=meaning, on_click="ignore", **more)


def chart(figure: go.Figure, key: str, alt: str, on_bar: Callable[[int], object] | None = None, **more: Any) -> None:
    """Draw a figure. `on_bar` is told the place of a bar that is clicked."""

    def clicked() -> None:
        points = st.session_state[key].selection.points
        if points and on_bar:
            on_bar(points[0]["point_index"])

    clicks: dict[str, Any] = {"on_select": clicked, "selection_mode": "points"} if on_bar else {}
    st.plotly_chart(figure, key=key, alt=alt, config={"displayModeBar": False}, **clicks, **more)


def _text_width(table: Table, column: str) -> int | None:
    """Return a column's width in pixels. Left to itself, a table keeps the widths of its first rows as it fills."""
    if column in table.kinds:
        return None
    widest = 1400 if column == table.frame.columns[-1] else 360  # the last can be scrolled to its end
    return min(24 + 7 * max(len(str(cell)) for cell in (column, *table.frame[column])), widest)


def show_table(table: Table, most_rows: int = 14, helps: Mapping[str, str] | None = None) -> None:
    """Show a table with its title and a download. Sorting uses the numbers; the cells show them formatted."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(table.title), anchor=False)
        meaning = "Download this table with every digit."
        download("CSV", table.to_csv, table.title, "csv", meaning, key=f"csv-{table.title}", type="tertiary")
    frame = table.frame
    styled = frame.style.format({column: partial(table.shown, column) for column in frame}).apply(
        lambda cells: [f"color: {RED}" if table.is_alarm(cells.name, cell) else "" for cell in cells]
    )
    columns = {
        column: st.column_config.Column(
            alignment="right" if column in table.kinds else None,
            help=(helps or {}).get(column),
            width=_text_width(table, column),
        )
        for column in frame
    }
    first, *others = frame.columns
    order = [first, *sorted(others, key=lambda column: column != "Limits")]  # a narrow window still shows the verdict
    height = 30 * max(min(len(frame), most_rows), 1) + 37
    st.dataframe(
        styled,
        column_order=order,
        hide_index=True,
        row_height=30,
        height=height,
        placeholder="–",
        width="stretch" if frame.shape[1] > 3 else "content",
        alt=plain(table.title),
        column_config=columns,
    )
