//! R's non-central cdfs, which are good only to an absolute error.

use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::probability::{log_if, Scale};
use crate::Result;

/// Past this the cdfs go wrong, as the square of `x` overflows.
const FARTHEST: f64 = 1e150;

pub fn answer(
    context: &mut Context,
    name: &str,
    parameters: &[Column],
    question: Question,
    x: &[f64],
    out: &mut [f64],
) -> Result<()> {
    let Question::Cdf(scale) = question else {
        return context.host.reference(name, parameters, question, x, out);
    };
    let within = |&x: &f64| if x.is_finite() { x.clamp(-FARTHEST, FARTHEST) } else { x };
    let x: Vec<f64> = x.iter().map(within).collect();
    // In logarithms they turn NaN where their upper tail runs out of digits.
    let question = Question::Cdf(Scale { log: false, ..scale });
    context.host.reference(name, parameters, question, &x, out)?;
    out.iter_mut().for_each(|p| *p = log_if(scale.log, if *p < 0.0 { 0.0 } else { *p }));
    Ok(())
}
