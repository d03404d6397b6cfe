"""Formulas as shapes that can be dragged, and dragged shapes as formulas with tidy numbers."""
