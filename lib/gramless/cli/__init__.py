"""The command `gramless`. Each subcommand is a module with a function `run`."""
