"""The LP that column generation and the paper's grid share: which state sends which signal."""

from solvers.methods.transport.lp import Plan, solve
from solvers.methods.transport.model import Transport

__all__ = ["Plan", "Transport", "solve"]
