"""Sign-in, navigation and the sidebar, around whichever page is open."""

import streamlit as st

from engine.desk.server.locations import ASSETS
from pages.parts.shell.server import import_engine, wait_for_engine
from pages.parts.shell.sign_in import admit

SECTIONS = {
    "": {
        "overview": "Overview",
        "volatility": "Volatility",
        "prices": "Prices",
        "rates": "Rates",
        "dependence": "Dependence",
        "backtest": "Backtest",
    },
    "Design": {
        "library": "Library",
        "history": "History",
        "conditional": "Conditional stress",
        "shock_sizes": "Shock sizes",
        "model_based": "Model-based stress",
        "reverse": "Reverse stress",
    },
    "Ask": {"trades": "Trades", "changes": "Changes", "sensitivity": "Sensitivity", "model": "Model"},
    "Show": {"compare": "Compare", "presentation": "Presentation", "report": "Report"},
    "Data": {"portfolio": "Portfolio", "workspace": "Workspace"},
}

import_engine()
st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=250)
st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
# The theme has no setting for these. Editors need the side margins and the menu the room beside it. In a narrow window,
# a label wraps instead of being cut short, and columns stack.
st.html("""<style>
[data-testid=stMainBlockContainer] { padding-inline: 2rem; container-type: inline-size }
[data-testid=stTopNav] { padding-right: 0 }
[data-testid=stTopNav] + div { min-width: 0 }
[data-testid=stMain] :is([data-testid=stMetricLabel], [data-testid=stWidgetLabel]) * { white-space: normal }
@container (max-width: 760px) {
    [data-testid=stColumn]:not(.st-key-editor *, .st-key-stage *) { min-width: 100% }
    [data-testid=stColumn]:not(.st-key-editor *, .st-key-stage *):has([data-testid=stMetric]) { min-width: 8rem }
}
@container (max-width: 640px) { .st-key-editor > * > * > [data-testid=stColumn] { min-width: 100% } }
</style>""")


def idle_editors() -> set[str]:
    """Name the editors that the book has no use for, which are hidden from the menu. Until it loads, assume shares."""
    if "session" not in st.session_state:
        return {"rates"}
    from engine.desk.books import kinds

    book = st.session_state.session.book
    needs = {"prices": kinds.traded(book), "rates": kinds.curves(book) + kinds.credits(book)}
    return {name for name, factors in needs.items() if not factors}


def run(page: st.Page, hidden: set[str]) -> None:
    """Run the page. These imports load the engine, so they wait until the server has loaded it."""
    from pages.parts.running import refine
    from pages.parts.shell.drafts import keep_draft, start_session
    from pages.parts.shell.saving import follow_link
    from pages.parts.shell.sidebar import sidebar
    from pages.parts.widgets import all_sent, contained

    start_session()
    if idle_editors() != hidden:
        st.rerun()
    follow_link()
    if page.title != "Presentation":
        sidebar()
    try:
        contained(page.run)
    finally:
        keep_draft()
    all_sent()
    contained(refine)


def keep_last_edit() -> None:
    """Write the edit that found the sign-in run out, which has reached the session but not yet the disk."""
    if "session" in st.session_state:
        from pages.parts.shell.drafts import keep_draft

        keep_draft()


hidden = idle_editors()
page = st.navigation(
    {
        section: [
            st.Page(
                f"{name}.py",
                title=title,
                default=name == "overview",
                visibility="hidden" if name in hidden else "visible",
            )
            for name, title in titles.items()
        ]
        for section, titles in SECTIONS.items()
    },
    position="top",
)
admit(keep_last_edit, page.url_path)
wait_for_engine()
run(page, hidden)
