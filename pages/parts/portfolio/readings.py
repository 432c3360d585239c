"""What is said about uploads: why they wait, how each was read, and the data check."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from engine import StressboardError
from engine.desk import choices
from engine.desk.books.files import GivenFile
from engine.desk.books.opening import UnknownCurrencies
from engine.desk.books.series import priced_in
from engine.desk.books.statements import UnknownColumns
from engine.desk.books.updates import UpdateInDoubt
from engine.desk.books.upload import SideFile
from engine.desk.values import Finding, Question, Reading
from engine.report.figures.prices import prices_figure
from engine.report.topics.reading import RECALLED
from pages.parts.portfolio.columns import columns_picker, folded_picker
from pages.parts.portfolio.kinds import kinds_editor, take_kinds
from pages.parts.portfolio.reconcile import first_stand_ins, wants_stand_ins
from pages.parts.portfolio.updates import ask_about_update
from pages.parts.questions import ask
from pages.parts.shell.uploads import discard, discard_prices, say, try_again, upload, use_corrected
from pages.parts.state import session
from pages.parts.text import plain, show_error
from pages.parts.widgets import bound, chart, contained, folded, guarded

_MOST_FINDINGS = 8
_LABELS = {"kind": "Values", "decimal": "Numbers", "scale": "Amounts in"}
_ENCODINGS = (
    "utf-8",
    "utf-16",
    "cp1252",
    "cp1250",
    "cp1251",
    "cp850",
    "mac_roman",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
)


def show_open_points() -> None:
    """Show what keeps the uploaded files from being the book."""
    held = upload()
    if held.is_waiting:
        with st.container(border=True):
            _waiting_prices()
    for role, file in held.unused.items():
        with st.container(border=True):
            _waiting_file(role, file)


def _waiting_prices() -> None:
    held = upload()
    st.subheader("Your files are not in use yet", anchor=False)
    for number, file in enumerate(held.files):
        if isinstance(file.outcome, Question):
            ask(file.outcome, str(number), partial(say, file))
        elif isinstance(file.outcome, StressboardError):
            show_error(str(file.outcome))
    refusal = None if isinstance(held.obstacle, UpdateInDoubt) else held.obstacle
    if refusal:
        show_error(str(refusal))
    ask_about_update()
    if book := held.blocked:
        blocking = [finding for finding in book.findings if finding.blocking]
        show_findings(blocking, lambda what: use_corrected(held.fixed(book, what)), "waiting")
        if any(finding.kind == "zero" for finding in blocking):
            title = "Is it a rate, a spread or a price that can be negative?"
            folded(title, "waiting-kinds", lambda: kinds_editor(book, use_corrected, "unused-series"))
    with st.container(horizontal=True):
        if refusal:
            st.button("Try again", on_click=guarded(try_again), help="Use these files with the book as it is now.")
        st.button("Discard these files", on_click=discard_prices, type="tertiary", help="The open book stays.")


def _waiting_file(role: str, file: SideFile) -> None:
    fault, unmodelled = file.fault, wants_stand_ins(file)
    when = "It is tried again when the prices or their kinds change." if fault else "It waits for the prices."
    if isinstance(fault, UnknownColumns):
        when = "Say which column is which."
    elif unmodelled:
        when = "None of its positions has prices of its own, so they need stand-ins."
    elif file.recalled:
        when += f" {RECALLED}"
    st.markdown(f"**{plain(file.name)} is not in use yet.** {when}")
    if isinstance(fault, UnknownColumns):
        st.warning(plain(fault.question), icon=":material/help:")
        contained(lambda: columns_picker(file))
    elif isinstance(fault, Question):
        ask(fault, role, partial(say, file))
    elif unmodelled:
        contained(lambda: first_stand_ins(unmodelled))
    elif fault:
        show_error(fault)
    if role == "positions" and fault and not isinstance(fault, UnknownColumns):
        if file.options.dates or file.options.decimal or file.options.scale:  # so that a wrong choice can be undone
            _correct_positions(file)
        folded_picker(file)
    with st.container(horizontal=True):
        if isinstance(fault, UnknownCurrencies) and not upload().is_waiting:
            st.button(
                f"They are all in {fault.base}",
                on_click=guarded(lambda: take_kinds(priced_in(session().book, fault.series, fault.base))),
                help="Give those series this currency, and use the positions.",
            )
        elif fault and not unmodelled and not isinstance(fault, Question | UnknownColumns):
            st.button("Try again", f"retry-{role}", "Use it with the book as it is now.", guarded(try_again))
        st.button("Discard this file", f"discard-{role}", "The open book stays.", discard, (file,), type="tertiary")


def show_findings(findings: Sequence[Finding], fix: Callable[[Finding | list[str]], object], key: str) -> None:
    """Show each finding with a button for its fix. Nothing changes until one is clicked."""

    def rows(first: int, last: int) -> None:
        for number, finding in list(enumerate(findings))[first:last]:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(f":orange[:material/warning:] {plain(finding.text)}", width="stretch")
                if finding.fix:
                    st.button(finding.fix, f"fix-{key}-{number}", "Undo takes it back.", guarded(fix, finding))

    rows(0, _MOST_FINDINGS)
    if len(findings) > _MOST_FINDINGS:
        title = f"{len(findings) - _MOST_FINDINGS} more findings"
        folded(title, f"more-{key}", lambda: rows(_MOST_FINDINGS, len(findings)))
        with st.container(horizontal=True):
            for kind in dict.fromkeys(finding.kind for finding in findings if finding.fix):
                st.button(f"Fix all: {kind}", f"fix-{key}-{kind}", "Undo takes it back.", guarded(fix, [kind]))


def _corrections(
    file: GivenFile, options: Mapping[str, Mapping[str, str]], key: str, correct: Callable[[str, str | None], object]
) -> None:
    """Offer a choice for each of the `options`, whose titles are by value."""
    with st.container(horizontal=True):
        for option, titles in options.items():
            st.selectbox(
                _LABELS.get(option, option.capitalize()),
                titles,
                None,
                titles.__getitem__,
                placeholder="As found",
                help="Correct the reading here.",
                width=240,
                **bound(f"reading-{key}-{option}", getattr(file.options, option), partial(correct, option), None),
            )


def _correct_positions(file: SideFile) -> None:
    options = {option: choices.READINGS[option] for option in ("dates", "decimal", "scale")}
    options["dates"] = {order: options["dates"][order] for order in ("dmy", "mdy")}
    st.markdown(plain(f"The positions in {file.name} are read again if you change one of these."))
    _corrections(file, options, "positions", partial(say, file))


def show_readings() -> None:
    """Show how one of the files was read, with a chart and the means to correct it."""
    files, positions = upload().files, upload().positions
    if files or (positions and positions.used):
        st.subheader("How your files were read", anchor=False)
    if positions and positions.used:
        if positions.recalled:
            st.markdown(plain(f"{positions.name}. {RECALLED}"))
        _correct_positions(positions)
        folded_picker(positions)
    if not files:
        return
    number = 0
    if len(files) > 1:
        number = st.selectbox(
            "File", range(len(files)), format_func=lambda at: files[at].name, help="The file to look at."
        )
    file = files[number]
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown(plain(f"{file.name}. {file.account} {' '.join(dict.fromkeys(file.account.notes))}"))
        options = {option: choices.READINGS[option] for option in ("kind", "dates", "decimal")}
        options |= {option: {name: name for name in names} for option, names in file.account.others.items()}
        if "Format" not in file.account.facts:
            options["encoding"] = {name: name for name in _ENCODINGS}
        _corrections(file, options, str(number), partial(say, file))
    if isinstance(file.outcome, Reading):
        with right:
            first = {name: series[~series.index.duplicated()] for name, series in list(file.outcome.prices.items())[:7]}
            chart(prices_figure(pd.DataFrame(first), height=280), "reading", "The prices as they were read")
