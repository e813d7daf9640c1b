"""When a plan is due. Work orders are generated, and forecasts shown, from the same `due_dates.dues`."""
