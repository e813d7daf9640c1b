"""The room left in the data folder, and what happens when there is none."""
