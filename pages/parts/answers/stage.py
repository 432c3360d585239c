"""What makes the Presentation page fit a room: large type that fills the screen, and a clicker's keys."""

import streamlit as st

# The theme has one type size for all pages, and Streamlit has no layout that fills a window's height.
_STYLE = """<style>
:root { --line: min(1vh, 0.6vw) }
[data-testid=stSidebar] { display: none }
[data-testid=stMainBlockContainer] { padding-bottom: 0.5rem }
[data-testid=stMain] h1 { font-size: clamp(1.5rem, 4 * var(--line), 3rem); padding: 0 }
.st-key-stage { height: calc(100vh - 5.4rem); min-height: min-content; flex: none; gap: 1.2vh }
.st-key-stage [data-testid=stCaptionContainer] p {
    font-size: clamp(0.8rem, 1.65 * var(--line), 1.2rem); line-height: 1.35
}
.st-key-stage [data-testid=stAlertContainer] { padding: 0.7vh 1rem }
.st-key-stage [data-testid=stAlert] p { font-size: clamp(0.85rem, 1.8 * var(--line), 1.3rem); margin-bottom: 0 }
[data-testid=stLayoutWrapper]:has(> .st-key-side) { flex: 0 0 42% }
.st-key-stage [data-testid=stAlert] [data-testid=stMarkdownContainer] { margin-bottom: 0 }
.st-key-sentence p { font-size: clamp(1.1rem, 2.9 * var(--line), 2.1rem); line-height: 1.3 }
.st-key-levers li { font-size: clamp(0.95rem, 2.15 * var(--line), 1.6rem); line-height: 1.3 }
.st-key-cards p { font-size: clamp(0.85rem, 1.9 * var(--line), 1.4rem) }
.st-key-cards [data-testid=stMetricValue] p { font-size: clamp(1.2rem, 5.2 * var(--line), 4rem); line-height: 1.1 }
.st-key-cards [data-testid=stColumn] { padding: 1vh 0.8vw }
@media (max-width: 1100px) { [data-testid=stLayoutWrapper]:has(> .st-key-side) { flex-basis: 52% } }
</style>"""

# A button's own shortcut is one key, and a slider that has been touched would take the arrows for itself.
_KEYS = """<script>
window.clicker ??= event => {
    const step = {ArrowRight: "next", ArrowDown: "next", PageDown: "next", n: "next",
                  ArrowLeft: "back", ArrowUp: "back", PageUp: "back", b: "back"}[event.key];
    const button = step && document.querySelector(`.st-key-stage .st-key-${step} button`);
    const typing = event.target.closest?.("input:not([type=range]), textarea, [role=menu], [role=dialog]");
    if (!button || typing || event.shiftKey || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
};
window.addEventListener("keydown", window.clicker, true);
</script>"""


def set_stage() -> None:
    """Style the container with the key "stage", and bind the keys to its buttons "back" and "next"."""
    st.html(_STYLE)
    with st.sidebar:  # it is hidden, so the script takes no room
        st.html(_KEYS, unsafe_allow_javascript=True)
