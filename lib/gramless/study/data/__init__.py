"""From a registry entry to prepared arrays, and from those to one job's split."""
