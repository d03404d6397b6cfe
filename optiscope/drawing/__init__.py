"""Building the Playground's problem by hand. The geometry is in `engine.shapes`; only `controls` uses Streamlit."""
