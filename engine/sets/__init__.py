"""Feasible sets, each with an exact projection and linear minimiser."""
