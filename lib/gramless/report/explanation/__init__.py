"""The page that explains one model on one labelled table."""
