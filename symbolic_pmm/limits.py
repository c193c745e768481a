"""Sizes beyond which the package refuses, so that no input can make it hang."""

STAGES = 5_000
"""Stages in one model."""

EXPRESSION_LENGTH = 20_000
"""Characters in one expression."""

NESTING = 60
"""Depth of the brackets, powers and functions in one expression."""

EXPONENT = 10_000
"""Absolute value of a numeric exponent."""

NUMBER_DIGITS = 4_000
"""Digits in the numerator or denominator of a number in the input."""

DIGITS = 4_000
"""Digits of a result printed by a report or enclosed by a threshold check."""

FORMULA_SIZE = 2_000_000
"""Symbols, numbers and operations in one formula, counted as if written out."""

POLYNOMIAL_WORK = 300_000_000
"""Machine words multiplied while expanding the polynomials of one task."""

POLYNOMIAL_TERMS = 20_000
"""Terms of an expanded polynomial that is returned as a formula."""

PRECISION_BITS = 1 << 17
"""Working precision at which an attempt to tell two numbers apart gives up."""

STEPS = 100_000
"""Time steps in an exact projection."""

FILE_BYTES = 50_000_000
"""Bytes in one input file."""

TABLE_CELLS = 1_100_000
"""Cells in one table or sheet, enough for a full matrix of 1,000 stages."""

WORKBOOK_BYTES = 100_000_000
"""Bytes in an xlsx workbook once it is unpacked."""

DATABASE_BYTES = 200_000_000
"""Bytes in an .RData file once it is unpacked."""
