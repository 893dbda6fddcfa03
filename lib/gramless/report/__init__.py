"""Tables, figures and pages, drawn from the results tables alone."""
