//! The Latin hypercube: each column has one point in each of `n` equal intervals, in random order.

use super::{Randomness, BLOCK};
use crate::numeric::scratch::Scratch;
use crate::Result;

/// Where the stream's positions for Latin points start.
const ORIGIN: u64 = 1 << 63;

/// The point a share `u` of the way through interval `i` of `n`. It keeps `2^-51` from both ends,
/// which is more than the sum and the quotient can round by.
#[inline(always)]
fn within(i: usize, n: f64, u: f64) -> f64 {
    let margin = 2.0 * f64::EPSILON * n;
    (f64::from(i as i32) + (margin + u * (1.0 - 2.0 * margin))) / n
}

/// Fills `out`, a column-major matrix of `n` rows. Interval `i` takes two uniforms: one places its
/// point, and one picks which of rows 0 to `i` it displaces (Fisher and Yates's shuffle).
pub fn latin(randomness: &mut Randomness, n: usize, out: &mut [f64]) -> Result<()> {
    let mut uniforms = Scratch::new(2 * BLOCK);
    for (j, column) in out.chunks_mut(n.max(1)).enumerate() {
        randomness.column(ORIGIN, j, n, |source, path, rows| {
            let uniforms = &mut uniforms[..2 * rows.len()];
            source.fill(path, uniforms)?;
            for (i, &[share, pick]) in rows.zip(uniforms.as_chunks().0) {
                column[i] = within(i, n as f64, share);
                column.swap(i, i.min((pick * f64::from(i as i32 + 1)) as i32 as usize));
            }
            Ok(())
        })?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::super::points;
    use super::*;
    use crate::numeric::simd::Path;

    #[test]
    fn each_interval_has_one_point() {
        for n in [1, 2, 7, 1025, 5000] {
            for column in points(latin, Path::fastest(), 3, n, 3).chunks(n) {
                let mut cells: Vec<usize> =
                    column.iter().map(|u| (u * n as f64) as usize).collect();
                cells.sort_unstable();
                assert!(cells.into_iter().eq(0..n));
            }
        }
    }

    #[test]
    fn rounding_never_moves_a_point_out_of_its_interval() {
        for n in [1, 3, 1000, 999_983, i32::MAX as usize] {
            for i in [0, n / 3, n / 2, n - 1] {
                for u in [f64::EPSILON / 2.0, 1.0 - f64::EPSILON / 2.0] {
                    let scaled = within(i, n as f64, u) * n as f64;
                    assert!(scaled > i as f64 && scaled < (i + 1) as f64);
                }
            }
        }
    }
}
