//! The standard normal cdf and its inverse by the vector, as [`crate::numeric::level::Level`]s, so that both
//! tails keep their digits.

use crate::numeric::math::{exp, polynomial, select};
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;

pub use super::normal_quantile::quantiles;

/// `(z + 5) exp(z^2 / 2) P(Z > z)` in powers of `(z - 5) / (z + 5)`, from `normal_fit.py`.
#[rustfmt::skip]
const MILLS: [f64; 22] = [
    0.769193049750063, -0.6653825028900567, 0.4953056159699738, -0.3135331566713007,
    0.1650203661705156, -0.06911863870636763, 0.020795066797353653, -0.0029933767706693953,
    -0.0007978693735922125, 0.0005448990745800893, -5.937586809752775e-05, -4.97629051484798e-05,
    1.668168874843353e-05, 3.9813169480970975e-06, -2.7702364412420915e-06, -3.376923874974032e-07,
    4.3425185464189424e-07, 4.389305166984233e-08, -6.647744956995617e-08, -1.062525930467961e-08,
    7.548021970481518e-09, 2.1975604279788066e-09,
];
/// From here on the tail is less than any double.
const UNDERFLOWS: f64 = 40.0;

/// `P(Z > |z|)`.
#[inline(always)]
pub fn tail<const F: bool>(z: f64) -> f64 {
    // An infinite bound is common, and arithmetic that underflows is slow.
    let vanishes = z.abs() > UNDERFLOWS;
    let z = select(vanishes, 0.0, z.abs());
    let reciprocal = select(vanishes, 0.0, 1.0) / (z + 5.0);
    // The leading 26 bits have an exact square, and the rest of it is too small to need `exp`.
    let high = f64::from_bits(z.to_bits() & (u64::MAX << 27));
    let rest = polynomial::<F>((high - z) * (high + z) / 2.0, &[1.0, 1.0, 0.5, 1.0 / 6.0]);
    polynomial::<F>((z - 5.0) * reciprocal, &MILLS)
        * reciprocal
        * rest
        * exp::<F>(high * high / -2.0)
}

/// Replaces each `z` with its level.
pub fn to_levels(path: Path, values: &mut [f64]) {
    lanes!(path, F, values, [], |z, []| tail::<F>(z) * select(z > 0.0, -1.0, 1.0));
}

/// Replaces each level with its `z`.
pub fn from_levels(path: Path, values: &mut [f64]) {
    let (tails, levels) = (&mut *Scratch::new(values.len()), &*values);
    lanes!(path, _F, tails, levels, [], |level, []| level.abs());
    let z = &mut *Scratch::new(values.len());
    quantiles(path, tails, z);
    lanes!(path, _F, values, [crate::numeric::column::Column::Each(z)], |level, [z]| z * 1f64
        .copysign(level));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_undo_the_published_quantiles_in_both_tails() {
        let tails = (1..6000).map(|i| 0.5 * (-f64::from(i).powi(2) / 52_000.0).exp());
        let levels: Vec<f64> = tails.flat_map(|tail| [tail, -tail]).collect();
        for path in Path::available() {
            let mut z = levels.clone();
            from_levels(path, &mut z);
            let mut back = z.clone();
            to_levels(path, &mut back);
            for ((level, z), back) in levels.iter().zip(z).zip(back) {
                assert!((back / level - 1.0).abs() < 1.5e-15 * (1.0 + z * z), "at {z}");
            }
        }
        // From a table of the normal integral.
        assert!((tail::<false>(10.0) / 7.619_853_024_160_526e-24 - 1.0).abs() < 1e-15);
    }
}
