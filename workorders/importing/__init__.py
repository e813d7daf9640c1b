"""Loading a plant's preventive plan from a spreadsheet."""
