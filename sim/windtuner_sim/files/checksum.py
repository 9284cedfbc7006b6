"""The checksum of an exported parameter file: the sum of a term for each number, in any order."""

TOLERANCE = 1e-6  # over the sum's rounding, and about the share by which a number can change unnoticed
MISMATCH = (
    "does not match, so the file was edited or damaged since it was exported. Export it again, or set "
    "checksum to 0 if the change is meant."
)


def check_term(number: float) -> float:
    """Return a term that grows by 1 as a finite number doubles, so that large and small ones count alike.

    The exported library has no logarithm, so this is linear between the powers of 2.
    """
    size, exponent = abs(number), 1100.0  # which keeps the term of the smallest number over 0
    if size == 0:
        return 0.0
    while size >= 2:
        size, exponent = size / 2, exponent + 1
    while size < 1:
        size, exponent = size * 2, exponent - 1
    return exponent + size if number > 0 else -exponent - size
