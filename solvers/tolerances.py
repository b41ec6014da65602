"""How much error passes for none. A tolerance that only one module needs is in that module."""

ROUNDING = 1e-12
"""The relative error that a long sum of floats can have."""

SLIVER = 1e-14
"""Less probability than this is rounding error, and goes to a neighbour."""

RESOLUTION = 1e-11
"""Beliefs closer than this share of the prior's span are one point to a grid."""

TIE = 1e-4
"""A gain below this share of the request's tolerance is no gain."""
