//! The one rule for a function whose own rounding or noise limits the accuracy.

use crate::error::Class;
use crate::function::Context;
use crate::numeric::noise::LOOSEST_DEFAULT;
use crate::{Error, Result};

/// The u-error aimed at when no tolerance is given.
pub const DEFAULT_TOLERANCE: f64 = 1e-10;
/// The largest that is then let through, with a warning.
pub const LOOSEST_DEFAULT_TOLERANCE: f64 = LOOSEST_DEFAULT;
/// The tolerances that a refusal may advise, up to the loosest that can be asked for.
const ADVISED: [f64; 11] = [1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2];

/// Passes, warns or refuses, given the u-error that was reached and any tolerance that was `asked`
/// for. `cause` is a clause, such as "`pdf` is noisy near x = 2".
pub fn settle_accuracy(
    context: &mut Context,
    u_error: f64,
    asked: Option<f64>,
    cause: &str,
) -> Result<()> {
    settle_by_trial(context, u_error, asked, cause, |_, _| Ok(true))
}

/// As [`settle_accuracy`], but advises a looser tolerance only if it `works`.
pub(super) fn settle_by_trial(
    context: &mut Context,
    u_error: f64,
    asked: Option<f64>,
    cause: &str,
    mut works: impl FnMut(&mut Context, f64) -> Result<bool>,
) -> Result<()> {
    if u_error <= asked.unwrap_or(DEFAULT_TOLERANCE) {
        return Ok(());
    }
    if asked.is_none() && u_error <= LOOSEST_DEFAULT_TOLERANCE {
        return warn_of_accuracy(context, u_error, cause);
    }
    let mut advice = "No `tol` allows that: write it in a way that keeps more digits.".to_string();
    for tolerance in ADVISED.into_iter().filter(|&tolerance| tolerance >= u_error) {
        if works(context, tolerance)? {
            advice = format!("If that is good enough, give `tol` = {}.", show_error(tolerance));
            break;
        }
    }
    let size = if u_error < 1.0 { show_error(u_error) } else { "any amount".into() };
    let message = format!("{cause}, so probabilities may be off by {size}. {advice}");
    Err(Error::Refusal(Class::Inaccurate, message))
}

pub fn warn_of_accuracy(context: &mut Context, u_error: f64, cause: &str) -> Result<()> {
    let [size, usual] = [u_error, DEFAULT_TOLERANCE].map(show_error);
    let message =
        format!("{cause}, so probabilities may be off by up to {size} and not the usual {usual}.");
    context.host.warn_of_accuracy(&message, u_error)
}

/// As in "1.3e-07". It is rounded up, so that the figure shown never understates.
fn show_error(error: f64) -> String {
    /// Keeps the rounding of the division from raising a figure that has two digits already.
    const ROUNDING: f64 = 1e-9;
    let unit = 10f64.powf(error.log10().floor() - 1.0);
    let text = format!("{:.1e}", (error / unit - ROUNDING).ceil() * unit);
    match text.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>())) {
        Some((digits, Ok(power))) => format!("{}e{power:+03}", digits.trim_end_matches(".0")),
        _ => text,
    }
}

#[test]
fn an_error_is_rounded_up_to_two_digits() {
    let shown = [1.21e-7, 1e-10, 9.95e-5, 0.5, 1e-3].map(show_error);
    assert_eq!(shown, ["1.3e-07", "1e-10", "1e-04", "5e-01", "1e-03"]);
}
