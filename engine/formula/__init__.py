"""Text -> tokens -> tree -> values, derivatives, LaTeX and structure."""
