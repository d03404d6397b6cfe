"""The reference for start-up: a Streamlit app of one Plotly chart."""

import plotly.graph_objects as go
import streamlit as st

st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[4, 1, 0])))
