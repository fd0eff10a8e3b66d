//! Takes any law to a measure, on which arithmetic can be done, and a measure back to a law.

use std::sync::Arc;

use super::computed::{Computed, ComputedList};
use super::derived::{Derived, Operation};
use super::part::{measure_of, Reach};
use super::simplify::as_sum;
use crate::core::{downcast, resolve, widest, Cdf, Law, Nature, Tabulated};
use crate::fit::measure::{Measure, Reading, Work};
use crate::function::Context;
use crate::laws::combined::Mixture;
use crate::{Error, Result};

/// The u-error of a table.
pub const PROMISE: f64 = 1e-10;
/// That of one with a random sum in it, which takes many convolutions.
const COARSE_PROMISE: f64 = 1e-8;
/// The least and the most of the promise that is spent on inverting the cdf.
const INVERSION: [f64; 2] = [PROMISE / 10.0, PROMISE / 2.0];
/// How far tidying may have moved a value, relative to the largest.
pub const TIDYING: f64 = 1e-14;

/// One draw of a law as a measure, and what the measure does not tell.
#[derive(Clone)]
pub struct Computation {
    pub measure: Arc<Measure>,
    /// It reaches past the measure where a faint tail was left out.
    pub support: [f64; 2],
    /// Whether there is a random sum in it.
    pub is_coarse: bool,
    /// What parts that were made with a loose tolerance may add to the error.
    pub inherited_error: f64,
}

/// A measure says why it cannot be had as if it were a function.
pub fn as_no_table(error: Error) -> Error {
    match error {
        Error::Function(reason) => Error::NoTable(reason),
        other => other,
    }
}

/// Runs one step of arithmetic on measures, with a budget of its own.
pub fn with_work<T>(
    context: &mut Context,
    is_coarse: bool,
    step: impl FnOnce(&mut Work) -> Result<T>,
) -> Result<T> {
    step(&mut Work::new(&mut || context.host.poll(), is_coarse)).map_err(as_no_table)
}

/// The cdf of a law that keeps the promise is good to far more digits than its own table.
pub fn inherited_error(law: &dyn Law) -> f64 {
    Some(law.u_error()).filter(|&error| error > PROMISE).unwrap_or(0.0)
}

/// For the context's one draw.
pub fn compute(law: &Arc<dyn Law>, context: &mut Context) -> Result<Computation> {
    let (shape, draw) = (law.shape(), context.draw(0));
    if let Some(derived) = downcast::<Derived>(&**law) {
        return derived.computation(context);
    }
    if let Some(sum) = as_sum(&**law, Some(draw))? {
        return sum.compute(context);
    }
    // Atoms that are taken off a whole cdf leave their rounding in it, so components go one by one.
    let is_plain = shape.nature == Nature::Continuous && shape.cdf == Cdf::Known;
    if let Some(mixture) = downcast::<Mixture>(&**law).filter(|_| !is_plain) {
        return mix(&mixture.parts(draw), context);
    }
    let law = resolve(law, context)?;
    let measure = measure_of(&*law, context, Reach::Usual)?;
    Ok(Computation::new(measure, law.ends(draw), false, inherited_error(&*law)))
}

fn mix(components: &[(f64, Arc<dyn Law>)], context: &mut Context) -> Result<Computation> {
    let parts = components.iter().map(|(_, law)| compute(law, context));
    let parts: Vec<Computation> = parts.collect::<Result<_>>()?;
    let weighted: Vec<(f64, &Measure)> = components
        .iter()
        .zip(&parts)
        .map(|((weight, _), part)| (*weight, &*part.measure))
        .collect();
    Ok(Computation::new(
        with_work(context, false, |work| Measure::mixture(&weighted, work))?,
        widest(parts.iter().map(|part| part.support)),
        parts.iter().any(|part| part.is_coarse),
        parts.iter().map(|part| part.inherited_error).fold(0.0, f64::max),
    ))
}

impl Computation {
    /// The support is made to hold all of the measure.
    pub fn new(measure: Measure, support: [f64; 2], is_coarse: bool, inherited_error: f64) -> Self {
        let own = measure.ends();
        let mut support = widest([support, own].into_iter());
        if measure.continuous_ends().is_none() {
            let size = own.iter().filter(|x| x.is_finite()).fold(0.0, |most, x| x.abs().max(most));
            let is_rounding = |side: usize| (support[side] - own[side]).abs() <= TIDYING * size;
            support = [0, 1].map(|side| if is_rounding(side) { own[side] } else { support[side] });
        }
        Self { measure: Arc::new(measure), support, is_coarse, inherited_error }
    }

    /// A list of values, or else a cdf with a table of its inverse.
    pub fn law(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        let promise = if self.is_coarse { COARSE_PROMISE } else { PROMISE };
        let error = self.measure.error();
        if error + INVERSION[0] > promise {
            // Rounded up, so that it never reads as the promise itself.
            let unit = 10f64.powf((error + INVERSION[0]).log10().floor() - 1.0);
            return Err(Error::NoTable(format!(
                "checked against its parts, its table may be off by {:.1e}, where {promise:e} is \
                 promised",
                ((error + INVERSION[0]) / unit).ceil() * unit
            )));
        }
        let inherited = self.inherited_error.min(1.0);
        context.host.note_table(2 * self.measure.bytes());
        if self.measure.continuous_ends().is_none() {
            return Ok(Arc::new(ComputedList::new(self.measure.clone(), self.support, inherited)?));
        }
        let reading = Reading::new(self.measure.clone());
        let tolerance = (promise - error).min(INVERSION[1]);
        let mut table = reading.invert(self.support, tolerance).map_err(as_no_table)?;
        table.u_error += error + inherited;
        context.host.note_table(size_of_val(&*table.rows));
        let law = Computed { reading, support: self.support };
        Ok(Arc::new(Tabulated::new(Arc::new(law), table, self.support)))
    }
}
