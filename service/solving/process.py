"""Released names. They live in `service.processes.process`."""

from service.processes.process import SolverOverranError, SolverProcess

__all__ = ["SolverOverranError", "SolverProcess"]
