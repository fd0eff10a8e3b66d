//! Judges what the search and the trials found, and words each refusal.

use super::bound::Bound;
use super::ratio::ROUNDING;
use super::trials::Record;
use crate::error::Short;
use crate::{Error, Result};

/// What is added to the logarithm of a bound that was found; more once a trial has passed one.
const MARGINS: [f64; 2] = [1e-6, 1e-3];
/// A run is not begun if it would take more than this many times the trials allowed.
const HOPELESS: f64 = 1e3;

/// What the user said of `c`.
#[derive(Clone, Copy)]
pub struct Given {
    pub bound: Option<f64>,
    /// Whether the user writes it as a logarithm.
    pub log: bool,
}

impl Given {
    pub fn log_bound(self) -> Option<f64> {
        self.bound.map(|bound| if self.log { bound } else { bound.ln() })
    }

    /// A bound as the user should type it: rounded up, but for a last trace of rounding.
    fn show(self, log_bound: f64) -> String {
        let up = |units: f64| (units - 0.05).ceil();
        if self.log {
            return format!("{}", up(log_bound * 1e6) / 1e6 + 0.0);
        }
        let unit = 10f64.powf(log_bound.exp().log10().floor() - 6.0);
        if !unit.is_normal() {
            return format!("exp({})", Short(log_bound));
        }
        Short(up(log_bound.exp() / unit) * unit).to_string()
    }

    /// Chooses the bound. `failed` says that a trial has passed an earlier one, and `name` shows a value.
    pub fn settle(
        self,
        found: Bound,
        failed: bool,
        name: impl Fn(f64) -> Result<String>,
    ) -> Result<Settled> {
        Err(Error::Input(match found {
            Bound::Finite { at, log_ratio: least, reach } => {
                let log_bound = self.log_bound().unwrap_or(least + MARGINS[usize::from(failed)]);
                let Some(given) = self.bound.filter(|_| failed || least - log_bound > ROUNDING)
                else {
                    return Ok(Settled { log_bound, least, reach });
                };
                format!(
                    "`c` = {} is too low: at y = {} the target is {} times c g(y). `c` = {} would \
                     do; or leave `c` out.",
                    Short(given),
                    name(at)?,
                    Short((least - log_bound).exp()),
                    self.show(least)
                )
            }
            Bound::Unbounded(place) => format!(
                "No finite `c` exists: the ratio of `target` to `proposal` grows without bound \
                 towards y = {}. Use a proposal with more mass there, or leave `proposal` out.",
                Short(place)
            ),
            Bound::Missed(place) => format!(
                "`proposal` misses part of the support: `target` has mass at y = {}, where \
                 `proposal` has none. Use a wider proposal, or truncate with `lower` and `upper`.",
                name(place)?
            ),
            Bound::NoMass([lower, upper]) => format!(
                "`target` is zero at every point tried from y = {} to {}. Check it, or use a \
                 proposal that lies closer around its mass.",
                Short(lower),
                Short(upper)
            ),
            Bound::Discrete => "`target` has mass only at whole numbers, but `proposal` is \
                                continuous. Give a discrete proposal, or leave `proposal` out."
                .into(),
            Bound::Invalid { at, value } => return Err(invalid(at, value)),
        }))
    }

    /// No trial is accepted with a probability above the largest ratio.
    pub fn check_prospects(self, settled: &Settled, draws: f64, most_trials: f64) -> Result<()> {
        let best = (settled.least - settled.log_bound).exp();
        if HOPELESS * best * most_trials >= draws || HOPELESS * best >= 1.0 {
            return Ok(());
        }
        Err(Error::Input(format!(
            "The acceptance rate is at most {}, so {} would take far more than `max_trials` = {} \
             trials. Lower `c` ({} would do), or raise `max_trials`.",
            rate(best),
            count_of(draws, "draw"),
            Short(most_trials),
            self.show(settled.least)
        )))
    }
}

pub struct Settled {
    /// The logarithms of the bound to use, and of the least that would do.
    pub log_bound: f64,
    pub least: f64,
    pub reach: [f64; 2],
}

fn rate(rate: f64) -> Short {
    Short(format!("{rate:.2e}").parse().unwrap_or(rate))
}

fn count_of(count: f64, noun: &str) -> String {
    let mut digits = format!("{count:.0}");
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    format!("{digits} {noun}{}", if count == 1.0 { "" } else { "s" })
}

/// The target is NaN at `y`, or negative.
pub fn invalid(y: f64, value: f64) -> Error {
    let (what, advice) = if value.is_nan() {
        ("NaN or NA", "")
    } else {
        ("negative", "; if its values are logarithms, set `log = TRUE`")
    };
    Error::Input(format!(
        "`target` is {what} at y = {}, which a density never is. If it ends before there, give \
         `lower` and `upper`{advice}.",
        Short(y)
    ))
}

/// The trials have run out, or surely would. With no `most_trials`, the limit was the pool `u`.
pub fn too_few_trials(record: &Record, draws: f64, most_trials: Option<f64>) -> Error {
    let progress = format!(
        "{} of {} came of {}, at an acceptance rate of about {}",
        record.accepted,
        count_of(draws, "draw"),
        count_of(record.trials as f64, "trial"),
        rate(record.ratio_sum / record.trials.max(1) as f64)
    );
    Error::Input(match most_trials {
        None => {
            format!("`u` ran out, or would: {progress}. Give more uniforms, two for each trial.")
        }
        Some(most) => format!(
            "`max_trials` = {} is too few: {progress}. Use a closer `proposal` or a lower `c`, or \
             raise `max_trials`.",
            Short(most)
        ),
    })
}
