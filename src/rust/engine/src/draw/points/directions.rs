//! The direction numbers of Joe and Kuo (2008), credited in `inst/COPYRIGHTS`.
//! `directions.py` packs their polynomials and initial numbers, and describes the layout.

pub const DIMENSIONS: usize = 4096;
/// Binary digits in a point's index: enough for the rows of any matrix.
pub const DIGITS: usize = 31;

static PACKED: &[u8] = include_bytes!("directions.bin");

/// One dimension's numbers as binary fractions of 32 digits. Number `k`, from 0, ends at digit
/// `k + 1`, which is 1.
pub type Directions = [u32; DIGITS];

struct Bits(usize);

impl Bits {
    fn take(&mut self, width: usize) -> u32 {
        let bytes = PACKED[self.0 / 8..].iter().take(4).rev();
        let word = bytes.fold(0, |word, &byte| word << 8 | u32::from(byte)) >> (self.0 % 8);
        self.0 += width;
        word & ((1 << width) - 1)
    }

    fn directions(&mut self) -> Directions {
        let degree = self.take(5) as usize;
        let inner = self.take(degree - 1);
        let mut numbers = [0; DIGITS];
        for (k, number) in numbers[..degree].iter_mut().enumerate() {
            *number = (2 * self.take(k) + 1) << (31 - k);
        }
        for k in degree..DIGITS {
            let oldest = numbers[k - degree];
            numbers[k] = (1..degree).fold(oldest ^ (oldest >> degree), |sum, lag| {
                sum ^ (numbers[k - lag] * (inner >> (degree - 1 - lag) & 1))
            });
        }
        numbers
    }
}

/// The numbers of each dimension in turn.
pub fn all() -> impl Iterator<Item = Directions> {
    let mut bits = Bits(0);
    let first = std::array::from_fn(|k| 1 << (31 - k));
    std::iter::once(first).chain((1..DIMENSIONS).map(move |_| bits.directions()))
}

#[cfg(test)]
pub fn checksum(values: impl Iterator<Item = u64>) -> u64 {
    values.fold(0, |sum, value| sum.wrapping_mul(31).wrapping_add(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_is_scipys() {
        // Of `scipy.stats.qmc.Sobol(4096, scramble=False, bits=32)._sv[:, :31]`, in SciPy 1.17.1.
        assert_eq!(checksum(all().flatten().map(u64::from)), 15_528_212_679_441_058_396);
    }
}
