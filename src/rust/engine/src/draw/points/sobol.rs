//! Sobol's sequence in Gray-code order, under Owen's nested scramble.
//!
//! In any one coordinate, the first `2^m` points lie one in each interval of width `2^-m`, and each
//! of the next `2^m` takes the empty half of an earlier point's interval. Scrambling keeps that
//! pairing and makes all later digits independent. So a point is its partner's first `m` digits,
//! the opposite of its next, and fresh random digits (Helmer, Christensen and Kensler, 2021). That
//! is the exact scramble, not a hash that imitates it, for one uniform a value.

use std::ops::Range;

use super::directions::{self, Directions, DIMENSIONS};
use super::Randomness;
use crate::{Error, Result};

/// Where the stream's positions for Sobol points start.
const ORIGIN: u64 = 1 << 62;
/// Adding this to one of the stream's uniforms leaves its 52 digits as the sum's mantissa.
const LIFT: f64 = 1.0 - f64::EPSILON / 2.0;

/// The `c` for which point `2^m + i` shares its first `m` digits with point `i ^ c`.
fn partner(directions: &Directions, m: usize) -> usize {
    let point_at_power = |k: usize| directions[k] ^ if k > 0 { directions[k - 1] } else { 0 };
    let (mut rest, mut index) = (point_at_power(m), 0);
    for k in (0..m).rev() {
        let digit = rest >> (31 - k) & 1;
        rest ^= digit * point_at_power(k);
        index |= (digit as usize) << k;
    }
    index
}

/// Turns the uniforms in `rows` of a column into points. The rows before them are points already.
#[inline(always)]
fn place(directions: &Directions, column: &mut [f64], rows: Range<usize>) {
    let mut start = rows.start.max(1);
    while start < rows.end {
        let m = start.ilog2() as usize;
        let end = rows.end.min(2 << m);
        let (earlier, later) = column.split_at_mut(1 << m);
        let (partner, last) = (partner(directions, m), earlier.len() - 1);
        let opposite = 1u64 << (51 - m);
        let fresh = opposite - 1;
        for (i, u) in (start..end).zip(&mut later[start - (1 << m)..]) {
            let kept = ((earlier[(i ^ partner) & last] + LIFT).to_bits() ^ opposite) & !fresh;
            *u = f64::from_bits(kept | ((*u + LIFT).to_bits() & fresh)) - LIFT;
        }
        start = end;
    }
}

/// Fills `out`, a column-major matrix of `n` rows, with the first `n` points.
pub fn sobol(randomness: &mut Randomness, n: usize, out: &mut [f64]) -> Result<()> {
    let columns = out.chunks_mut(n.max(1));
    if columns.len() > DIMENSIONS {
        return Err(Error::Input(format!(
            "Sobol points have at most {DIMENSIONS} dimensions, but `dim` asks for {}. Use \
             runif_latin() for the rest, or for all.",
            columns.len()
        )));
    }
    for (j, (column, directions)) in columns.zip(directions::all()).enumerate() {
        randomness.column(ORIGIN, j, n, |source, path, rows| {
            source.fill(path, &mut column[rows.clone()])?;
            vectorize!(path, place(&directions, column, rows));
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
    fn without_random_digits_the_points_are_scipys() {
        let plain = directions::all().flat_map(|directions| {
            let mut column = vec![f64::EPSILON / 2.0; 1024];
            place(&directions, &mut column, 0..1024);
            column.into_iter().map(|u| (u * 1024.0) as u64)
        });
        // Of `scipy.stats.qmc.Sobol(4096, scramble=False).random(1024) * 1024`, by column.
        assert_eq!(directions::checksum(plain), 5_513_807_093_675_589_632);
    }

    #[test]
    fn each_aligned_run_of_the_first_two_columns_is_a_net() {
        let n = 3 << 13;
        let u = points(sobol, Path::fastest(), 7, n, 2);
        for m in [0, 3, 10, 13] {
            for (x, y) in u[..n].chunks(1 << m).zip(u[n..].chunks(1 << m)) {
                for across in 0..=m {
                    let digits = |u: f64, count: i32| (u * 2f64.powi(count)) as usize;
                    let cell = |(&x, &y)| digits(x, across) << (m - across) | digits(y, m - across);
                    let mut cells: Vec<usize> = x.iter().zip(y).map(cell).collect();
                    cells.sort_unstable();
                    assert!(cells.into_iter().eq(0..1 << m));
                }
            }
        }
    }
}
