"""Vectors of three numbers."""

Triple = tuple[float, float, float]


def dot(a: Triple, b: Triple) -> float:
    """Return a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Triple, b: Triple) -> Triple:
    """Return a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def scaled(a: Triple, factor: float) -> Triple:
    """Return factor × a."""
    return factor * a[0], factor * a[1], factor * a[2]


def plus(a: Triple, b: Triple, factor: float) -> Triple:
    """Return a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


def turned(a: Triple, angles: Triple) -> Triple:
    """Return a vector turned to second order in the angles (eq. C1)."""
    first = cross(angles, a)
    return plus(plus(a, first, 1.0), cross(angles, first), 0.5)
