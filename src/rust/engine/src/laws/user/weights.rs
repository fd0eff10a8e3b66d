//! The weights that a function's values stand for, at points that the user has listed.

use super::Role;
use crate::error::refuse_element;
use crate::laws::scaled_weights;
use crate::{Error, Result};

/// Far more than a sum of doubles is off by, and far less than a typed probability.
const ROUNDING: f64 = 1e-10;

/// `values` are those of a pmf, its logarithm or a cdf, in the rising order of their points. The
/// weights have been checked, and need not add up to 1.
pub fn listed_weights(role: Role, values: Vec<f64>) -> Result<Vec<f64>> {
    match role {
        Role::Pmf => scaled_weights("prob", values),
        Role::LogPmf => from_logarithms(values),
        Role::Cdf | Role::WholeCdf => steps_of(&values, 0..values.len()),
        _ => Err(Error::Input("Only a pmf or a cdf gives weights to listed values.".into())),
    }
}

fn from_logarithms(logs: Vec<f64>) -> Result<Vec<f64>> {
    if let Some(i) = logs.iter().position(|&log| log.is_nan() || log == f64::INFINITY) {
        let wanted = "a number or -Inf at each of `values`";
        return Err(refuse_element("log_pmf", wanted, i, logs.len(), logs[i]));
    }
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if largest == f64::NEG_INFINITY {
        let message = "`log_pmf` is -Inf at all of `values`. Give some that have mass.";
        return Err(Error::Input(message.into()));
    }
    Ok(logs.into_iter().map(|log| (log - largest).exp()).collect())
}

/// The weight of each of these cumulative probabilities. `order` gives their indices, in the rising
/// order of their points.
pub fn steps_of(levels: &[f64], order: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
    let refuse = |wanted, i: usize| Err(refuse_element("cdf", wanted, i, levels.len(), levels[i]));
    if levels.is_empty() {
        return Err(Error::Input("`cdf` is empty. Give the cumulative probabilities.".into()));
    }
    if let Some(i) = levels.iter().position(|p| !(-ROUNDING..=1.0 + ROUNDING).contains(p)) {
        return refuse("between 0 and 1", i);
    }
    let (mut steps, mut reached) = (vec![0.0; levels.len()], 0.0);
    for i in order.filter(|&i| i < levels.len()) {
        if levels[i] < reached - ROUNDING {
            return refuse("cumulative probabilities, which never fall", i);
        }
        steps[i] = (levels[i] - reached).max(0.0);
        reached = levels[i].max(reached);
    }
    if reached < 1.0 - ROUNDING {
        // Enough digits to show that it is not 1, and too few to show the rounding of a sum.
        let shown = format!("{reached:.11e}").parse().unwrap_or(reached);
        return Err(Error::Input(format!(
            "`cdf` ends at {shown}, not at 1. Add the values that are missing, or divide it by its \
             last element to leave them out."
        )));
    }
    Ok(steps)
}
