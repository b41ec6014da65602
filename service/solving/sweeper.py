"""A released name. It lives in `service.processes.sweeper`."""

from service.processes.sweeper import Sweeper

__all__ = ["Sweeper"]
