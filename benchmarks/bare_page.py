"""The baseline in the browser: a bare Streamlit page that redraws one chart like the editor's."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.title("Bare")
size = st.slider("Size", 0.25, 5.0, 1.5, 0.05, key="volatility")
x = np.linspace(-0.5, 0.3, 114)
figure = go.Figure()
for name, spread in (("Stress", 0.05 * size), ("Baseline", 0.03), ("Historical", 0.04)):
    figure.add_scatter(x=(x * size).tolist(), y=(1 / (1 + np.exp(-x / spread))).tolist(), name=name, mode="lines")
    figure.add_scatter(x=[-4 * spread], y=[0.01], mode="markers", showlegend=False)
st.plotly_chart(figure.update_layout(height=370), key="distribution", config={"displayModeBar": False})
