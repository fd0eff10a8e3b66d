"""Derives the coefficients in src/rust/engine/src/laws/family/kernels/count/expansion.rs. Needs SymPy.

A count with variance V = mean + phi mean^2 is the floor of a smooth variable, whose cumulants are
the count's less Sheppard's corrections. This solves that variable's Edgeworth series for its
standardised quantile, in powers of the skewness g and of s = 1 / sd. The power of t is the order.
"""
from math import factorial

from sympy import QQ, bernoulli, ring

ORDER = 6
R, t, z, g, s, D, V, slope, phi = ring("t z g s D V slope phi", QQ)


def cut(p):
    return R({powers: c for powers, c in p.items() if powers[0] <= ORDER})


# The logarithm of the operator that turns the normal density into the variable's.
cumulant, exponent = V, R(0)
for n in range(2, ORDER + 3):
    standard = cumulant.compose([(V, R(1)), (slope, g * t), (phi, (g**2 - s**2) * t**2 / 4)])
    sheppard = QQ.from_sympy(bernoulli(n) / n) * (s * t) ** n
    exponent += (standard - sheppard - (n == 2) * R(1)) * D**n / factorial(n)
    cumulant = V * (cumulant.diff(V) * slope + cumulant.diff(slope) * 2 * phi)

operator = term = R(1)
for n in range(1, ORDER + 1):
    term = cut(term * exponent) / n
    operator += term

hermite = [R(0), R(1)]  # Element n is He(n - 1).
for n in range(4 * ORDER):
    hermite.append(z * hermite[-1] - n * hermite[-2])

# The m-th Taylor coefficient of the cdf about z, less Phi(z), over the normal density.
taylor = [
    sum(operator.coeff_wrt(D, n) * hermite[n + m] for n in range(3 * ORDER + 1))
    * (-1) ** (m + 1) / factorial(m)
    for m in range(ORDER + 1)
]
shift = R(0)
for _ in range(ORDER):
    excess = R(0)
    for coefficient in reversed(taylor):
        excess = cut(excess * shift + coefficient)
    shift -= excess

for i in range(ORDER + 1):
    for j in range(0, ORDER + 1 - i, 2):
        part = shift.coeff_wrt(t, i + j).coeff_wrt(g, i).coeff_wrt(s, j)
        values = [part.coeff(z**k) for k in range((i + 1) % 2, i + j + 2, 2)]
        print(f"g^{i} s^{j}:", ", ".join(f"{c.numerator}.0 / {c.denominator}.0" for c in values))
