//! The law of event times. A draw's *exponent* at a time is minus the logarithm of its survival.

use std::sync::Arc;

use super::baseline::{asked, fill_rows, Baseline};
use super::cohort::{checked_range, LAST_EXPONENTIAL};
use super::{sampler, Cohort, Cumulative, Findings, Form, GivenBaseline, Hazard, OfLaw};
use crate::core::{Law, Nature, Purpose, Sampler, Shape, DISCRETE_SLACK, ROUGH_FLOOR, SEARCH_COST};
use crate::function::{of_draw, restarting, Context};
use crate::laws::combined::Truncated;
use crate::laws::user::settle_accuracy;
use crate::laws::user::warn_of_accuracy;
use crate::numeric::column::{blocks, checked_period, Draws, Values};
use crate::numeric::float::sort_unique;
use crate::numeric::probability::{exp_unless, log_complement, Scale};
use crate::{Error, Result};

/// The rounding of a cdf that has been through a logarithm, a product and an exponential.
const SLACK: f64 = 8.0 * DISCRETE_SLACK;

pub struct EventTimes {
    pub form: Form,
    pub findings: Findings,
    shape: Shape,
}

impl EventTimes {
    /// Examines the baseline, and warns or refuses if it is less accurate than was `asked`.
    pub fn set_up(
        context: &mut Context,
        source: &GivenBaseline,
        cohort: &Cohort,
        asked: Option<f64>,
    ) -> Result<Self> {
        let (form, mut findings) = restarting(|| match source {
            GivenBaseline::Hazard(function) => Hazard::set_up(context, function, cohort),
            GivenBaseline::Cumulative(function, written) => {
                Cumulative::set_up(context, function, *written, cohort)
            }
            GivenBaseline::Law(law) => OfLaw::set_up(context, law, cohort),
        })?;
        if let Some(cause) = &findings.limit {
            // A table or a family has a tail beyond its digits, where a user's function has none.
            match &form {
                Form::Law(own) if asked.is_none() && !own.law().shape().by_function => {
                    warn_of_accuracy(context, findings.u_error, cause)?
                }
                _ => settle_accuracy(context, findings.u_error, asked, cause)?,
            }
        }
        findings.cured |= cohort.has_immune;
        Self::new(form, findings)
    }

    /// From what an earlier set-up found.
    pub fn new(form: Form, findings: Findings) -> Result<Self> {
        let (own, cohort) = (form.baseline().shape(), form.baseline().cohort());
        let shape = Shape {
            nature: match own.nature {
                Nature::Continuous if findings.cured => Nature::Mixed,
                nature => nature,
            },
            period: checked_period([own.period, cohort.ratios.count(), cohort.entries.count()])?,
            gaps: own.gaps || findings.cured,
            uniforms: 1,
            cost: SEARCH_COST,
            slack: if own.nature == Nature::Continuous { 0.0 } else { SLACK.max(own.slack) },
            ..own
        };
        Ok(Self { form, findings, shape })
    }

    pub(super) fn baseline(&self) -> &dyn Baseline {
        self.form.baseline()
    }

    pub fn cohort(&self) -> &Cohort {
        self.baseline().cohort()
    }

    /// The entries that condition each draw on being at least `lower`. Unlike truncation, a later
    /// entry keeps its accuracy however little mass it leaves.
    pub fn later_entries(&self, context: &mut Context, lower: &Values) -> Result<Values> {
        checked_range(context.path, lower, "lower", "a number below Inf", |x| x < f64::INFINITY)?;
        // Only atoms set apart draws with the same entry and the same bound.
        let own = match self.baseline().shape().nature {
            Nature::Continuous => self.cohort().entries.count(),
            _ => self.shape.period,
        };
        let mut entries = Vec::new();
        for (first, len) in blocks(checked_period([own, lower.count()])?) {
            let bounds: Vec<f64> = (first..first + len).map(|draw| lower.at(draw)).collect();
            entries.extend(self.entries_at(&mut context.with(Draws::From(first)), &bounds)?);
        }
        if lower.count() == 1
            && self.cohort().has_one_entry()
            && entries.iter().all(|&x| x == entries[0])
        {
            entries.truncate(1);
        }
        Ok(entries.into())
    }

    fn entries_at(&self, context: &mut Context, bounds: &[f64]) -> Result<Vec<f64>> {
        let (cohort, mut masses) = (self.cohort(), vec![f64::NEG_INFINITY; bounds.len()]);
        // A hazard that is infinite at the entry gives that very time as it is.
        if self.baseline().shape().nature != Nature::Continuous
            && !matches!(self.form, Form::Hazard(_))
        {
            self.mass(context, bounds, true, &mut masses)?;
        }
        let entry = |(row, (&bound, mass)): (usize, (&f64, f64))| {
            let draw = context.draw(row);
            if bound > self.ends(draw)[1] {
                return Err(Error::NoMass([bound, f64::INFINITY]));
            }
            // An entry has survived its own time, and a bound keeps an atom that lies on it.
            let open = if mass > f64::NEG_INFINITY { bound.next_down() } else { bound };
            Ok(open.min(cohort.horizon).max(cohort.entries.at(draw)))
        };
        bounds.iter().zip(masses).enumerate().map(entry).collect()
    }

    /// For each row, its hazard ratio times the baseline's answer at its time. That is zero if the
    /// draw is not at risk then.
    fn while_at_risk(
        &self,
        context: &mut Context,
        times: &[f64],
        answer: impl Fn(&dyn Baseline, &mut Context, &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Vec<f64>> {
        let (cohort, draws, mut out) = (self.cohort(), context.draws, vec![0.0; times.len()]);
        let ratio = |row| cohort.ratios.at(draws.at(row));
        let at_risk = |row: usize| {
            let followed = cohort.entries.at(draws.at(row))..=cohort.horizon.min(f64::MAX);
            followed.contains(&times[row]) && ratio(row) > 0.0
        };
        let ask = |c: &mut Context, x: &[f64], out: &mut [f64]| {
            restarting(|| answer(self.baseline(), c, x, out))
        };
        fill_rows(context, &mut out, at_risk, |row| times[row], ask)?;
        out.iter_mut().enumerate().for_each(|(row, value)| *value *= ratio(row));
        Ok(out)
    }

    fn exponents(&self, context: &mut Context, x: &[f64], out: &mut [f64]) -> Result<()> {
        let horizon = self.cohort().horizon;
        let followed: Vec<f64> =
            x.iter().map(|&x| if x < f64::INFINITY { x.min(horizon) } else { x }).collect();
        let found = self.while_at_risk(context, &followed, |b, c, x, out| b.amounts(c, x, out))?;
        for ((out, found), &x) in out.iter_mut().zip(found).zip(x) {
            *out = if x == f64::INFINITY { x } else { found };
        }
        Ok(())
    }

    fn log_masses(&self, context: &mut Context, x: &[f64], out: &mut [f64]) -> Result<()> {
        let mut jumps = self.while_at_risk(context, x, |b, c, x, out| b.jumps(c, x, out))?;
        if self.findings.cured {
            jumps.iter_mut().zip(x).filter(|(_, &x)| x == f64::INFINITY).for_each(|(j, &x)| *j = x);
        }
        // Nothing comes before minus infinity.
        let looks_back = |row: usize| jumps[row] > 0.0 && x[row] > f64::NEG_INFINITY;
        let before = |row: usize| x[row].next_down();
        out.fill(0.0);
        fill_rows(context, out, looks_back, before, |c, x, out| self.exponents(c, x, out))?;
        for ((out, jump), &x) in out.iter_mut().zip(jumps).zip(x) {
            // A draw counts as cured by the same rule as a whole cohort does.
            let is_atom = jump > 0.0 && (x < f64::INFINITY || *out <= LAST_EXPONENTIAL);
            *out = if is_atom { log_complement(-jump) - *out } else { f64::NEG_INFINITY };
        }
        Ok(())
    }

    /// The exponent at which the cdf reaches `p`. Where there are atoms, rounding may have left `p`
    /// just past the level of one, to which it still belongs.
    fn exponent_of(&self, p: f64, scale: Scale) -> f64 {
        let slack = self.shape.slack;
        let p = match (scale.lower_tail, scale.log) {
            _ if slack == 0.0 => p,
            // Near 1, the slack must stay a small share of the other tail.
            (true, false) => p - (slack * p).min((1.0 - p) / 1024.0),
            (false, false) => p + (slack * p).min((1.0 - p) / 1024.0),
            (true, true) => p * (1.0 + slack),
            (false, true) => p * (1.0 - slack),
        };
        -scale.tail(p).log_on(true) * (1.0 - slack)
    }

    /// Bounds on a time, given those of the baseline.
    fn ends_after(&self, entry: f64, [first, last]: [f64; 2]) -> [f64; 2] {
        let first = first.max(if self.shape.whole { entry.ceil() } else { entry });
        [first, if self.findings.cured { f64::INFINITY } else { last.max(first) }]
    }

    fn source_of(&self, draw: usize) -> Result<Option<GivenBaseline>> {
        Ok(match &self.form {
            Form::Hazard(hazard) => Some(GivenBaseline::Hazard(of_draw(&hazard.function, draw)?)),
            Form::Cumulative(own) => {
                Some(GivenBaseline::Cumulative(of_draw(&own.function, draw)?, own.written))
            }
            Form::Law(own) => {
                (own.shape().period == 1).then(|| GivenBaseline::Law(own.law().clone()))
            }
        })
    }
}

impl Law for EventTimes {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        let own =
            if let Form::Law(own) = &self.form { own.law().ends(draw) } else { self.findings.ends };
        self.ends_after(self.cohort().entries.at(draw), own)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        // Even a function that the set-up found continuous may jump for a draw that was no pilot.
        self.log_masses(context, x, out)?;
        if self.shape.nature != Nature::Discrete {
            let exponents = asked(context, x, |c, x, out| self.exponents(c, x, out))?;
            let is_open = |row: usize| out[row] == f64::NEG_INFINITY && exponents[row].is_finite();
            let times: Vec<f64> =
                (0..x.len()).map(|row| if is_open(row) { x[row] } else { f64::INFINITY }).collect();
            let hazards =
                self.while_at_risk(context, &times, |b, c, x, out| b.hazards(c, x, out))?;
            for ((out, hazard), exponent) in out.iter_mut().zip(hazards).zip(exponents) {
                if hazard > 0.0 {
                    *out = hazard.ln() - exponent;
                }
            }
        }
        out.iter_mut().for_each(|value| *value = exp_unless(log, *value));
        Ok(())
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.exponents(context, x, out)?;
        for value in out {
            *value = match (scale.lower_tail, scale.log) {
                (true, false) => -(-*value).exp_m1(),
                (true, true) => log_complement(-*value),
                (false, log) => exp_unless(log, -*value),
            };
        }
        Ok(())
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        out.fill(f64::NEG_INFINITY);
        let has_jumps = self.baseline().shape().nature != Nature::Continuous;
        let may_be_atom = |row: usize| has_jumps || x[row] == f64::INFINITY;
        fill_rows(context, out, may_be_atom, |row| x[row], |c, x, out| self.log_masses(c, x, out))?;
        out.iter_mut().for_each(|value| *value = exp_unless(log, *value));
        Ok(())
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        let ratios = &self.cohort().ratios;
        let amount =
            |row: usize| self.exponent_of(p[row], scale).abs() / ratios.at(context.draw(row));
        let amounts: Vec<f64> = (0..p.len()).map(amount).collect();
        let is_reached = |row: usize| (0.0..f64::INFINITY).contains(&amounts[row]);
        for row in (0..p.len()).filter(|&row| !is_reached(row)) {
            out[row] = self.ends(context.draw(row))[1];
        }
        let times = |c: &mut Context, amounts: &[f64], out: &mut [f64]| {
            restarting(|| self.baseline().times(c, amounts, out))
        };
        fill_rows(context, out, is_reached, |row| amounts[row], times)
    }

    fn sampler(self: Arc<Self>, context: &mut Context, _: Purpose) -> Result<Box<dyn Sampler>> {
        restarting(|| sampler::new(self.clone(), context))
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        let draw = context.draw(0);
        let context = &mut context.with(Draws::Same(draw));
        let amount = self.cohort().last_amount(draw);
        let Some(mut times) = restarting(|| self.baseline().atoms(context, amount, most))? else {
            return Ok(None);
        };
        times.push(f64::INFINITY);
        let mut masses =
            asked(context, &times, |c, x, out| self.mass(c, x, true, out))?.into_iter();
        times.retain(|_| masses.next() > Some(f64::NEG_INFINITY));
        Ok(Some(times).filter(|times| times.len() as f64 <= most))
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.quantile(context, p, scale, out)
    }

    fn hull(&self) -> [f64; 2] {
        self.ends_after(self.cohort().entry_range[0], self.findings.ends)
    }

    fn per_draw(&self) -> Vec<Values> {
        let Cohort { ratios, entries, .. } = self.cohort();
        [self.baseline().per_draw(), vec![ratios.clone(), entries.clone()]].concat()
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        let (draw, own) = (context.draw(0), self.cohort());
        let context = &mut context.with(Draws::Same(draw));
        let entry = self.entries_at(context, &bounds[..1])?[0];
        let Some(source) = self.source_of(draw)?.filter(|_| entry > own.entries.at(draw)) else {
            return Ok(None);
        };
        let values = [own.ratios.at(draw), entry].map(Values::Fixed);
        let times = [entry, own.horizon];
        let cohort = Cohort::new(context.path, values, times, own.tolerance, own.breaks.clone())?;
        let later: Arc<dyn Law> = Arc::new(Self::set_up(context, &source, &cohort, None)?);
        if bounds[1] == f64::INFINITY {
            return Ok(Some(later));
        }
        Ok(Some(Arc::new(Truncated::new(context.path, later, bounds.map(Values::Fixed))?)))
    }

    fn knots(&self, draw: usize) -> Vec<f64> {
        let ([first, last], cohort) = (self.ends(draw), self.cohort());
        let mut knots =
            if let Form::Law(own) = &self.form { own.law().knots(draw) } else { Vec::new() };
        knots.extend(cohort.breaks.iter().chain([&cohort.horizon]));
        knots.retain(|&x| first < x && x < last && x <= cohort.horizon);
        sort_unique(&mut knots);
        knots
    }

    fn floors(&self) -> [f64; 2] {
        let lower = match &self.form {
            Form::Law(own) => own.law().floors()[0],
            _ => ROUGH_FLOOR,
        };
        [lower, self.findings.floor]
    }

    fn u_error(&self) -> f64 {
        self.findings.u_error
    }
}
