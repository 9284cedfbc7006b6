"""The one rule by which a paper's claim or value is assessed against ours."""

AGREES, DIFFERS, NOISE = "agrees", "differs", "within noise"
UNSTABLE = "unstable"  # a run that the claim needs diverged, which is no evidence for it or against it
NOT_ASSESSED = "not assessed"  # the case's changes leave the claim without a subject


def within(low: float, high: float, least: float, most: float) -> str:
    """Assess our interval, which is a point if nothing is random, against the range that a claim allows."""
    return AGREES if least <= low and high <= most else DIFFERS if high < least or low > most else NOISE
