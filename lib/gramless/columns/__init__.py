"""From any frame to typed columns, by one inference that the command line and the estimators share."""
