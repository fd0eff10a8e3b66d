//! Correlations from the copula's cdf at every pair of two margins' steps.
//!
//! This serves Kendall's measure with ties, and jumps so strongly correlated that their series is
//! too slow. With `rho = sin(angle)`, the cdf's derivative in the angle is elementary (Plackett,
//! 1954), so the cdf is its value at `rho = 0` plus a short integral.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::copula::ln_1p;
use super::series::signed_tails;
use super::steps::Steps;
use super::Setting;
use crate::numeric::level::Level;
use crate::numeric::math::{exp, fma};
use crate::numeric::quadrature::{gauss, Rule};
use crate::numeric::Poll;
use crate::Result;

const RULE: Rule<6> = gauss();
/// Cells of the grid between two polls.
const POLL_EVERY: usize = 1 << 15;

/// One side of the grid.
pub struct Axis {
    pub steps: Steps,
    /// The copula's variable at each depth.
    values: Vec<f64>,
    /// For each of a t's scales, how far it moves the tail at each depth, times the root of its
    /// weight. This is the dependence that is left at `rho = 0`.
    shifts: Vec<Vec<f64>>,
}

impl Axis {
    pub fn new(steps: Steps, setting: &Setting) -> Self {
        let values: Vec<f64> = steps.depths.iter().map(|&w| setting.copula.value(w)).collect();
        let shift = |(scale, weight): (f64, f64)| {
            let tails = signed_tails(setting, &values, scale);
            tails.iter().zip(&steps.levels).map(|(p, level)| (p + level) * weight.sqrt()).collect()
        };
        let shifts = match setting.copula.is_normal() {
            true => Vec::new(),
            false => setting.copula.scales(steps.reach()).into_iter().map(shift).collect(),
        };
        Self { steps, values, shifts }
    }
}

/// The sine, the squared secant and the weight at each node of a rule from 0 to `angle`. Its panels
/// halve on the way to a right angle, where the integrand turns sharp.
fn rule_to(angle: f64) -> Vec<[f64; 3]> {
    let (mut nodes, mut from) = (Vec::new(), 0.0);
    while from < angle.abs() {
        let to = angle.abs().min(FRAC_PI_2.midpoint(from).max(from.next_up()));
        for (x, weight) in RULE {
            let (sine, cosine) = (from + (to - from) * x).copysign(angle).sin_cos();
            nodes.push([sine, cosine.powi(-2), ((to - from) * weight / TAU).copysign(angle)]);
        }
        from = to;
    }
    nodes
}

/// Adds the integral to `row`, at the value `a` and each of `values`.
#[inline(always)]
fn add_integral<const F: bool>(
    df: f64,
    rule: &[[f64; 3]],
    a: f64,
    values: &[f64],
    row: &mut [f64],
) {
    for &[sine, secant_squared, weight] in rule {
        let form = |b: f64| fma::<F>((b - a * sine) * (b - a * sine), secant_squared, a * a);
        if df.is_infinite() {
            for (sum, &b) in row.iter_mut().zip(values) {
                *sum += weight * exp::<F>((-0.5 * form(b)).max(-700.0));
            }
        } else {
            for (sum, &b) in row.iter_mut().zip(values) {
                *sum += weight * exp::<F>((-0.5 * df * ln_1p::<F>(form(b) / df)).max(-700.0));
            }
        }
    }
}

/// Hands `take` each row of the copula's cdf less the product of its arguments.
fn each_row(
    [rows, columns]: [&Axis; 2],
    angle: f64,
    setting: &Setting,
    poll: Poll,
    mut take: impl FnMut(usize, &[f64]),
) -> Result<()> {
    let (rule, df) = (rule_to(angle), setting.copula.df());
    let mut row = vec![0.0; columns.values.len()];
    for (i, &a) in rows.values.iter().enumerate() {
        row.fill(0.0);
        vectorize!(setting.path, F => {
            for (own, others) in rows.shifts.iter().zip(&columns.shifts) {
                for (sum, &other) in row.iter_mut().zip(others) {
                    *sum = fma::<F>(own[i], other, *sum);
                }
            }
            add_integral::<F>(df, &rule, a, &columns.values, &mut row);
        });
        take(i, &row);
        if (i + 1).is_multiple_of(POLL_EVERY.div_ceil(row.len().max(1))) {
            poll()?;
        }
    }
    Ok(())
}

/// The covariance of the scores, by Hoeffding's formula.
pub fn covariance(axes: [&Axis; 2], angle: f64, setting: &Setting, poll: Poll) -> Result<f64> {
    let [down, across] = axes.map(|axis| axis.steps.rises().collect::<Vec<f64>>());
    let mut sum = 0.0;
    each_row(axes, angle, setting, poll, |i, row| {
        sum += down[i] * row.iter().zip(&across).map(|(excess, rise)| excess * rise).sum::<f64>();
    })?;
    Ok(sum)
}

/// The chance that two draws are concordant, less the chance that they are discordant.
pub fn concordance(axes: [&Axis; 2], angle: f64, setting: &Setting, poll: Poll) -> Result<f64> {
    let cdf = |axis: &Axis| -> Vec<f64> {
        axis.steps.levels.iter().map(|&level| Level(level).minus(Level::ZERO)).collect()
    };
    let [down, across] = axes.map(cdf);
    // The cdf along the last edge passed, from 0 to that edge's own probability.
    let (mut before, mut sum) = (vec![0.0; across.len() + 2], 0.0);
    let mut pass = |u: f64, excess: &[f64]| {
        let inner = across.iter().zip(excess).map(|(v, excess)| u * v + excess);
        let (earlier, mut left) = (before[across.len() + 1], [0.0; 2]);
        for (above, here) in before[1..].iter_mut().zip(inner.chain([u])) {
            let cell = (here - left[1]) - (*above - left[0]);
            sum += cell * (left[0] - (earlier - *above));
            (left, *above) = ([*above, here], here);
        }
    };
    each_row(axes, angle, setting, poll, |i, row| pass(down[i], row))?;
    pass(1.0, &vec![0.0; across.len()]);
    Ok(2.0 * sum)
}
