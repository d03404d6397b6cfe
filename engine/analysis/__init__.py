"""What can be said of a typed problem without running a method: its optimum, KKT points and dual."""
