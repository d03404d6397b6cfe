"""What the theorems promise of a run: the constants, the bounds, and the rate observed."""
