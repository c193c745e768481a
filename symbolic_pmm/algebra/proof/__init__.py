"""Proofs that an expression has a given sign wherever some conditions hold and it is defined.

Symbols are positive. Sampling may suggest what to try, but never settles anything.
"""
