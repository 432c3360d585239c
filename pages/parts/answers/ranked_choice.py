"""Choosing from a ranking whose first entry a headline names."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.parts.widgets import bound


def ranked_choice(label: str, ranking: Sequence[str], key: str, meaning: str, **more: Any) -> str:
    """Offer the first of a `ranking`. The user's own choice stays until another entry comes first."""
    leader, chosen = st.session_state.get(f"{key}-chosen", (None, None))
    if leader != ranking[0] or chosen not in ranking:
        chosen = ranking[0]
    binding = bound(key, chosen, lambda new: st.session_state.update({f"{key}-chosen": (ranking[0], new)}), [*ranking])
    return st.selectbox(label, ranking, help=meaning, **binding, **more)
