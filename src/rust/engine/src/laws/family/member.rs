//! A member of a named family: the family with checked parameters, which recycle over the draws.

use std::sync::Arc;

use crate::core::prefer_masses;
use crate::core::quantile::whole_numbers_reached;
use crate::core::sampling::Completed;
use crate::core::Sampler;
use crate::core::{
    complete, exact_quantiles, inverse_sampler, moments_by_atoms_or_quantiles, widest,
};
use crate::core::{Law, Moments, Nature, Purpose, Shape, Tails, SEARCH_COST};
use crate::error::refuse_element;
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::{Columns, Family, Method, Misfit, Point, Prepared};
use crate::numeric::column::{checked_period, Column, Draws, Lanes, Values};
use crate::numeric::level::Level;
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::simd::Path;
use crate::numeric::special::normal;
use crate::{Error, Result};

#[derive(Clone)]
pub struct Member {
    family: &'static dyn Family,
    parameters: [Values; 3],
    /// The least and greatest value of each parameter.
    extents: [[f64; 2]; 3],
    shape: Shape,
    /// Whether some draw may have no spread. The family's own functions need not handle that.
    has_points: bool,
}

impl Member {
    /// `given` is in the family's order.
    pub fn new(
        path: Path,
        family: &'static dyn Family,
        given: [Option<Values>; 3],
    ) -> Result<Self> {
        let facts = family.facts();
        let mut parameters = [const { Values::Fixed(f64::NAN) }; 3];
        let mut extents = [[f64::NAN; 2]; 3];
        let mut noncentral = false;
        for (i, (parameter, given)) in facts.parameters.iter().zip(given).enumerate() {
            noncentral |= given.is_some() && parameter.name == "ncp";
            (parameters[i], extents[i]) = parameter.check(path, facts.name, given)?;
        }
        let shape = Shape {
            whole: facts.discrete,
            tails: if noncentral { Tails::Rough } else { Tails::Precise },
            period: checked_period(parameters.each_ref().map(Values::count))?,
            cost: if noncentral { SEARCH_COST } else { facts.method.cost() },
            ..Shape::of(if facts.discrete { Nature::Discrete } else { Nature::Continuous })
        };
        let mut member = Self { family, parameters, extents, shape, has_points: false };
        member.check_rule()?;
        let is_point = |p: Point| matches!(family.support(p), [lower, upper] if lower >= upper);
        let has_points = member.corners().any(is_point);
        member.has_points = has_points;
        if member.has_points && (0..shape.period).all(|draw| is_point(member.point(draw))) {
            member.shape.nature = Nature::Discrete;
        } else if !facts.discrete && (has_points || member.has_atom_at_zero()) {
            member.shape.nature = Nature::Mixed;
        }
        Ok(member)
    }

    /// Looks at every draw, where [`Self::new`] takes it for mixed if any might be a point.
    pub fn examined(mut self) -> Self {
        let is_point = |draw| matches!(self.ends(draw), [lower, upper] if lower >= upper);
        if self.shape.nature == Nature::Mixed && !(0..self.shape.period).any(is_point) {
            self.has_points = false;
            self.shape.nature =
                if self.has_atom_at_zero() { Nature::Mixed } else { Nature::Continuous };
        }
        self
    }

    /// Whether some draw is a non-central chi-squared with no degrees of freedom.
    fn has_atom_at_zero(&self) -> bool {
        self.shape.tails == Tails::Rough
            && self.family.facts().name == "chisq"
            && self.extents[0][0] == 0.0
    }

    /// The law as a member of a family, if it is one.
    pub fn of(law: &dyn Law) -> Option<&Self> {
        crate::core::downcast(law)
    }

    pub fn family(&self) -> &'static dyn Family {
        self.family
    }

    /// The parameters of one draw.
    pub fn point(&self, draw: usize) -> Point {
        self.parameters.each_ref().map(|values| values.at(draw))
    }

    /// The values of a parameter, or `None` if it was left out and stands for nothing.
    pub fn values(&self, index: usize) -> Option<Values> {
        if !self.extents[index][0].is_nan() {
            return Some(self.parameters[index].clone());
        }
        let implied = |draw| self.family.complete(self.point(draw))[index];
        (!implied(0).is_nan())
            .then(|| (0..self.shape.period).map(implied).collect::<Vec<_>>().into())
    }

    /// The corners of the box that holds the parameters of all draws.
    fn corners(&self) -> impl Iterator<Item = Point> + '_ {
        let count = if self.shape.period == 1 { 1 } else { 8 };
        (0..count).map(|corner: usize| std::array::from_fn(|i| self.extents[i][corner >> i & 1]))
    }

    fn check_rule(&self) -> Result<()> {
        if self.corners().all(|p| self.family.misfit(p).is_none()) {
            return Ok(());
        }
        let name = |i: usize| self.family.facts().parameters[i].name;
        (0..self.shape.period).try_for_each(|draw| match self.family.misfit(self.point(draw)) {
            None => Ok(()),
            Some(Misfit::MustBe(i, words)) => {
                Err(refuse_element(name(i), words, draw, self.shape.period, self.point(draw)[i]))
            }
            Some(Misfit::OneOf(a, b)) => Err(Error::Input(format!(
                "Give `{}` or `{}`, and only one of them.",
                name(a),
                name(b)
            ))),
        })
    }

    #[inline(always)]
    fn with_columns<T>(&self, draws: Draws, len: usize, work: impl FnOnce(&Columns) -> T) -> T {
        let lanes = self.parameters.each_ref().map(|values| values.lanes(draws, len));
        work(&lanes.each_ref().map(Lanes::column))
    }

    fn answer(
        &self,
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        self.with_columns(context.draws, x.len(), |p| {
            self.family.answer(context, p, question, x, out)
        })
    }

    /// Sets the rows whose law is a point to `value(row, point)`.
    fn at_points(&self, draws: Draws, out: &mut [f64], value: impl Fn(usize, f64) -> f64) {
        if self.has_points {
            for (row, out) in out.iter_mut().enumerate() {
                let [lower, upper] = self.ends(draws.at(row));
                if lower == upper {
                    *out = value(row, lower);
                }
            }
        }
    }

    /// Whether the kernel answers every lane, and the family's quantiles need no check.
    fn has_formula(&self) -> bool {
        self.family.facts().method == Method::Formula
    }

    /// R's non-central cdfs level off just short of 0 or 1. A probability past that level is moved
    /// back to it, so that its quantile is the last that the cdf can tell, and not infinity.
    fn within_reach(&self, context: &mut Context, p: &[f64], scale: Scale) -> Result<Vec<f64>> {
        let mut levels = |side: Scale| -> Result<Vec<f64>> {
            let mut far =
                [1e50, 1e100].map(|x| vec![if side.lower_tail { -x } else { x }; p.len()]);
            for x in &mut far {
                self.cdf(context, &x.clone(), side, x)?;
            }
            let level = |(&near, &far): (&f64, &f64)| match near < 1e-8 && far > 0.99 * near {
                true => 1.01 * near + f64::EPSILON,
                false => 0.0,
            };
            Ok(far[0].iter().zip(&far[1]).map(level).collect())
        };
        let linear = Scale { log: false, ..scale };
        let (least, short) = (levels(linear)?, levels(linear.other_tail())?);
        let moved = |(i, &p): (usize, &f64)| match scale.tail(p).log_mass.is_finite() {
            true => p.max(log_if(scale.log, least[i])).min(log_if(scale.log, 1.0 - short[i])),
            false => p,
        };
        Ok(p.iter().enumerate().map(moved).collect())
    }
}

impl Law for Member {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.family.support(self.point(draw))
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let question = Question::Density { log };
        if !self.shape.whole {
            self.answer(context, question, x, out)?;
        } else {
            let whole: Vec<f64> = x.iter().map(|x| x.round()).collect();
            self.answer(context, question, &whole, out)?;
            // As in R, a point that rounding has left just off a whole number counts as that.
            for ((out, x), whole) in out.iter_mut().zip(x).zip(whole) {
                if !x.is_finite() || (x - whole).abs() > 1e-7 * x.abs().max(1.0) {
                    *out = log_if(log, 0.0);
                }
            }
        }
        if self.has_atom_at_zero() {
            let mut masses = vec![0.0; x.len()];
            self.mass(context, x, log, &mut masses)?;
            prefer_masses(&masses, log, out);
        }
        let height = if self.shape.whole { 1.0 } else { f64::INFINITY };
        let at = |row: usize, point: f64| log_if(log, if x[row] == point { height } else { 0.0 });
        self.at_points(context.draws, out, at);
        Ok(())
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        if self.shape.whole {
            self.density(context, x, log, out)?;
        } else if self.has_atom_at_zero() {
            self.cdf(context, &vec![0.0; x.len()], Scale { lower_tail: true, log }, out)?;
        }
        for (out, &x) in out.iter_mut().zip(x) {
            if !(self.shape.whole && x == x.floor() || self.has_atom_at_zero() && x == 0.0) {
                *out = log_if(log, 0.0);
            }
        }
        self.at_points(context.draws, out, |row, point| log_if(log, f64::from(x[row] == point)));
        Ok(())
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        if self.shape.whole {
            // R's discrete cdfs step 1e-7 before each whole number.
            let whole: Vec<f64> = x.iter().map(|x| x.floor()).collect();
            self.answer(context, Question::Cdf(scale), &whole, out)?;
            // Some overflow on the last doubles, far past all their mass.
            let failed = out.iter_mut().zip(whole).filter(|(p, x)| p.is_nan() && *x > 1e300);
            failed.for_each(|(p, _)| *p = scale.of_level(Level::ONE));
        } else {
            self.answer(context, Question::Cdf(scale), x, out)?;
        }
        let step =
            |row: usize, point| log_if(scale.log, f64::from((x[row] >= point) == scale.lower_tail));
        self.at_points(context.draws, out, step);
        Ok(())
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        if self.has_formula() && !self.shape.whole {
            self.guess(context, p, scale, out)?;
            for (row, x) in out.iter_mut().enumerate() {
                let [lower, upper] = self.ends(context.draw(row));
                *x = x.max(lower).min(upper);
            }
            Ok(())
        } else if self.shape.tails == Tails::Rough {
            let p = self.within_reach(context, p, scale)?;
            exact_quantiles(self, context, &p, scale, out)
        } else {
            exact_quantiles(self, context, p, scale, out)
        }
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let p = self.point(context.draw(0));
        let [lower, upper] = self.family.support(p);
        match self.family.moments(p) {
            Some(moments) if lower < upper => Ok(moments.into()),
            _ => moments_by_atoms_or_quantiles(self, context),
        }
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        if self.shape.period == 1 && !self.has_points && self.shape.tails == Tails::Precise {
            if let Some(prepared) = self.family.prepared(self.point(0), purpose) {
                return Ok(Box::new(Completed {
                    table: prepared,
                    covered: [0.0, 1.0],
                    is_whole: false,
                    law: self,
                }));
            }
        }
        inverse_sampler(self, context, purpose)
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        if self.shape.tails == Tails::Rough {
            return self.quantile(context, u, Scale::LOWER, out);
        }
        self.with_columns(context.draws, u.len(), |p| self.family.invert(context.path, p, u, out));
        if self.has_formula() {
            return Ok(());
        }
        if !self.shape.whole {
            self.at_points(context.draws, out, |_, point| point);
        }
        complete(context, u, out, |context, u, out| self.quantile(context, u, Scale::LOWER, out))
    }

    fn quick_log_density(&self, context: &mut Context, x: &[f64], out: &mut [f64]) -> Result<()> {
        if self.shape.tails == Tails::Rough || self.has_points {
            return self.density(context, x, true, out);
        }
        self.with_columns(context.draws, x.len(), |p| {
            self.family.log_density(context.path, p, x, out)
        });
        complete(context, x, out, |context, x, out| self.density(context, x, true, out))
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let variance = |p: Point| self.family.moments(p).map_or(f64::NAN, |[_, variance]| variance);
        if !self.shape.whole || self.corners().all(|p| variance(p).is_infinite()) {
            return self.answer(context, Question::Quantile(scale), p, out);
        }
        // A normal approximation is quicker than R's discrete q functions.
        out.iter_mut().zip(p).for_each(|(level, &p)| *level = scale.level(p).0);
        normal::from_levels(context.path, out);
        for (row, z) in out.iter_mut().enumerate() {
            let [mean, variance] =
                self.family.moments(self.point(context.draw(row))).unwrap_or_default();
            let guess = (mean + variance.sqrt() * z.clamp(-40.0, 40.0)).round();
            *z = if guess.is_finite() { guess } else { 0.0 };
        }
        Ok(())
    }

    fn invert_between(
        &self,
        context: &mut Context,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        self.with_columns(context.draws, u.len(), |p| {
            self.family.invert_between(context.path, p, bounds, u, out);
        });
        if !self.shape.whole {
            self.at_points(context.draws, out, |_, _| f64::NAN);
        }
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        if self.shape.whole {
            return whole_numbers_reached(self, context, most);
        }
        let ([lower, _], mut mass) = (self.ends(context.draw(0)), [0.0]);
        self.mass(context, &[lower], false, &mut mass)?;
        Ok(Some(if mass[0] > 0.0 { vec![lower] } else { Vec::new() }))
    }

    fn per_draw(&self) -> Vec<Values> {
        self.parameters.to_vec()
    }

    fn hull(&self) -> [f64; 2] {
        widest(self.corners().map(|p| self.family.support(p)))
    }
}

impl Sampler for Prepared {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self(context.path, u, out);
        Ok(())
    }
}
