"""Distributions of the risk (F) and of the workers' values (G)."""

from solvers.distributions.cuts import Cuts, join
from solvers.distributions.distribution import Distribution

__all__ = ["Cuts", "Distribution", "join"]
