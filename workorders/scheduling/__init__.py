"""When a plan is due. Orders are generated, and forecasts shown, from the same `dues`."""
