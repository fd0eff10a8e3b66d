//! The draws that share a baseline: the hazard ratio and entry of each, and how they are followed.

use crate::error::{ensure, Short};
use crate::function::PerDraw;
use crate::laws::per_draw::subjects::pilot_draws;
use crate::numeric::column::Values;
use crate::numeric::simd::Path;
use crate::{Error, Result};

/// Nobody is left after this much hazard, as far as any generator's uniforms can tell.
pub(super) const LAST_EXPONENTIAL: f64 = 38.0;

#[derive(Clone)]
pub struct Cohort {
    /// A draw with a ratio of zero is *immune*: it never has the event.
    pub ratios: Values,
    /// The least and the greatest ratio of those who are not immune, or 1 if all are.
    pub ratio_range: [f64; 2],
    pub entries: Values,
    pub entry_range: [f64; 2],
    /// The end of follow-up. A later event never comes.
    pub horizon: f64,
    pub tolerance: f64,
    /// The times of jumps or spikes that the user has named, in order.
    pub breaks: Vec<f64>,
    /// Known only to a set-up.
    pub(super) has_immune: bool,
}

impl Cohort {
    /// Checks the user's values. No entry may come before `earliest`.
    pub fn new(
        path: Path,
        [ratios, entries]: [Values; 2],
        [earliest, horizon]: [f64; 2],
        tolerance: f64,
        breaks: Vec<f64>,
    ) -> Result<Self> {
        let is_ratio = |x: f64| (0.0..f64::INFINITY).contains(&x);
        let [mut least, most] =
            checked_range(path, &ratios, "hazard_ratio", "finite and not negative", is_ratio)?;
        let has_immune = least == 0.0;
        if has_immune {
            let positive = (0..ratios.count()).map(|draw| ratios.at(draw)).filter(|&x| x > 0.0);
            least = positive.reduce(f64::min).unwrap_or(1.0);
        }
        let (range, times) = ([least, most.max(least)], [earliest, horizon]);
        let cohort = Self::restore(path, [ratios, entries], range, times, tolerance, breaks)?;
        Ok(Self { has_immune, ..cohort })
    }

    /// As [`Self::new`], for ratios that have been checked, with the range that was found then.
    pub fn restore(
        path: Path,
        [ratios, entries]: [Values; 2],
        ratio_range: [f64; 2],
        [earliest, horizon]: [f64; 2],
        tolerance: f64,
        breaks: Vec<f64>,
    ) -> Result<Self> {
        let wanted = format!("a time from {} to `horizon`", Short(earliest));
        let is_entry =
            |x: f64| x >= earliest && x <= horizon && x < f64::INFINITY && horizon >= f64::MIN;
        let entry_range = checked_range(path, &entries, "lower", &wanted, is_entry)?;
        let [least, most] = ratio_range;
        ensure(0.0 < least && least <= most && most.is_finite(), "its ratios are out of order")?;
        ensure(tolerance > 0.0 && breaks.is_sorted(), "its search is unsound")?;
        let has_immune = false;
        Ok(Self {
            ratios,
            ratio_range,
            entries,
            entry_range,
            horizon,
            tolerance,
            breaks,
            has_immune,
        })
    }

    /// The ratio that a set-up takes for a draw. The greatest stands in for that of the immune,
    /// since it asks the least of the baseline.
    pub(super) fn working_ratio(&self, draw: usize) -> f64 {
        Some(self.ratios.at(draw)).filter(|&ratio| ratio > 0.0).unwrap_or(self.ratio_range[1])
    }

    /// The amount that a draw does not outlive.
    pub(super) fn last_amount(&self, draw: usize) -> f64 {
        LAST_EXPONENTIAL / self.working_ratio(draw)
    }

    pub(super) fn has_one_entry(&self) -> bool {
        self.entries.count() == 1
    }

    /// The pilots among these draws, given what else tells their baselines apart.
    pub(super) fn pilots(&self, others: &[PerDraw]) -> Vec<usize> {
        let own = [&self.ratios, &self.entries];
        let own = own.map(|values| PerDraw { values: values.clone(), is_number: true });
        let mut pilots = pilot_draws(&[others, &own].concat());
        if self.has_immune {
            let is_least = |&draw: &usize| self.ratios.at(draw) == self.ratio_range[0];
            pilots.extend((0..self.ratios.count()).find(is_least));
            pilots.sort_unstable();
            pilots.dedup();
        }
        pilots
    }
}

/// The least and the greatest of `values`. `is_fit` must hold on an interval.
pub(super) fn checked_range(
    path: Path,
    values: &Values,
    name: &str,
    wanted: &str,
    is_fit: impl Fn(f64) -> bool,
) -> Result<[f64; 2]> {
    let range = values.extent(path).0;
    if range.into_iter().all(&is_fit) {
        return Ok(range);
    }
    let draw = (0..values.count()).find(|&draw| !is_fit(values.at(draw))).unwrap_or(0);
    let place = if values.count() > 1 { format!("for draw {} ", draw + 1) } else { String::new() };
    let value = Short(values.at(draw));
    Err(Error::Input(format!("`{name}` must be {wanted}, but {place}it is {value}.")))
}
