//! The correlation of two margins' scores as a power series in the copula's correlation.
//!
//! If `a_k` and `b_k` are the scores' coefficients in normalised Hermite polynomials, it is the sum
//! of `a_k b_k rho^k` (Mehler's formula). Under a t copula that holds for each value of the shared
//! scale, so each coefficient is a vector over scales. Either way a margin is expanded once, and a
//! pair costs a few products.

use std::f64::consts::TAU;

use super::steps::Steps;
use super::{Copula, Setting};
use crate::numeric::math::{exp, fma};

/// Steps worked on together, so that their recurrences overlap, and the sums kept for them.
const TILE: usize = 32;
const LANES: usize = 8;
/// The normal density underflows past this.
const FARTHEST: f64 = 38.0;

pub struct HermiteSeries {
    /// For each order in turn, a coefficient for each scale, times the root of the scale's weight.
    coefficients: Vec<f64>,
    scales: usize,
    /// The variance in the orders left out.
    remainder: f64,
}

/// Adds to `sums[k]` the sum of `rise phi(x) h_k(x)` over a tile of steps.
#[inline(always)]
fn add_tile<const F: bool>(
    x: &[f64; TILE],
    rises: &[f64; TILE],
    roots: &[(f64, f64)],
    sums: &mut [[f64; LANES]],
) {
    let [mut term, mut before] = [[0.0; TILE]; 2];
    for i in 0..TILE {
        term[i] = rises[i] * exp::<F>(-0.5 * x[i] * x[i]);
    }
    for (sums, &(root, over_next)) in sums.iter_mut().zip(roots) {
        for terms in term.as_chunks::<LANES>().0 {
            for i in 0..LANES {
                sums[i] += terms[i];
            }
        }
        for i in 0..TILE {
            (term[i], before[i]) =
                (fma::<F>(x[i], term[i], -root * before[i]) * over_next, term[i]);
        }
    }
}

/// For each of `values`, the chance that a normal passes it times `scale`, less 1 if it is not
/// positive. That is the nearer tail, with a sign.
pub fn signed_tails(setting: &Setting, values: &[f64], scale: f64) -> Vec<f64> {
    let mut tails: Vec<f64> = values.iter().map(|value| value * scale).collect();
    Copula::NORMAL.to_levels(setting.path, &mut tails);
    tails.iter_mut().for_each(|level| *level = -*level);
    tails
}

impl HermiteSeries {
    /// The orders from 0 to `order`. Integrating by parts makes each a sum over the steps' rises.
    pub fn new(steps: &Steps, order: usize, setting: &Setting) -> Self {
        let rule = setting.copula.scales(steps.reach());
        let values: Vec<f64> = steps.depths.iter().map(|&w| setting.copula.value(w)).collect();
        let rises: Vec<f64> = steps.rises().collect();
        let roots: Vec<(f64, f64)> =
            (0..order).map(|k| ((k as f64).sqrt(), (k as f64 + 1.0).sqrt().recip())).collect();
        let middle = steps.scores[values.partition_point(|&value| value <= 0.0)];
        let mut coefficients = vec![0.0; (order + 1) * rule.len()];
        for (s, &(scale, weight)) in rule.iter().enumerate() {
            let within = values.partition_point(|value| value * scale < -FARTHEST)
                ..values.partition_point(|value| value * scale < FARTHEST);
            let (values, rises) = (&values[within.clone()], &rises[within]);
            let tails = signed_tails(setting, values, scale);
            let mean = middle + tails.iter().zip(rises).map(|(p, rise)| p * rise).sum::<f64>();
            coefficients[s] = weight.sqrt() * mean;
            let mut sums = vec![[0.0; LANES]; order];
            for (values, some_rises) in values.chunks(TILE).zip(rises.chunks(TILE)) {
                let x = std::array::from_fn(|i| values.get(i).map_or(0.0, |value| value * scale));
                let rises = std::array::from_fn(|i| some_rises.get(i).copied().unwrap_or(0.0));
                vectorize!(setting.path, F => add_tile::<F>(&x, &rises, &roots, &mut sums));
            }
            for (k, (sums, (_, over_root))) in sums.iter().zip(&roots).enumerate() {
                coefficients[(k + 1) * rule.len() + s] =
                    (weight / TAU).sqrt() * sums.iter().sum::<f64>() * over_root;
            }
        }
        let remainder = (1.0 - coefficients.iter().map(|a| a * a).sum::<f64>()).abs();
        Self { coefficients, scales: rule.len(), remainder }
    }

    /// The correlation, and a bound on what the orders left out could add (Cauchy and Schwarz).
    pub fn correlation(&self, other: &Self, rho: f64) -> (f64, f64) {
        let (mut sum, mut power) = (0.0, 1.0);
        let orders = self.coefficients.chunks(self.scales);
        for (a, b) in orders.zip(other.coefficients.chunks(other.scales)) {
            sum += power * a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            // Stopping short of the subnormals, which are slow.
            power = if power.abs() > 1e-30 { power * rho } else { 0.0 };
        }
        (sum, power.abs() * (self.remainder * other.remainder).sqrt())
    }
}
