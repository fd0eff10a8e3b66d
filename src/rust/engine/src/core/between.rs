//! The mass of an interval, without losing the digits of a far or narrow one.

use std::f64::consts::LN_2;

use super::{tails, Law, Nature};
use crate::function::Context;
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::quadrature::GAUSS_3;
use crate::Result;

/// An interval with less than this share of its tail has lost digits that its density still has.
const SHORT: f64 = 0.02;
/// Up to this many whole numbers are added one by one.
const FEW: f64 = 64.0;

/// The point just below a closed lower bound, or minus infinity if nothing is below it.
pub(crate) fn open_end<L: Law + ?Sized>(law: &L, lower: f64) -> f64 {
    match law.shape() {
        shape if shape.whole => lower.ceil() - 1.0,
        shape if shape.nature == Nature::Continuous && !shape.by_function => lower,
        _ if lower == f64::MIN => lower,
        _ => lower.next_down(),
    }
}

/// The logarithm of the probability of each interval, with both its bounds.
pub fn log_mass_between<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    lower: &[f64],
    upper: &[f64],
) -> Result<Vec<f64>> {
    let before: Vec<f64> = lower.iter().map(|&lower| open_end(law, lower)).collect();
    let whole = law.shape().whole;
    let last: Vec<f64> =
        upper.iter().map(|&x| if whole { x.floor() } else { x }.max(f64::MIN)).collect();
    log_between(law, context, &before, &last)
}

/// The logarithm of `P(a < X <= b)`, taken from the nearer tail. An `a` of minus infinity leaves out
/// nothing, not even an atom there.
pub(crate) fn log_between<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    a: &[f64],
    b: &[f64],
) -> Result<Vec<f64>> {
    let mut at_a = vec![0.0; a.len()];
    law.cdf(context, a, Scale::LOG_LOWER, &mut at_a)?;
    at_a.iter_mut().zip(a).filter(|(_, &a)| a == f64::NEG_INFINITY).for_each(|(log, &a)| *log = a);
    let upper: Vec<bool> = at_a.iter().map(|&log| log > -LN_2).collect();
    let rows: Vec<usize> = (0..a.len()).filter(|&i| upper[i]).collect();
    let above =
        context.on_rows(&rows, |i| a[i], |c, x, out| law.cdf(c, x, Scale::LOG_UPPER, out))?;
    rows.into_iter().zip(above).for_each(|(i, log)| at_a[i] = log);
    let at_b = tails(law, context, b, |i| upper[i], true)?;

    // The tail that holds the interval, and the interval's share of it.
    let (mut inner, mut shares) = (Vec::new(), Vec::new());
    for i in 0..a.len() {
        let (holding, beyond) = if upper[i] { (at_a[i], at_b[i]) } else { (at_b[i], at_a[i]) };
        let empty = holding == f64::NEG_INFINITY || a[i] >= b[i] || beyond > holding;
        inner.push(holding);
        shares.push(if empty { 0.0 } else { -(beyond - holding).exp_m1() });
    }
    refine_short(law, context, [a, b], &inner, &mut shares)?;
    Ok(inner.into_iter().zip(shares).map(|(inner, share)| inner + share.ln()).collect())
}

/// Takes the share of each short interval from the density instead. That is used if it agrees
/// within what the difference has lost, as it does unless the density has a kink or an atom there.
fn refine_short<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    [a, b]: [&[f64]; 2],
    inner: &[f64],
    shares: &mut [f64],
) -> Result<()> {
    let whole = law.shape().whole;
    // Each node's row, place and weight.
    let (mut rows, mut x, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    for i in 0..shares.len() {
        let width = b[i] - a[i];
        if !(shares[i] < SHORT && width > 0.0 && width.is_finite() && inner[i].is_finite()) {
            continue;
        }
        if whole && width <= FEW {
            x.extend((1..=width as u32).map(|k| a[i] + f64::from(k)));
            weights.resize(x.len(), 1.0);
        } else {
            let place =
                |t: f64| if whole { (a[i] + 0.5 + t * width).round() } else { a[i] + t * width };
            x.extend(GAUSS_3.map(|(t, _)| place(t)));
            weights.extend(GAUSS_3.map(|(_, weight)| weight * width));
        }
        rows.resize(x.len(), i);
    }
    if rows.is_empty() {
        return Ok(());
    }
    let draws: Vec<usize> = rows.iter().map(|&i| context.draw(i)).collect();
    let mut logs = vec![0.0; x.len()];
    law.density(&mut context.at(&draws), &x, true, &mut logs)?;
    let mut terms = logs.into_iter().zip(weights);
    for nodes in rows.chunk_by(|i, j| i == j) {
        let i = nodes[0];
        let own = terms.by_ref().take(nodes.len());
        let sum: f64 = own.map(|(log, weight)| weight * (log - inner[i]).exp()).sum();
        if (sum - shares[i]).abs() <= 64.0 * f64::EPSILON * (1.0 + inner[i].abs()) {
            shares[i] = sum;
        }
    }
    Ok(())
}

/// A cdf whose last digits near 1 come from its other tail. `tail` gives either tail on any scale.
pub(crate) fn by_nearer_tail(
    context: &mut Context,
    (x, scale): (&[f64], Scale),
    out: &mut [f64],
    tail: impl Fn(&mut Context, &[f64], Scale, &mut [f64]) -> Result<()>,
) -> Result<()> {
    /// Up to here a probability has lost at most two digits of its complement.
    const NEAR_ONE: f64 = 0.99;
    tail(context, x, scale, out)?;
    let high: Vec<usize> = (0..x.len()).filter(|&i| out[i] > log_if(scale.log, NEAR_ONE)).collect();
    let other = Scale { log: false, ..scale.other_tail() };
    let rest = context.on_rows(&high, |i| x[i], |context, x, out| tail(context, x, other, out))?;
    high.into_iter().zip(rest).for_each(|(i, rest)| out[i] = scale.of_level(other.level(rest)));
    Ok(())
}
