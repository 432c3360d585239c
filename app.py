"""The server's entry: `streamlit run app.py`.

`st.App` keeps Streamlit from treating the `pages` folder as its old page discovery, which breaks deep links.
"""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from pages.parts.shell.host_check import HostCheck
from pages.parts.shell.return_trip import ReturnTrip
from pages.parts.shell.server import show_unexpected_error, start

app = st.App(
    Path(__file__).parent / "pages" / "shell.py",
    lifespan=start,
    middleware=[Middleware(HostCheck), Middleware(ReturnTrip)],
    on_script_error=show_unexpected_error,
)
