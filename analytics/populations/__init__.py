"""Studies made on request: of a family, a component, a cause or a period, with any options."""
