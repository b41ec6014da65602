"""The maths of information design, on numpy arrays."""
