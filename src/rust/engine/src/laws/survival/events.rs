//! Samplers that need to know which draw each uniform is for.

use std::sync::Arc;

use crate::core::Sampler;
use crate::fit::subject::hazard::Integral;
use crate::fit::subject::inverse::Inverse;
use crate::function::{Asking, Context, Function};
use crate::numeric::column::{Column, Values};
use crate::numeric::math::{greater, standard_exponential};
use crate::numeric::scratch::Scratch;
use crate::Result;

/// Has the host fill in the rows `places`, from their `inputs` and their draws, counted from 1.
fn ask_host(
    context: &mut Context,
    callback: &dyn Function,
    places: &[usize],
    inputs: &[f64],
    out: &mut [f64],
) -> Result<()> {
    if !places.is_empty() {
        let inputs: Vec<f64> = places.iter().map(|&i| inputs[i]).collect();
        let draws: Vec<f64> = places.iter().map(|&i| context.draw(i) as f64 + 1.0).collect();
        let mut answers = vec![0.0; places.len()];
        callback.evaluate(context, Asking::ForDraws, &[&inputs, &draws], &mut answers)?;
        places.iter().zip(answers).for_each(|(&i, x)| out[i] = x);
    }
    Ok(())
}

/// Inversion by a function of the uniforms and their draws.
pub struct ByDraw(pub Arc<dyn Function>);

impl Sampler for ByDraw {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        ask_host(context, &*self.0, &Vec::from_iter(0..u.len()), u, out)
    }

    fn calls_back(&self) -> bool {
        true
    }
}

/// A draw that enters late can use the table if its ratio times the hazard gathered before its entry
/// is at most this. The table's error, which is relative to the whole amount, is then half `tol`.
const MOST_BEFORE_ENTRY: f64 = 7.0;
/// Nor may that be more than this many times the draw's own amount, whose digits would be lost.
const MOST_TIMES_OWN: f64 = 1000.0;

/// What the engine holds of a cumulative hazard. The table's amounts count from the first entry.
pub struct Baseline {
    pub integral: Option<Integral>,
    pub table: Option<Inverse>,
}

impl Baseline {
    /// The time from the table for a draw with an entry of its own, or NaN.
    fn after_entry(&self, entry: f64, ratio: f64, amount: f64) -> f64 {
        let (Some(integral), Some(table)) = (&self.integral, &self.table) else { return f64::NAN };
        match integral.amount(0.0, entry) {
            Some(before) if before <= (MOST_BEFORE_ENTRY / ratio).min(MOST_TIMES_OWN * amount) => {
                greater(entry, table.at::<false>(before + amount))
            }
            _ => f64::NAN,
        }
    }
}

/// Proportional hazards: a uniform becomes an exponential, the hazard ratio divides that, and the
/// event comes when the baseline's hazard has gathered so much since entry.
pub struct EventTimes {
    baselines: Vec<Baseline>,
    /// The groups, the hazard ratios and the entries.
    subjects: [Values; 3],
    /// Gives the times of the amounts and draws that the baselines cannot.
    fallback: Arc<dyn Function>,
}

impl EventTimes {
    pub fn new(
        baselines: Vec<Baseline>,
        subjects: [Values; 3],
        fallback: Arc<dyn Function>,
    ) -> Result<Self> {
        subjects[0].check_places(baselines.len())?;
        Ok(Self { baselines, subjects, fallback })
    }
}

impl Sampler for EventTimes {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let lanes = self.subjects.each_ref().map(|values| values.lanes(context.draws, u.len()));
        let [groups, ratios, entries] = lanes.each_ref().map(|lanes| lanes.column());
        let (path, amounts) = (context.path, &mut Scratch::new(u.len())[..]);
        lanes!(path, F, amounts, u, [ratios], |u, [ratio]| standard_exponential::<F>(u) / ratio);
        let amounts = &*amounts;
        let baseline = |i: usize| &self.baselines[groups.at(i) as usize - 1];
        let one_entry = matches!(self.subjects[2], Values::Fixed(_));
        let missed = vectorize!(path, F => {
            let rows = out.iter_mut().zip(amounts);
            match (groups, &baseline(0).table) {
                _ if !one_entry => for (i, (time, &amount)) in rows.enumerate() {
                    *time = baseline(i).after_entry(entries.at(i), ratios.at(i), amount);
                },
                (Column::Fixed(_), Some(table)) => for (time, &amount) in rows {
                    *time = table.at::<F>(amount);
                },
                _ => for (i, (time, &amount)) in rows.enumerate() {
                    *time = match &baseline(i).table {
                        Some(table) => table.at::<F>(amount),
                        None => f64::NAN,
                    };
                },
            }
            out.iter().fold(false, |any, time| any | time.is_nan())
        });
        if !missed {
            return Ok(());
        }
        let mut places = Vec::new();
        for (i, time) in out.iter_mut().enumerate().filter(|(_, time)| time.is_nan()) {
            let integral = baseline(i).integral.as_ref().filter(|_| amounts[i].is_finite());
            match integral.and_then(|integral| integral.time(entries.at(i), amounts[i])) {
                Some(found) => *time = found,
                None => places.push(i),
            }
        }
        ask_host(context, &*self.fallback, &places, amounts, out)
    }

    fn calls_back(&self) -> bool {
        self.baselines.iter().any(|baseline| baseline.integral.is_none())
    }
}
