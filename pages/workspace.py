"""Workspace: saved scenarios, books, runs and trade lists."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial

import streamlit as st

from engine.desk.books.files import GivenFile
from engine.desk.saved.shelves import Shelves, repeat_run
from engine.desk.saved.tabs import book_key
from engine.desk.values import Kind, Saved
from engine.report.assumptions import assumptions, window_name
from engine.report.formats import method_name, percent
from engine.report.sentences import book_sentence, repeat_sentence
from engine.report.tables import Table
from engine.report.topics.runs import runs_table
from engine.report.topics.tickets import list_sentence
from pages.parts.running import full_result, progress_shown
from pages.parts.shell.saving import link_to, open_version
from pages.parts.shell.sign_in import author, require_admitted
from pages.parts.shell.toolbar import toolbar
from pages.parts.shell.unsaved import has_changes, replace_with
from pages.parts.state import session
from pages.parts.text import plain
from pages.parts.widgets import bound, download, guarded, show_table, tabbed, take_file

state, workspace = session(), Shelves()


def when(saved: Saved) -> str:
    return saved.saved_at[:16].replace("T", " ")


def title(saved: Saved) -> str:
    """Return a title to choose by. A run's has its time, since runs may share a name."""
    return f"{saved.name}, {when(saved)}" if saved.kind == "run" else saved.name


def writing(action: Callable[..., object], *arguments: object) -> None:
    """Change the workspace, but only for a user who is still signed in."""
    require_admitted()
    action(*arguments)


def duplicate(saved: Saved) -> None:
    copy = workspace.duplicate(saved, author())
    st.session_state[f"shelf-{saved.kind}"] = copy.id
    state.notices.append(f'Made "{copy.name}", which is now the one chosen.')


def delete(saved: Saved) -> None:
    workspace.delete(saved.id)
    state.notices.append(f'Deleted "{saved.name}". It can be brought back below.')


def listing(kind: Kind, everything: Iterable[Saved]) -> Table:
    names = {}
    if kind in ("scenario", "book") and has_changes(draft := getattr(state, kind)):
        names[draft.name] = f"{draft.name} (open, with unsaved changes)"
    rows = ((names.get(saved.name, saved.name), saved.number, saved.author, when(saved)) for saved in everything)
    return Table.from_rows(f"Saved {kind}s", {"Name": None, "Versions": "count", "By": None, "Saved, UTC": None}, rows)


def shelf(kind: Kind, opener: Callable[[Saved], None], details: Callable[[Saved], object], empty: str) -> None:
    """Show everything of one kind, and what can be done with the one chosen."""
    everything = {saved.id: saved for saved in workspace.saved(kind)}
    if everything:
        left, right = st.columns([3, 2] if kind == "run" else 2, gap="medium")
        with left:
            show_table(
                runs_table(workspace.runs(), state.level) if kind == "run" else listing(kind, everything.values())
            )
        with right:
            titles = {item: title(saved) for item, saved in everything.items()}
            item = st.selectbox(
                kind.capitalize(),
                titles,
                format_func=titles.__getitem__,
                key=f"shelf-{kind}",
                help=f"The {kind} to work on.",
            )
            actions(item, opener, details)
    else:
        st.caption(empty)
    for saved in workspace.saved(kind, deleted=True)[:50]:
        label = plain(f'Bring back "{saved.name}"')
        undelete = guarded(writing, workspace.undelete, saved.id)
        st.button(label, f"undelete-{saved.id}", on_click=undelete, icon=":material/undo:", type="tertiary")


def actions(item: str, opener: Callable[[Saved], None], details: Callable[[Saved], object]) -> None:
    versions = workspace.versions(item)
    saved = latest = versions[0]
    with st.container(horizontal=True):
        st.text_input(
            "Name",
            help="Type here to rename it.",
            **bound(f"rename-{latest.kind}", latest.name, partial(writing, workspace.rename, latest.id)),
        )
        if len(versions) > 1:
            saved = st.selectbox(
                "Version",
                versions,
                format_func=lambda version: f"{version.number}: {when(version)}, {version.author}",
                help="Every earlier version is kept.",
            )
    with st.container(horizontal=True):
        st.button(
            "Open",
            key="shelf-open",
            on_click=guarded(opener, saved),
            type="primary",
            help="Undo brings back what is open now.",
        )
        if saved != latest:
            restore = guarded(writing, workspace.restore, saved, author())
            st.button("Restore", on_click=restore, help="Make this version the latest.")
        if latest.kind != "run":
            st.button("Duplicate", on_click=guarded(writing, duplicate, saved), help="Copy it under a new name.")
        st.button("Delete", on_click=guarded(writing, delete, latest), help="It can be brought back.")
    details(saved)


def scenario_details(saved: Saved) -> None:
    scenario = workspace.open(saved)
    clauses = "; ".join(assumptions(scenario)) or "nothing is stressed"
    if scenario.only_replays:
        clauses = f"{window_name(scenario.historical_window)} is replayed"
    st.markdown(plain(f"In this version, {clauses}."))
    st.caption("The link to its latest version:")
    st.code(link_to(saved), language=None)


def open_run(saved: Saved) -> None:
    run = workspace.open(saved)

    def load() -> None:
        state.open_run(run.book, run.scenario, book_key(workspace, run.book.name))
        state.settings = run.settings
        state.notices.append(opened(saved))

    replace_with(load, run.book, run.scenario)


def opened(saved: Saved) -> str:
    return f'"{saved.name}" is open.'


def run_details(saved: Saved) -> None:
    run = workspace.open(saved)
    shown = "historical" if run.scenario.only_replays else "stress"
    var, es = (percent(run.figures[f"{shown}.{measure}.0.99"]) for measure in ("var", "es"))
    st.markdown(
        plain(
            f"VaR 99% was {var} and ES 99% {es}, over "
            f"{run.settings.horizon} days, from {run.settings.paths:,} paths with seed {run.settings.seed}, by the "
            f"{method_name(run.book.estimation)}. Version {run.version}; the prices' hash is {run.data_hash}."
        )
    )
    if st.button("Repeat the run", icon=":material/replay:", help="Run it again from its stored prices, and compare."):
        with progress_shown("Repeating the run") as progress:
            st.info(plain(repeat_sentence(repeat_run(run, progress), run.version)))


def runs() -> None:
    if st.button(
        "Save the current run", icon=":material/save:", help="Its prices, positions, scenario, seed and figures."
    ):
        workspace.save_run(state.book, full_result(state.scenario), author())
    shelf("run", open_run, run_details, "A saved run can be repeated later, to the same numbers.")


def open_trades(saved: Saved) -> None:
    open_version(saved)
    state.notices.append(f'"{saved.name}" is on the Trades page.')


def transfer() -> None:
    def take(file: GivenFile) -> None:
        require_admitted()
        state.notices.append(f"{workspace.add_export(file.content, file.name)} versions were added from {file.name}.")

    st.markdown(plain(f"Everything is kept in {workspace.file}."))
    meaning = "Every saved book, scenario, run and trade list, with all versions."
    download("Export the workspace", workspace.export, f"stressboard-{date.today()}", "sqlite", meaning)
    take_file("Import an export", "import", take, "Adds what is missing here, and overwrites nothing.")


toolbar("Workspace", reset=False)
tabbed(
    "shelves",
    {
        "Scenarios": lambda: shelf(
            "scenario",
            lambda saved: open_version(saved, opened(saved)),
            scenario_details,
            "Nothing yet: name a scenario in the sidebar and save it.",
        ),
        "Books": lambda: shelf(
            "book",
            lambda saved: open_version(saved, opened(saved)),
            lambda saved: st.markdown(plain(book_sentence(workspace.open(saved)))),
            "Nothing yet: save a book on the Portfolio page.",
        ),
        "Runs": runs,
        "Trade lists": lambda: shelf(
            "trade list",
            open_trades,
            lambda saved: st.markdown(plain(list_sentence(workspace.open(saved)))),
            "Nothing yet: save a list on the Trades page.",
        ),
        "Export and import": transfer,
    },
)
