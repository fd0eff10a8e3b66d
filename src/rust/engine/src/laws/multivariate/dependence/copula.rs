//! The variable behind a copula: Student's t, or the standard normal if `df` is infinite.
//!
//! A value `t` is handled by its *depth* `w`, which has its sign and `w^2 = df ln(1 + t^2 / df)`.
//! A normal's depth is itself. A t's tail past `w` is `exp(-w^2 / 2)` times a factor that varies
//! slowly, so one Chebyshev series gives every tail to nearly full relative accuracy.

use std::f64::consts::PI;

use crate::error::ensure;
use crate::numeric::math::{exp, fma, greater, lesser, ln, select};
use crate::numeric::simd::Path;
use crate::numeric::special::normal;
use crate::Result;

/// Below this, values of `t` that are not rare overflow when squared.
pub const LEAST_DF: f64 = 0.1;
/// Every tail past this depth underflows.
const DEEPEST: f64 = 39.0;
/// Enough for the least `df`. The terms that are lost in rounding are dropped.
const TERMS: usize = 64;
/// Lanes worked on together, so that the steps of their recurrences overlap.
const TILE: usize = 32;

pub struct Copula {
    df: f64,
    /// The series is in `w / (w + knee)`, which gives most room to where the factor bends.
    knee: f64,
    coefficients: Vec<f64>,
}

/// `ln(1 + x)` for finite `x >= 0`, right for tiny `x` too.
#[inline(always)]
pub fn ln_1p<const F: bool>(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln::<F>(sum) + (x - (sum - 1.0)) / sum
}

/// The factor at depth `w`, up to a constant: the depth's density is `exp(-w^2 / 2) stretch(w)`.
/// The trapezoid rule is exact to rounding once both ends are made to fall double-exponentially.
fn slow_factor(df: f64, w: f64) -> f64 {
    let stretch = |w: f64| match w * w / df {
        y if y > 0.0 => (y / -(-y).exp_m1()).sqrt(),
        _ => 1.0,
    };
    let term = |x: f64| {
        let decay = (-x).exp();
        let s = (x - decay).exp() / (1.0 + w);
        (-s * (w + s / 2.0)).exp() * stretch(w + s) * s * (1.0 + decay)
    };
    (-45..=48).map(|i| term(f64::from(i) / 12.0)).sum()
}

/// The level at depth `w`, whose tail is about `tail`. The middle is exact, and only an infinite
/// depth has no tail at all.
#[inline(always)]
fn level(w: f64, tail: f64) -> f64 {
    let least = select(w.is_finite(), f64::MIN_POSITIVE, 0.0);
    let tail = select(w == 0.0, 0.5, lesser(greater(tail, least), 0.5));
    select(w > 0.0, -tail, tail)
}

impl Copula {
    pub const NORMAL: Self = Self { df: f64::INFINITY, knee: 0.0, coefficients: Vec::new() };

    pub fn new(df: f64) -> Result<Self> {
        ensure(df >= LEAST_DF, "its degrees of freedom are too few")?;
        if df.is_infinite() {
            return Ok(Self::NORMAL);
        }
        let knee = (3.0 * df.sqrt()).min(4.0);
        let scale = 1.0 / (TERMS as f64 * slow_factor(df, 0.0));
        let mut coefficients = vec![0.0; TERMS];
        let cosines: Vec<f64> =
            (0..4 * TERMS).map(|i| (PI * i as f64 / (2 * TERMS) as f64).cos()).collect();
        for node in (1..2 * TERMS).step_by(2) {
            let share = (1.0 + cosines[node]) / 2.0 * DEEPEST / (DEEPEST + knee);
            let value = scale * slow_factor(df, knee * share / (1.0 - share));
            for (k, coefficient) in coefficients.iter_mut().enumerate() {
                *coefficient += value * cosines[k * node % (4 * TERMS)];
            }
        }
        let kept = coefficients.iter().rposition(|c| c.abs() > f64::EPSILON).unwrap_or(0);
        coefficients.truncate(kept + 1);
        Ok(Self { df, knee, coefficients })
    }

    pub fn df(&self) -> f64 {
        self.df
    }

    pub fn is_normal(&self) -> bool {
        self.df.is_infinite()
    }

    /// The value at a depth.
    pub fn value(&self, w: f64) -> f64 {
        if self.is_normal() {
            w
        } else {
            (self.df * (w * w / self.df).exp_m1()).sqrt().copysign(w)
        }
    }

    /// Replaces each depth with its [`crate::numeric::level::Level`].
    pub fn to_levels(&self, path: Path, depths: &mut [f64]) {
        if self.is_normal() {
            return lanes!(path, F, depths, [], |z, []| level(z, normal::tail::<F>(z)));
        }
        vectorize!(path, F => {
            for depths in depths.chunks_mut(TILE) {
                let mut tile = [0.0; TILE];
                tile[..depths.len()].copy_from_slice(depths);
                self.tile_to_levels::<F>(&mut tile);
                depths.copy_from_slice(&tile[..depths.len()]);
            }
        });
    }

    #[inline(always)]
    fn tile_to_levels<const F: bool>(&self, tile: &mut [f64; TILE]) {
        let widen = 4.0 * (DEEPEST + self.knee) / DEEPEST;
        let [mut twice, mut sum, mut before] = [[0.0; TILE]; 3];
        for i in 0..TILE {
            let w = lesser(tile[i].abs(), DEEPEST);
            twice[i] = widen * w / (w + self.knee) - 2.0;
        }
        for &coefficient in self.coefficients[1..].iter().rev() {
            for i in 0..TILE {
                (sum[i], before[i]) = (fma::<F>(twice[i], sum[i], coefficient - before[i]), sum[i]);
            }
        }
        for i in 0..TILE {
            let w = tile[i];
            let factor = 0.5 * fma::<F>(twice[i], sum[i], self.coefficients[0]) - before[i];
            tile[i] = level(w, exp::<F>(-0.5 * w * w) * factor);
        }
    }

    /// A t is a normal over a random scale. These are the scales and weights of a rule for the mean
    /// over it, largest first, which holds for events as rare as those at `depth`.
    pub fn scales(&self, depth: f64) -> Vec<(f64, f64)> {
        // From here on the scale's spread moves no correlation by 1e-7.
        if self.df > 1e9 {
            return vec![(1.0, 1.0)];
        }
        // The trapezoid rule in the scale's logarithm, good to about 1e-7.
        let step = 0.5 / (self.df + 3.0).sqrt();
        let cost = |i: i32| {
            let twice = 2.0 * step * f64::from(i);
            self.df / 2.0 * (twice.exp_m1() - twice)
        };
        const NEGLIGIBLE: f64 = 18.0;
        let top = (0..).find(|&i| cost(i) > NEGLIGIBLE).unwrap_or(0);
        let kept =
            (i32::MIN..top).rev().take_while(|&i| cost(i) < NEGLIGIBLE + depth * depth / 2.0);
        let rule: Vec<_> = kept.map(|i| ((step * f64::from(i)).exp(), (-cost(i)).exp())).collect();
        let total: f64 = rule.iter().map(|&(_, weight)| weight).sum();
        rule.into_iter().map(|(scale, weight)| (scale, weight / total)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::function::beta::beta_reg;

    #[test]
    fn tails_are_the_incomplete_beta_functions_on_every_path() {
        for df in [LEAST_DF, 0.3, 1.0, 2.5, 4.0, 11.0, 60.0] {
            let copula = Copula::new(df).unwrap();
            // statrs takes an argument below 1e-15 for zero.
            let deepest = (30.0 * df).sqrt().min(37.0);
            let depths: Vec<f64> = (1..=200).map(|i| deepest * f64::from(i) / -200.0).collect();
            for path in Path::available() {
                let mut levels = depths.clone();
                copula.to_levels(path, &mut levels);
                for (&w, got) in depths.iter().zip(levels) {
                    let want = beta_reg(df / 2.0, 0.5, (-w * w / df).exp()) / 2.0;
                    assert!((got / want - 1.0).abs() < 1e-12, "{df} {w}: {got:e} {want:e}");
                }
            }
        }
    }

    #[test]
    fn the_rule_of_scales_turns_normal_tails_into_those_of_the_t() {
        let (path, normal) = (Path::fastest(), Copula::NORMAL);
        for df in [LEAST_DF, 1.0, 4.0, 30.0, 1e6] {
            let copula = Copula::new(df).unwrap();
            for w in [-0.3, -2.0, -7.0] {
                let rule = copula.scales(-w);
                let mut tails: Vec<f64> = rule.iter().map(|(s, _)| s * copula.value(w)).collect();
                normal.to_levels(path, &mut tails);
                let got: f64 =
                    tails.iter().zip(&rule).map(|(tail, (_, weight))| tail * weight).sum();
                let mut want = [w];
                copula.to_levels(path, &mut want);
                assert!((got / want[0] - 1.0).abs() < 1e-6, "{df} {w}: {got:e} {want:?}");
            }
        }
    }
}
