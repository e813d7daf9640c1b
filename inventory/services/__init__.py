"""Every write to the stores. `movements` is where stock moves, and `alerts` where a reorder alert opens."""
