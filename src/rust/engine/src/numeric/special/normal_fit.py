"""Prints the coefficients of MILLS in normal.rs. Needs mpmath."""

from mpmath import chebyfit, erfc, exp, mp, mpf, pi, sqrt

mp.dps = 50
CENTRE = 5


def scaled_tail(t: mpf) -> mpf:
    """(z + CENTRE) exp(z^2 / 2) P(Z > z), where t = (z - CENTRE) / (z + CENTRE)."""
    if t >= 1:
        return 1 / sqrt(2 * pi)
    z = CENTRE * (1 + t) / (1 - t)
    return (z + CENTRE) * exp(z * z / 2) * erfc(z / sqrt(2)) / 2


# Past t = 0.78, which is z = 40, the tail underflows.
coefficients, error = chebyfit(scaled_tail, [-1, mpf("0.78")], 22, error=True)
print(", ".join(repr(float(c)) for c in reversed(coefficients)))
print("error:", float(error))
