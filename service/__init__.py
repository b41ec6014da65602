"""The HTTP service and the command that runs it."""
