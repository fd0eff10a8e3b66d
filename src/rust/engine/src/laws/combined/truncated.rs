//! A law conditioned on lying between two bounds, both included, which recycle over the draws.

use std::sync::{Arc, OnceLock};

use crate::core::by_nearer_tail;
use crate::core::downcast;
use crate::core::tails;
use crate::core::Sampler;
use crate::core::{complete, inverse_sampler, Law, Purpose, Shape, Tails, SEARCH_COST};
use crate::core::{log_between, open_end};
use crate::core::{log_mass_between, resolve, Nature};
use crate::error::refuse_element;
use crate::error::Class;
use crate::function::Context;
use crate::numeric::column::checked_period;
use crate::numeric::column::{blocks, Draws, Lanes, Values};
use crate::numeric::probability::{exp_unless, log_sum, Scale};
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::{Error, Result};

/// The logarithm of the least mass that can be kept. Below it, the logarithm itself rounds too much.
const LEAST_PRECISE: f64 = -1e9;
/// A cdf that is only good to some absolute error cannot tell the shape of a smaller part than this.
const LEAST_ROUGH: f64 = 1e-4;
/// Nanoseconds that mapping a uniform into the kept part adds to a kernel, roughly.
const MAPPING_COST: f64 = 2.0;

/// What is kept must be this many times the floor of a tail that it reaches into. That leaves the
/// promised digits, since a floor is itself ten times too cautious.
const ABOVE_FLOOR: f64 = 1e9;

/// A law that is the same for all draws, between two bounds, and the logarithm of the mass that they
/// keep. It is made afresh where that keeps more digits. `None` if they keep none to speak of.
pub fn between(
    law: &Arc<dyn Law>,
    context: &mut Context,
    bounds: [f64; 2],
) -> Result<Option<(Arc<dyn Law>, f64)>> {
    let (law, [lower, upper]) = (resolve(law, context)?, bounds);
    let ends = law.ends(0);
    if lower > ends[1] || upper < ends[0] {
        return Ok(None);
    }
    let refitted = match law.refitted(context, bounds) {
        Err(Error::NoMass(_) | Error::Refusal(Class::NoMass, _)) => return Ok(None),
        outcome => outcome?,
    };
    // A density knows the mass of a far part better than its cdf does.
    let normalisers =
        refitted.as_ref().and_then(|part| part.log_normaliser()).zip(law.log_normaliser());
    let log_mass = match normalisers.filter(|_| law.shape().nature != Nature::Discrete) {
        Some((part, whole)) => part - whole,
        None => log_mass_between(&*law, context, &[lower], &[upper])?[0],
    };
    let part = refitted.map_or_else(|| conditioned(context.path, law, bounds, log_mass), Ok)?;
    Ok((log_mass > f64::NEG_INFINITY).then_some((part, log_mass)))
}

/// The law between bounds that keep this much of it. Bounds on bounds do not nest.
fn conditioned(
    path: Path,
    law: Arc<dyn Law>,
    [from, to]: [f64; 2],
    log_mass: f64,
) -> Result<Arc<dyn Law>> {
    let floors = law.floors().map(|floor| (floor.ln() - log_mass).exp().min(1.0));
    let (inner, [lower, upper]) = match downcast::<Truncated>(&*law) {
        Some(cut) => (cut.inner.clone(), cut.cuts(0)),
        None => (law, [from, to]),
    };
    let bounds = [lower.max(from), upper.min(to)].map(Values::Fixed);
    Ok(Arc::new(Truncated { floors, ..Truncated::new(path, inner, bounds)? }))
}

pub struct Truncated {
    inner: Arc<dyn Law>,
    bounds: [Values; 2],
    /// The least and greatest value of each bound.
    extents: [[f64; 2]; 2],
    shape: Shape,
    floors: [f64; 2],
    /// The logarithm of the mass kept, if that is the same for all draws.
    log_mass: OnceLock<f64>,
}

impl Truncated {
    /// Whether the bounds leave any mass shows when that is first needed, or by
    /// [`Self::check_mass`]. The cdf of `inner` must be known.
    pub fn new(path: Path, inner: Arc<dyn Law>, bounds: [Values; 2]) -> Result<Self> {
        let own = inner.shape();
        let shape = Shape {
            period: checked_period([own.period, bounds[0].count(), bounds[1].count()])?,
            // The difference of two values of the cdf rounds more than one does.
            slack: 8.0 * own.slack,
            cost: own.cost + MAPPING_COST,
            uniforms: 1,
            ..own
        };
        let extents = bounds.each_ref().map(|bound| bound.extent(path).0);
        let law = Self {
            floors: inner.floors(),
            inner,
            bounds,
            extents,
            shape,
            log_mass: OnceLock::new(),
        };
        law.check_order(path)?;
        Ok(law)
    }

    /// Whether the bounds plainly cut nothing from any draw.
    pub fn is_idle(&self) -> bool {
        let [lower, upper] = self.inner.hull();
        self.extents[0][1] <= lower && self.extents[1][0] >= upper
    }

    fn check_order(&self, path: Path) -> Result<()> {
        let [lower, upper] = &self.bounds;
        let refuse = |name, words, values: &Values, period, bad: &dyn Fn(usize) -> bool| {
            let draw = (0..period).find(|&draw| bad(draw)).unwrap_or(0);
            Err(refuse_element(name, words, draw, period, values.at(draw)))
        };
        let is_bad = |x: f64, end: f64| x.is_nan() || x == end;
        if is_bad(self.extents[0][1], f64::INFINITY) {
            let bad = |draw| is_bad(lower.at(draw), f64::INFINITY);
            return refuse("lower", "a number below Inf", lower, lower.count(), &bad);
        }
        if is_bad(self.extents[1][0], f64::NEG_INFINITY) {
            let bad = |draw| is_bad(upper.at(draw), f64::NEG_INFINITY);
            return refuse("upper", "a number above -Inf", upper, upper.count(), &bad);
        }
        let period = checked_period([lower.count(), upper.count()])?;
        let crossed = |(first, len): (usize, usize)| {
            let [a, b] = [lower, upper].map(|bound| bound.lanes(Draws::From(first), len));
            let (a, b, marks) = (a.column(), b.column(), &mut *Scratch::new(len));
            lanes!(path, _F, marks, [a, b], |_, [a, b]| f64::from(a > b));
            vectorize!(path, marks.iter().fold(0, |any, mark| any | mark.to_bits()) != 0)
        };
        if self.extents[0][1] > self.extents[1][0] && blocks(period).any(crossed) {
            let bad = |draw| lower.at(draw) > upper.at(draw);
            return refuse("lower", "at most `upper`", lower, period, &bad);
        }
        Ok(())
    }

    /// The bounds of a draw: whole for a law of whole numbers, and infinite if they cut nothing,
    /// which also keeps any atom that lies on them.
    pub fn cuts(&self, draw: usize) -> [f64; 2] {
        let [least, most] = self.inner.ends(draw);
        let [lower, upper] = self.bounds.each_ref().map(|bound| bound.at(draw));
        let [lower, upper] =
            if self.shape.whole { [lower.ceil(), upper.floor()] } else { [lower, upper] };
        [
            if lower <= least { f64::NEG_INFINITY } else { lower },
            if upper >= most { f64::INFINITY } else { upper },
        ]
    }

    /// The bounds of each row as `(a, b]`.
    fn intervals(&self, context: &Context, len: usize) -> (Vec<f64>, Vec<f64>) {
        let cuts = (0..len).map(|row| self.cuts(context.draw(row)));
        cuts.map(|[lower, upper]| (open_end(&*self.inner, lower), upper)).unzip()
    }

    /// The logarithm of the mass kept for each row. Fails if there is too little.
    fn log_masses(&self, context: &mut Context, len: usize) -> Result<Vec<f64>> {
        if let Some(&log_mass) = self.log_mass.get() {
            return Ok(vec![log_mass; len]);
        }
        let alike = self.shape.period == 1 || matches!(context.draws, Draws::Same(_));
        let (a, b) = self.intervals(context, if alike { len.min(1) } else { len });
        let mut logs = log_between(&*self.inner, context, &a, &b)?;
        let least =
            if self.shape.tails == Tails::Precise { LEAST_PRECISE } else { LEAST_ROUGH.ln() };
        let mut faint = logs.iter().position(|log| log.is_nan() || *log < least);
        let floors = self.inner.floors().map(|floor| (ABOVE_FLOOR * floor).ln());
        for row in (0..logs.len()).filter(|&row| logs[row] < floors[0].max(floors[1])) {
            // Only the floor of the tail that it lies in counts.
            let context = &mut context.with(Draws::Same(context.draw(row)));
            let below = tails(&*self.inner, context, &[a[row]], |_| false, false)?[0];
            faint = faint.or((logs[row] < floors[usize::from(below > 0.5)]).then_some(row));
        }
        if let Some(row) = faint {
            return Err(Error::NoMass(self.bounds.each_ref().map(|b| b.at(context.draw(row)))));
        }
        if let (true, Some(&log_mass)) = (alike, logs.first()) {
            logs.resize(len, log_mass);
            if self.shape.period == 1 {
                self.log_mass.get_or_init(|| log_mass);
            }
        }
        Ok(logs)
    }

    /// Fails unless the bounds leave mass for every draw.
    pub fn check_mass(&self, context: &mut Context) -> Result<()> {
        blocks(self.shape.period).try_for_each(|(first, len)| {
            context.host.poll()?;
            // A kernel that vouches for a median has found mass.
            let (context, u, mut x) =
                (&mut context.with(Draws::From(first)), vec![0.5; len], vec![0.0; len]);
            self.by_kernel(context, &u, &mut x);
            complete(context, &u, &mut x, |context, u, _| {
                self.log_masses(context, u.len()).map(drop)
            })
        })
    }

    /// The logarithm of the share of the kept mass that lies below each point, or above it.
    fn log_share(
        &self,
        context: &mut Context,
        x: &[f64],
        lower_tail: bool,
        out: &mut [f64],
    ) -> Result<()> {
        let masses = self.log_masses(context, x.len())?;
        let (a, b) = self.intervals(context, x.len());
        let inside = |(i, &x): (usize, &f64)| {
            if self.shape.whole { x.floor() } else { x }.max(a[i]).min(b[i]).max(f64::MIN)
        };
        let x: Vec<f64> = x.iter().enumerate().map(inside).collect();
        let (from, to) = if lower_tail { (&a, &x) } else { (&x, &b) };
        let parts = log_between(&*self.inner, context, from, to)?;
        for ((out, part), mass) in out.iter_mut().zip(parts).zip(masses) {
            *out = if part > mass { 0.0 } else { part - mass };
        }
        Ok(())
    }

    fn by_kernel(&self, context: &mut Context, u: &[f64], out: &mut [f64]) {
        let path = context.path;
        let [lower, upper] =
            self.bounds.each_ref().map(|bound| bound.lanes(context.draws, u.len()));
        let mut bounds = [lower.column(), upper.column()];
        let rounded: [Lanes; 2];
        if self.shape.whole {
            rounded = [
                derived!(path, _F, [bounds[0]], |[x]| x.ceil()),
                derived!(path, _F, [bounds[1]], |[x]| x.floor()),
            ];
            bounds = rounded.each_ref().map(Lanes::column);
        }
        self.inner.invert_between(context, bounds, u, out);
    }

    fn conditioned(&self, context: &mut Context, x: &[f64], logs: &mut [f64]) -> Result<()> {
        for (row, mass) in self.log_masses(context, x.len())?.into_iter().enumerate() {
            let [lower, upper] = self.bounds.each_ref().map(|bound| bound.at(context.draw(row)));
            logs[row] =
                if x[row] < lower || x[row] > upper { f64::NEG_INFINITY } else { logs[row] - mass };
        }
        Ok(())
    }
}

impl Law for Truncated {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        let (ends, cuts) = (self.inner.ends(draw), self.cuts(draw));
        [ends[0].max(cuts[0]), ends[1].min(cuts[1])]
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.inner.density(context, x, true, out)?;
        self.conditioned(context, x, out)?;
        out.iter_mut().for_each(|value| *value = exp_unless(log, *value));
        Ok(())
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.inner.mass(context, x, true, out)?;
        self.conditioned(context, x, out)?;
        out.iter_mut().for_each(|value| *value = exp_unless(log, *value));
        Ok(())
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let tail = |context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]| {
            self.log_share(context, x, scale.lower_tail, out)?;
            out.iter_mut().for_each(|value| *value = exp_unless(scale.log, *value));
            Ok(())
        };
        // Only a logarithm, or the edge between two atoms, needs the last digits near 1.
        match scale.log || self.shape.slack > 0.0 {
            true => by_nearer_tail(context, (x, scale), out, tail),
            false => tail(context, x, scale, out),
        }
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        self.log_masses(context, p.len())?;
        crate::core::exact_quantiles(self, context, p, scale, out)
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        let mut law = self;
        // Whether a table pays depends on whether there is a kernel for these bounds. A few draws
        // would not pay for one either way.
        if purpose.steady || purpose.draws >= 100.0 {
            let mut x = [0.0; 2];
            law.by_kernel(&mut context.with(Draws::Same(0)), &[1e-3, 1.0 - 1e-3], &mut x);
            if x[0].is_nan() || x[1].is_nan() {
                let (inner, bounds) = (law.inner.clone(), law.bounds.clone());
                let shape = Shape { cost: SEARCH_COST, ..law.shape };
                law =
                    Arc::new(Self { inner, bounds, shape, log_mass: law.log_mass.clone(), ..*law });
            }
        }
        inverse_sampler(law, context, purpose)
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.by_kernel(context, u, out);
        complete(context, u, out, |context, u, out| self.quantile(context, u, Scale::LOWER, out))
    }

    fn quick_log_density(&self, context: &mut Context, x: &[f64], out: &mut [f64]) -> Result<()> {
        self.inner.quick_log_density(context, x, out)?;
        self.conditioned(context, x, out)
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        if self.shape.whole && !self.shape.gaps {
            return crate::core::quantile::whole_numbers_reached(self, context, most);
        }
        let [lower, upper] = self.ends(context.draw(0));
        let mut atoms = self.inner.atoms(context, most)?;
        atoms.iter_mut().for_each(|atoms| atoms.retain(|x| (lower..=upper).contains(x)));
        Ok(atoms)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let masses = self.log_masses(context, p.len())?;
        let (a, b) = self.intervals(context, p.len());
        let [mut below, mut above] = [(); 2].map(|()| vec![0.0; p.len()]);
        self.inner.cdf(context, &a, Scale::LOG_LOWER, &mut below)?;
        self.inner.cdf(context, &b, Scale::LOG_UPPER, &mut above)?;
        for i in 0..p.len() {
            let tail = scale.tail(p[i]);
            below[i] = log_sum(below[i], tail.log_on(false) + masses[i]).min(0.0);
            above[i] = log_sum(above[i], tail.log_on(true) + masses[i]).min(0.0);
        }
        for (scale, logs) in [(Scale::LOG_LOWER, &below), (Scale::LOG_UPPER, &above)] {
            let rows: Vec<usize> =
                (0..p.len()).filter(|&i| (below[i] <= above[i]) == scale.lower_tail).collect();
            let found = context.on_rows(
                &rows,
                |i| logs[i],
                |c, p, out| self.inner.guess(c, p, scale, out),
            )?;
            rows.into_iter().zip(found).for_each(|(i, x)| out[i] = x);
        }
        Ok(())
    }

    fn per_draw(&self) -> Vec<Values> {
        [self.inner.per_draw(), self.bounds.to_vec()].concat()
    }

    fn refitted(
        &self,
        context: &mut Context,
        [from, to]: [f64; 2],
    ) -> Result<Option<Arc<dyn Law>>> {
        let [lower, upper] = self.bounds.each_ref().map(|bound| bound.at(context.draw(0)));
        if from > upper || to < lower {
            return Err(Error::NoMass([from, to]));
        }
        self.inner.refitted(context, [lower.max(from), upper.min(to)])
    }

    fn knots(&self, draw: usize) -> Vec<f64> {
        self.inner.knots(draw)
    }

    fn floors(&self) -> [f64; 2] {
        self.floors
    }

    fn u_error(&self) -> f64 {
        self.inner.u_error()
    }

    fn hull(&self) -> [f64; 2] {
        let [lower, upper] = self.inner.hull();
        [lower.max(self.extents[0][0]), upper.min(self.extents[1][1])]
    }
}
