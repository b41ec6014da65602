"""Speed, memory and robustness, measured. `make bench` runs this package."""
