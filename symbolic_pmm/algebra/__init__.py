"""Exact algebra on non-negative matrices. Nothing here knows any biology."""
