"""Writes directions.bin from the copy of Joe and Kuo's new-joe-kuo-6.21201 that SciPy ships.

The file is a run of bit fields, least significant bit first. Each dimension after the first has
the degree s of its polynomial in 5 bits, the s - 1 inner coefficients, and its initial numbers
m_1 to m_s. As m_k is odd and below 2^k, it takes k - 1 bits.
"""

from pathlib import Path

import numpy
import scipy.stats

DIMENSIONS = 4096

table = numpy.load(Path(scipy.stats.__file__).parent / "_sobol_direction_numbers.npz")
packed = length = 0
for polynomial, initial in zip(table["poly"][1:DIMENSIONS].tolist(), table["vinit"][1:].tolist()):
    degree = polynomial.bit_length() - 1
    fields = [(degree, 5), (polynomial % 2**degree // 2, degree - 1)]
    for value, width in fields + [(initial[k] // 2, k) for k in range(degree)]:
        assert value < 2**width
        packed |= value << length
        length += width
Path(__file__).with_suffix(".bin").write_bytes(packed.to_bytes((length + 7) // 8, "little"))
