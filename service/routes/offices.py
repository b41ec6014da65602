"""Offices: one rule, one measurement and one notice for each period."""

from fastapi import APIRouter

router = APIRouter()
