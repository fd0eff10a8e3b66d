//! What sums, random sums and transforms share: they wait to be asked before they work out an equal
//! law with a cdf, once, and then hand every question to it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::computation::Computation;
use super::WeightedSum;
use crate::core::{kept, no_cdf, Cdf, Law, Moments, Nature, Purpose, Sampler, Shape, Tails};
use crate::function::Context;
use crate::laws::Each;
use crate::numeric::column::{common_period, Draws, Values};
use crate::numeric::groups::Groups;
use crate::numeric::probability::Scale;
use crate::{Error, Result};

/// At some milliseconds a table, more than this would look hung.
pub const MOST_TABLES: usize = 2000;
/// Vectors of different lengths are followed for this many draws, to where they repeat together.
const FOLLOWED_DRAWS: usize = 1_000_000;

/// What is done with the parts. A method with a context is about that context's one draw.
pub trait Operation: Send + Sync {
    /// The parts that a draw's value depends on.
    fn parts(&self) -> Vec<&Arc<dyn Law>>;

    /// Bounds on the values, given those of each part.
    fn ends(&self, ends_of: &dyn Fn(&dyn Law) -> [f64; 2]) -> [f64; 2];

    /// Its own numbers for each draw, beside those of its parts.
    fn per_draw(&self) -> Vec<Values> {
        Vec::new()
    }

    /// As a weighted sum, if it is one: for a draw, or with `None` the same one for all.
    fn as_sum(&self, _draw: Option<usize>) -> Result<Option<WeightedSum>> {
        Ok(None)
    }

    fn compute(&self, context: &mut Context) -> Result<Computation>;

    /// Another way to an equal law, for when the computation is refused.
    fn last_resort(&self, _: &mut Context) -> Result<Option<Arc<dyn Law>>> {
        Ok(None)
    }

    fn moments(&self, whole: &Derived, context: &mut Context) -> Result<Moments>;

    /// The sampler for when a draw need not be by inversion.
    fn sampler(
        &self,
        whole: &Derived,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>>;
}

pub struct Derived {
    pub(super) operation: Box<dyn Operation>,
    shape: Shape,
    equal: OnceLock<Result<Arc<dyn Law>>>,
    /// Only for a law that is the same for all draws.
    computation: OnceLock<Result<Computation>>,
    /// `None` if there are too many.
    groups: OnceLock<Option<Groups>>,
    /// Moments that many draws share, by the address of their law and the first of those draws.
    moments: Mutex<HashMap<[usize; 2], [Option<f64>; 2]>>,
}

/// After how many draws vectors of these lengths repeat together, unless that is far too many.
pub fn short_period(lengths: &[usize]) -> Option<usize> {
    let period = common_period(lengths.iter().copied());
    (period <= FOLLOWED_DRAWS || lengths.contains(&period)).then_some(period)
}

/// `None` for a refusal to tabulate.
pub fn if_tabulated<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::NoTable(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// As [`kept`], and a refusal to tabulate is kept too.
fn remembered<T: Clone>(cell: &OnceLock<Result<T>>, make: impl FnOnce() -> Result<T>) -> Result<T> {
    let settled = || match make() {
        refusal @ Err(Error::NoTable(_)) => Ok(refusal),
        outcome => outcome.map(Ok),
    };
    kept(cell, settled)?.clone()
}

pub fn several_laws() -> Error {
    no_cdf(
        "it is a function of several laws that is not a sum, so it cannot be inverted or truncated",
    )
}

pub fn address(law: &dyn Law) -> usize {
    std::ptr::from_ref(law).cast::<()>().addr()
}

impl Derived {
    /// Of `own`, the nature, `cdf`, `whole` and `uniforms` count. `drawn` are all the laws that a draw
    /// takes uniforms for.
    pub(super) fn new(
        operation: impl Operation + 'static,
        drawn: &[Arc<dyn Law>],
        own: Shape,
    ) -> Self {
        let mut lengths: Vec<usize> = operation.per_draw().iter().map(Values::count).collect();
        lengths.extend(drawn.iter().map(|part| part.shape().period));
        let period = short_period(&lengths);
        let cdfs = operation.parts().into_iter().map(|part| part.shape().cdf);
        let shape = Shape {
            cdf: cdfs.fold(own.cdf.max(Cdf::Pending), Cdf::max),
            gaps: true,
            tails: Tails::Rough,
            period: period.or(lengths.iter().copied().max()).unwrap_or(1),
            periodic: period.is_some() && drawn.iter().all(|part| part.shape().periodic),
            ..own
        };
        Self {
            operation: Box::new(operation),
            shape,
            equal: OnceLock::new(),
            computation: OnceLock::new(),
            groups: OnceLock::new(),
            moments: Mutex::default(),
        }
    }

    /// With the equal law given, so that none is worked out.
    pub fn equal_to(self, law: Arc<dyn Law>) -> Self {
        Self { equal: Ok(law).into(), ..self }
    }

    fn groups(&self) -> Option<&Groups> {
        let find = || {
            let columns = self.per_draw();
            let period = short_period(&columns.iter().map(Values::count).collect::<Vec<_>>())?;
            Groups::of(&columns, 0..period, MOST_TABLES)
        };
        self.groups.get_or_init(find).as_ref()
    }

    /// The first draw that has the same law as this one, unless the draws have too many laws.
    pub(super) fn first_like(&self, draw: usize) -> Option<usize> {
        let Groups { firsts, of_each } = self.groups()?;
        Some(firsts[of_each[draw % of_each.len()] as usize])
    }

    /// Why its cdf is [`Cdf::Absent`].
    fn obstacle(&self, context: &mut Context) -> Error {
        let parts = self.operation.parts();
        let Some(part) = parts.iter().find(|part| part.shape().cdf == Cdf::Absent) else {
            return several_laws();
        };
        match part.resolved(context) {
            Err(Error::NoTable(reason)) if reason.starts_with("it ") => {
                Error::NoTable(format!("a part of {reason}"))
            }
            outcome => outcome.err().unwrap_or_else(|| no_cdf("a part of it has none")),
        }
    }

    fn work_out(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        if self.shape.cdf == Cdf::Absent {
            return Err(self.obstacle(context));
        }
        if self.shape.period == 1 {
            return self.work_out_draw(&mut context.with(Draws::Same(0)));
        }
        if let Some(sum) = self.operation.as_sum(None)? {
            if let Some(law) = sum.simplified(context.path, None)?.as_scaled(context, None)? {
                return Ok(law);
            }
        }
        let groups = self.groups().ok_or_else(|| {
            Error::NoTable(format!(
                "it would take a table for each of over {MOST_TABLES} different sets of values"
            ))
        })?;
        let of_draw = |&draw: &usize| self.work_out_draw(&mut context.with(Draws::Same(draw)));
        let laws = groups.firsts.iter().map(of_draw).collect::<Result<_>>()?;
        Ok(Arc::new(Each::new(laws, groups.numbers())?))
    }

    fn work_out_draw(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        context.host.poll()?;
        let draw = Some(context.draw(0));
        if let Some(sum) = self.operation.as_sum(draw)? {
            if let Some(law) = sum.simplified(context.path, draw)?.as_scaled(context, draw)? {
                return Ok(law);
            }
        }
        match self.computation(context).and_then(|computation| computation.law(context)) {
            Err(refusal @ Error::NoTable(_)) => {
                if_tabulated(self.operation.last_resort(context))?.flatten().ok_or(refusal)
            }
            outcome => outcome,
        }
    }

    /// The equal law of the context's one draw.
    pub(super) fn resolved_draw(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        match self.shape.period {
            1 => self.resolved(context),
            _ => self.work_out_draw(context),
        }
    }

    pub(super) fn computation(&self, context: &mut Context) -> Result<Computation> {
        match self.shape.period {
            1 => remembered(&self.computation, || self.operation.compute(context)),
            _ => self.operation.compute(context),
        }
    }

    /// What `find` gives for the draw `first` of `law`, found only once.
    pub(super) fn shared_moments(
        &self,
        (law, first): (&dyn Law, usize),
        context: &mut Context,
        find: impl FnOnce(&mut Context) -> Result<Moments>,
    ) -> Result<Moments> {
        // The host may come back to this law, so the lock is not held while moments are found.
        let (key, all) = ([address(law), first], || self.moments.lock().ok());
        if let Some([mean, variance]) = all().and_then(|all| all.get(&key).copied()) {
            return Ok(Moments { mean, variance });
        }
        let found = find(&mut context.with(Draws::Same(first)))?;
        all().map(|mut all| all.insert(key, [found.mean, found.variance]));
        Ok(found)
    }

    /// A part's moments may take a quadrature, which is not done again when its draws repeat.
    pub(super) fn moments_of(&self, part: &dyn Law, context: &mut Context) -> Result<Moments> {
        let Shape { period, periodic, .. } = part.shape();
        if !periodic || period > MOST_TABLES || period == self.shape.period {
            return part.moments(context);
        }
        self.shared_moments((part, context.draw(0) % period), context, |c| part.moments(c))
    }
}

impl Law for Derived {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.operation.ends(&|part| part.ends(draw))
    }

    fn hull(&self) -> [f64; 2] {
        self.operation.ends(&|part| part.hull())
    }

    fn per_draw(&self) -> Vec<Values> {
        let of_parts = self.operation.parts().into_iter().flat_map(|part| part.per_draw());
        of_parts.chain(self.operation.per_draw()).filter(|values| values.count() > 1).collect()
    }

    fn resolved(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        remembered(&self.equal, || self.work_out(context))
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        self.operation.moments(self, &mut context.with(Draws::Same(context.draw(0))))
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        match purpose.inverse {
            true => self.resolved(context)?.sampler(context, purpose),
            false => self.operation.sampler(&self, context, purpose),
        }
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.resolved(context)?.density(context, x, log, out)
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.resolved(context)?.mass(context, x, log, out)
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.resolved(context)?.cdf(context, x, scale, out)
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        self.resolved(context)?.quantile(context, p, scale, out)
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.resolved(context)?.invert(context, u, out)
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        self.resolved(context)?.atoms(context, most)
    }
}

/// Whether a law might have an atom at infinity, as far as shows without asking it. A law on a run of
/// whole numbers has none.
pub fn may_be_infinite(law: &dyn Law) -> bool {
    let shape = law.shape();
    if let Some(derived) = crate::core::downcast::<Derived>(law) {
        let of_parts = || derived.operation.parts().iter().any(|part| may_be_infinite(&***part));
        return shape.nature == Nature::Unknown || of_parts();
    }
    let is_count = shape.nature == Nature::Discrete && shape.whole && !shape.gaps;
    shape.nature != Nature::Continuous && !is_count && law.hull().iter().any(|x| x.is_infinite())
}
