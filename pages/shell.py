"""Navigation and the sidebar, around whichever page is open."""

import streamlit as st

from engine import StressboardError
from engine.locations import ASSETS
from pages.parts.sidebar import sidebar
from pages.parts.text import show_error

st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=250)
st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "icon.svg"), size="large")
# The theme has no setting for the side margins, and an editor and its chart need the width.
st.html("<style>[data-testid=stMainBlockContainer] { padding-inline: 2rem }</style>")

page = st.navigation(
    [
        st.Page("overview.py", title="Overview", default=True),
        st.Page("volatility.py", title="Volatility shocks"),
        st.Page("prices.py", title="Price shocks"),
        st.Page("dependence.py", title="Dependence"),
        st.Page("history.py", title="History"),
        st.Page("portfolio.py", title="Portfolio"),
        st.Page("model.py", title="Model"),
    ],
    position="top",
)
sidebar()
try:
    page.run()
except StressboardError as error:
    show_error(error)
