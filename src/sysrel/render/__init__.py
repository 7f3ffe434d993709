"""Tables, drawings, plots and the report."""
