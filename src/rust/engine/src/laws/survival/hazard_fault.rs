//! Says why a hazard cannot be integrated.

use crate::error::Short;
use crate::fit::subject::hazard::Ending;
use crate::function::{show_draw, Function};
use crate::{Error, Result};

pub(super) struct Fault {
    /// A sentence without its full stop.
    pub cause: String,
    advice: &'static str,
    /// Whether a looser tolerance may let it pass.
    pub is_rounding: bool,
}

impl Fault {
    /// What stopped an integral short.
    pub fn new(function: &dyn Function, ending: Ending, time: f64, draw: usize) -> Result<Self> {
        let at = format!("t = {}{}", Short(time), show_draw(Some(function), &[], draw)?);
        let (cause, advice, is_rounding) = match ending {
            Ending::Fault(value) if value < 0.0 => (
                format!("`hazard` is negative at {at}: it is {}", Short(value)),
                "If it should stay at zero, use pmax(0, .); if follow-up ends before then, give \
                 `horizon`.",
                false,
            ),
            Ending::Fault(value) if value.is_nan() || time > 0.0 => (
                format!(
                    "`hazard` is {} at {at}, where there are still survivors",
                    if value.is_nan() { "NaN or NA" } else { "infinite" }
                ),
                "Define it there, in logarithms if it is a ratio of small numbers, or follow only \
                 from `lower` to `horizon`.",
                true,
            ),
            Ending::Fault(_) => (
                format!("`hazard` has an infinite integral at {at}, so nobody outlives that time"),
                "Give a later `lower`.",
                false,
            ),
            _ => (
                format!("`hazard` is too rough or noisy to integrate near {at}"),
                "Give an earlier `horizon` or a larger `tol`, compute it more precisely, or give \
                 `cumhazard`.",
                true,
            ),
        };
        Ok(Self { cause, advice, is_rounding })
    }

    pub fn refusal(&self) -> Error {
        Error::Input(format!("{}. {}", self.cause, self.advice))
    }
}
