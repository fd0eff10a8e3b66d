//! What every law can answer, and the rules that all its answers keep.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::{exact_quantiles, moments_by_atoms_or_quantiles, quantile, tabulate};
use super::{JointMoments, Moments, Sampler, Tabulated};
use crate::fit::table::Table;
use crate::function::{Context, Question};
use crate::numeric::column::{Column, Values, LONGEST_PERIOD};
use crate::numeric::probability::{log_if, Scale};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Nature {
    /// No draw has an atom, not even at infinity.
    Continuous,
    /// Every draw has only atoms.
    Discrete,
    /// Any draw may have both.
    Mixed,
    /// It shows only once the law is [`resolve`]d.
    Unknown,
    /// A draw is a row of [`Shape::width`] numbers.
    Multivariate,
}

/// Whether a law answers for its cdf, and so for its density, quantiles and atoms. A law that is
/// made of others has the greatest of theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cdf {
    Known,
    /// It takes a table, which may fail. Ask the law that [`resolve`] gives.
    Pending,
    /// By its very kind it has none, and can only be drawn from its parts.
    Absent,
}

/// How far a law's cdf can be trusted in its tails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tails {
    /// To its last digits, however far out.
    Precise,
    /// Only to some absolute error.
    Rough,
}

/// Nanoseconds for a quantile that is found by search, roughly.
pub const SEARCH_COST: f64 = 1000.0;
/// The floor of a cdf that is good only to its absolute rounding.
pub const ROUGH_FLOOR: f64 = 8.0 * f64::EPSILON;
/// The rounding of a discrete law's computed cdf, relative to its value.
pub const DISCRETE_SLACK: f64 = 8.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub nature: Nature,
    pub cdf: Cdf,
    /// Whether the density is the law's own, and not a difference of its cdf.
    pub exact_density: bool,
    /// The numbers in a draw.
    pub width: usize,
    /// Whether every finite value is a whole number.
    pub whole: bool,
    /// Whether a discrete law may have long stretches with no mass between its values.
    pub gaps: bool,
    pub tails: Tails,
    /// Whether the user's own functions answer for it. They may have atoms anywhere, and may be slow
    /// or fail far outside the mass.
    pub by_function: bool,
    /// After how many draws its parameters repeat: 1 if they are the same for all.
    pub period: usize,
    /// False if `period` is only the length of its longest vector.
    pub periodic: bool,
    /// The uniforms that a draw takes when it need not be by inversion.
    pub uniforms: usize,
    /// Nanoseconds for a draw by [`Law::invert`], roughly, or 0 if no table would be faster.
    pub cost: f64,
    /// For a discrete law, how far rounding may have left its cdf short, relative to its value.
    pub slack: f64,
}

impl Shape {
    /// One law for all draws, with precise tails, whose quantiles take a search.
    pub fn of(nature: Nature) -> Self {
        Self {
            nature,
            cdf: Cdf::Known,
            exact_density: true,
            width: 1,
            whole: false,
            gaps: false,
            tails: Tails::Precise,
            by_function: false,
            period: 1,
            periodic: true,
            uniforms: 1,
            cost: SEARCH_COST,
            slack: if nature == Nature::Discrete { DISCRETE_SLACK } else { 0.0 },
        }
    }

    /// That of a law whose every value comes from one of `laws`, apart from its period.
    pub fn of_any(laws: &[Arc<dyn Law>]) -> Self {
        let shapes: Vec<Self> = laws.iter().map(|law| law.shape()).collect();
        let all = |holds: &dyn Fn(&Self) -> bool| shapes.iter().all(holds);
        let nature = match shapes.first() {
            Some(first) if all(&|shape| shape.nature == first.nature) => first.nature,
            _ if all(&|shape| shape.nature != Nature::Unknown) => Nature::Mixed,
            _ => Nature::Unknown,
        };
        let precise = all(&|shape| shape.tails == Tails::Precise);
        Self {
            cdf: shapes.iter().map(|shape| shape.cdf).max().unwrap_or(Cdf::Absent),
            exact_density: all(&|shape| shape.exact_density),
            width: shapes.first().map_or(1, |shape| shape.width),
            whole: all(&|shape| shape.whole),
            gaps: true,
            tails: if precise { Tails::Precise } else { Tails::Rough },
            by_function: !all(&|shape| !shape.by_function),
            periodic: all(&|shape| shape.periodic),
            ..Self::of(nature)
        }
    }
}

/// What a sampler is wanted for.
#[derive(Clone, Copy, Debug)]
pub struct Purpose {
    /// Whether a draw must invert one uniform, even if the law has a quicker way.
    pub inverse: bool,
    /// About how many draws.
    pub draws: f64,
    /// Whether the values must be the same however many they are, as those of a law object are.
    pub steady: bool,
}

impl Purpose {
    /// From this many draws on, set-up that speeds each draw pays.
    pub const BULK: f64 = 20_000.0;

    pub fn is_bulk(self) -> bool {
        self.draws >= Self::BULK
    }
}

/// A distribution, with other parameters for each draw if need be. `laws/contract.rs` holds every
/// kind to these rules.
///
/// **Draws.** Each method takes a block of points and a [`Context`], which says what draw each point
/// belongs to. Any draw may be asked about, in any order and any number of times: a law's vectors
/// each recycle by themselves. A law hands its parts the draws that it was given.
///
/// **Atoms.** An atom is a value with positive probability. [`Self::atoms`] lists it,
/// [`Self::mass`] gives that probability, and so does [`Self::density`]. The cdf includes it at that
/// very double and not at the one before, and quantiles and draws give that very double. Only a
/// family with no spread has an infinite density at its point instead, as in R.
///
/// **Infinite values.** Either infinity can be an atom like any other, as the time of an event that
/// never comes is. It is then an end of the support, the law is not [`Nature::Continuous`], and the
/// mean is infinite. So points may be infinite: the cdf is 1 at `inf`, and at `-inf` is the mass
/// there. Points are never NaN, and probabilities are in range.
///
/// **History.** A law may keep what it has worked out, but no answer depends on earlier questions.
pub trait Law: Any + Send + Sync {
    fn shape(&self) -> Shape;

    /// The least and greatest value of this draw, or bounds on them.
    fn ends(&self, draw: usize) -> [f64; 2];

    /// At an atom, this is its probability. For several variables, `x` is a column-major matrix.
    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()>;

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()>;

    /// The probability of each point. A mixed law overrides this unless it can list its atoms.
    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        match self.shape().nature {
            Nature::Continuous => out.fill(log_if(log, 0.0)),
            Nature::Discrete => self.density(context, x, log, out)?,
            _ => quantile::mass_at_atoms(self, context, x, log, out)?,
        }
        Ok(())
    }

    /// The least `x` whose cdf reaches `p`, keeping the digits of a far tail.
    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        exact_quantiles(self, context, p, scale, out)
    }

    /// The moments of the context's first draw. They need no [`resolve`].
    fn moments(&self, context: &mut Context) -> Result<Moments> {
        moments_by_atoms_or_quantiles(self, context)
    }

    /// For several variables, the moments of all draws taken together.
    fn joint_moments(&self, context: &mut Context) -> Result<JointMoments> {
        let Moments { mean, variance } = self.moments(context)?;
        Ok(JointMoments { means: vec![mean], covariances: vec![variance] })
    }

    /// A law that can be drawn from its parts always gives a sampler unless the purpose is
    /// inversion, whether or not it has a table. It needs no [`resolve`] either way.
    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>>;

    /// The quantiles of uniforms, as quickly as can be with no set-up.
    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.quantile(context, u, Scale::LOWER, out)
    }

    /// The table of the inverse that it keeps, if it has one. One that has waited is made now.
    fn kept_table(&self, _: &mut Context) -> Result<Option<&Table>> {
        Ok(None)
    }

    /// A new table of the inverse of the context's first draw, unless it can have none.
    fn inverse_table(&self, context: &mut Context) -> Result<Option<Table>> {
        tabulate(self, context).map(Some)
    }

    /// The logarithm of the density, as quickly as can be, and good to about 1e-12.
    fn quick_log_density(&self, context: &mut Context, x: &[f64], out: &mut [f64]) -> Result<()> {
        self.density(context, x, true, out)
    }

    /// The values with positive probability of the context's first draw, in order, as far as any
    /// generator reaches. `None` if there are more than `most`.
    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        quantile::whole_numbers_reached(self, context, most)
    }

    /// Where a search for each quantile might start, or NaN.
    fn guess(&self, _: &mut Context, _p: &[f64], _: Scale, out: &mut [f64]) -> Result<()> {
        out.fill(f64::NAN);
        Ok(())
    }

    /// As [`Self::invert`] for the law between two bounds, with NaN where it cannot vouch for a lane.
    fn invert_between(&self, _: &mut Context, _bounds: [Column; 2], _u: &[f64], out: &mut [f64]) {
        out.fill(f64::NAN);
    }

    /// Bounds on the values of every draw. They need not be the tightest.
    fn hull(&self) -> [f64; 2] {
        widest((0..self.shape().period).map(|draw| self.ends(draw)))
    }

    /// Numbers that tell its draws apart: two draws that agree in all of them have the same law.
    fn per_draw(&self) -> Vec<Values> {
        vec![Values::places(self.shape().period)]
    }

    /// For a law whose cdf is not [`Cdf::Known`], the equal law whose cdf is. Use [`resolve`].
    fn resolved(&self, _: &mut Context) -> Result<Arc<dyn Law>> {
        Err(no_cdf("it is of a kind that has none"))
    }

    /// The law of the context's first draw, made afresh between `bounds`, if that keeps digits which
    /// conditioning it would lose. That is so of a law that was set up from a function.
    fn refitted(&self, _: &mut Context, _bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        Ok(None)
    }

    /// The logarithm of what its function was divided by, if it was made from one.
    fn log_normaliser(&self) -> Option<f64> {
        None
    }

    /// Places inside the support where a draw's density is known not to be smooth.
    fn knots(&self, _draw: usize) -> Vec<f64> {
        Vec::new()
    }

    /// For the lower tail and the upper, the mass below which the cdf has no digits.
    fn floors(&self) -> [f64; 2] {
        [if self.shape().tails == Tails::Precise { 0.0 } else { ROUGH_FLOOR }; 2]
    }

    /// How far the probability of a quantile may be from the one asked for, apart from rounding.
    fn u_error(&self) -> f64 {
        0.0
    }
}

/// The law itself if its cdf is known, and else an equal one whose cdf is. That has its true nature
/// and support. It fails with [`Error::NoTable`] if there is none.
pub fn resolve(law: &Arc<dyn Law>, context: &mut Context) -> Result<Arc<dyn Law>> {
    match law.shape().cdf {
        Cdf::Known => Ok(law.clone()),
        _ => law.resolved(context),
    }
}

/// The value in `cell`, which `make` gives the first time that it succeeds. The host's functions may
/// run meanwhile and come back for the same cell, so it is not locked.
pub fn kept<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

/// For each tail, the highest of the laws' floors.
pub(crate) fn highest_floors(laws: &[Arc<dyn Law>]) -> [f64; 2] {
    let each = laws.iter().map(|law| law.floors());
    each.fold([0.0; 2], |most, floors| [most[0].max(floors[0]), most[1].max(floors[1])])
}

/// What a law that lacks a cdf answers when it is asked for one. `reason` is a clause.
pub fn no_cdf(reason: &str) -> Error {
    Error::NoTable(reason.into())
}

pub fn answer(
    law: &dyn Law,
    context: &mut Context,
    question: Question,
    x: &[f64],
    out: &mut [f64],
) -> Result<()> {
    match question {
        Question::Density { log } => law.density(context, x, log, out),
        Question::Cdf(scale) => law.cdf(context, x, scale, out),
        Question::Quantile(scale) => law.quantile(context, x, scale, out),
    }
}

/// The least and greatest value of all draws, or bounds on them if the draws are very many.
pub fn support<L: Law + ?Sized>(law: &L) -> [f64; 2] {
    match law.shape().period {
        period @ ..=LONGEST_PERIOD => widest((0..period).map(|draw| law.ends(draw))),
        _ => law.hull(),
    }
}

pub(crate) fn widest(intervals: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    intervals.fold(empty, |all, ends| [all[0].min(ends[0]), all[1].max(ends[1])])
}

/// Has `exact` replace each NaN in `out`, given the `input` for its place.
pub fn complete(
    context: &mut Context,
    input: &[f64],
    out: &mut [f64],
    exact: impl FnOnce(&mut Context, &[f64], &mut [f64]) -> Result<()>,
) -> Result<()> {
    if vectorize!(context.path, out.iter().fold(false, |any, x| any | x.is_nan())) {
        let rows: Vec<usize> = (0..out.len()).filter(|&i| out[i].is_nan()).collect();
        let answers = context.on_rows(&rows, |i| input[i], exact)?;
        rows.into_iter().zip(answers).for_each(|(i, x)| out[i] = x);
    }
    Ok(())
}

/// The law as one of a given kind, whether or not it has a table around it.
pub fn downcast<T: Law>(law: &dyn Law) -> Option<&T> {
    let inner = (law as &dyn Any).downcast_ref().map_or(law, Tabulated::law);
    (inner as &dyn Any).downcast_ref()
}

/// Puts the probability of each atom in place of the density there.
pub(crate) fn prefer_masses(masses: &[f64], log: bool, densities: &mut [f64]) {
    let atoms = densities.iter_mut().zip(masses).filter(|(_, &mass)| mass > log_if(log, 0.0));
    atoms.for_each(|(density, &mass)| *density = mass);
}
