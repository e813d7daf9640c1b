"""The arithmetic of reordering. Time is in periods, which for a store are months."""
