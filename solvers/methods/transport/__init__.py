"""The LP that column generation and the paper's grid share: which state sends which signal."""

from solvers.methods.transport.lp import solve, solve_whole
from solvers.methods.transport.model import Transport
from solvers.methods.transport.plan import Plan

__all__ = ["Plan", "Transport", "solve", "solve_whole"]
