"""Offices that run by themselves."""
