//! Subjects with a quantile function. Their bounds and their cdf are found by solving it for `u`.

use super::ways::{bounds_of_rows, roots, values_at};
use super::Model;
use crate::fit::subject::rising::Goal;
use crate::function::{Context, Function, Question};
use crate::laws::user::Role;
use crate::numeric::level::Level;
use crate::numeric::probe::Probe;
use crate::Result;

/// A quantile function may fall by this share of its value, for rounding.
const SLACK: f64 = 1e-9;
/// A search that ends below this has found a value that is reached from the start.
const LEAST_U: f64 = 1e-300;

pub fn answer(
    model: &Model,
    context: &mut Context,
    question: Question,
    x: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let (Question::Cdf(scale) | Question::Quantile(scale)) = question else { return Ok(()) };
    let (quantile, len) = (model.function(Role::Quantile)?, x.len());
    let bounds = bounds_of_rows(model, context, len);
    let from = reaching(quantile, context, len, |row| bounds[row][0])?;
    let to = reaching(quantile, context, len, |row| bounds[row][1].next_up())?;
    // The bounds must leave the uniforms enough digits.
    let kept = |row: usize| match to[row] - from[row] {
        kept if kept * model.tolerance() > f64::EPSILON * to[row] => kept,
        _ => f64::NAN,
    };
    if let Question::Cdf(_) = question {
        let passed = reaching(quantile, context, len, |row| x[row].next_up())?;
        for (row, out) in out.iter_mut().enumerate() {
            let p = ((passed[row] - from[row]) / kept(row)).clamp(0.0, 1.0);
            *out = scale.of_level(Level::of(p));
        }
        return Ok(());
    }
    let uniform = |row: usize| {
        let level = scale.level(x[row]);
        let u = if level.is_upper() { to[row] } else { from[row] } + level.0 * kept(row);
        // Many formulas fail at the very ends.
        if 0.0 < u && u < 1.0 && level.tail() > 0.0 {
            u
        } else {
            f64::NAN
        }
    };
    let values = values_at(quantile, context, len, uniform)?;
    for ((out, value), [lower, upper]) in out.iter_mut().zip(values).zip(bounds) {
        *out = value.clamp(lower, upper);
    }
    Ok(())
}

/// The least `u` at which each row's quantile function reaches its `target`.
fn reaching(
    quantile: &dyn Function,
    context: &mut Context,
    len: usize,
    target: impl Fn(usize) -> f64,
) -> Result<Vec<f64>> {
    let problem = |target| Goal {
        target,
        close: 0.0,
        slack: SLACK,
        lower: Probe { x: 0.0, y: f64::NEG_INFINITY },
        upper: 1f64.next_down(),
        guess: 0.5,
        stride: 0.25,
    };
    let finite = |row| Some(target(row)).filter(|x| x.is_finite());
    let mut found = roots(quantile, context, len, |row| finite(row).map(problem))?;
    for (row, u) in found.iter_mut().enumerate() {
        *u = match target(row) {
            x if x.is_infinite() => f64::from(x > 0.0),
            _ if *u <= LEAST_U => 0.0,
            _ => u.clamp(0.0, 1.0),
        };
    }
    Ok(found)
}
