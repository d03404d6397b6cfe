"""The browser's player for storyboards: `component` puts it on a Streamlit page, and `standalone` in a file."""
