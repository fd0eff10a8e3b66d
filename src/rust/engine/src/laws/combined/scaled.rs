//! A law times a number, plus a number. It keeps its law's accuracy and its sampler.

use std::sync::Arc;

use crate::core::moments::KeptMoments;
use crate::core::widest;
use crate::core::Sampler;
use crate::core::{exact_quantiles, tails, Law, Moments, Nature, Purpose, Shape};
use crate::core::{prefer_masses, resolve, Cdf};
use crate::function::Context;
use crate::numeric::column::{common_period, Draws, Values};
use crate::numeric::level::Level;
use crate::numeric::probability::log_if;
use crate::numeric::probability::{exp_unless, Scale};
use crate::numeric::scratch::Scratch;
use crate::numeric::search::{least, Lattice, Problem};
use crate::numeric::simd::Path;
use crate::Result;

/// Below this, the rounding of `1 - u` is over 1e-12 of `u`, so a mirrored law is asked for its
/// tail.
const SMALL: f64 = 1.0 / 8192.0;
/// Mirroring hands a tie between two values to the other one. This much more undoes that, and the
/// slack that a cdf is given.
const PAST_TIES: f64 = 1.0 + 128.0 * f64::EPSILON;

#[derive(Clone)]
pub struct Scaled {
    inner: Arc<dyn Law>,
    /// Never zero.
    scale: Values,
    shift: Values,
    /// The draw of the inner law that stands for all.
    pinned: Option<usize>,
    shape: Shape,
    /// Whether any scale is negative.
    mirrors: bool,
    moments: KeptMoments,
}

impl Scaled {
    pub fn new(inner: Arc<dyn Law>, scale: Values, shift: Values, pinned: Option<usize>) -> Self {
        let (own, numbers) = (inner.shape(), [scale.to_vec(), shift.to_vec()]);
        let lengths = [if pinned.is_some() { 1 } else { own.period }, scale.count(), shift.count()];
        let shape = Shape {
            whole: own.whole && numbers.iter().flatten().all(|x| x.fract() == 0.0),
            gaps: own.gaps || numbers[0].iter().any(|scale| scale.abs() != 1.0),
            period: common_period(lengths),
            periodic: own.periodic || pinned.is_some(),
            ..own
        };
        Self {
            inner,
            scale,
            shift,
            pinned,
            shape,
            moments: KeptMoments::default(),
            mirrors: numbers[0].iter().any(|&scale| scale < 0.0),
        }
    }

    /// A draw's inner law, scale and shift.
    pub fn form(&self, draw: usize) -> (Arc<dyn Law>, f64, f64) {
        (self.inner.clone(), self.scale.at(draw), self.shift.at(draw))
    }

    fn value(&self, draw: usize, x: f64) -> f64 {
        self.scale.at(draw) * x + self.shift.at(draw)
    }

    fn inner_context<'a>(&self, context: &'a mut Context) -> Context<'a> {
        context.with(self.pinned.map_or(context.draws, Draws::Same))
    }

    fn is_mirrored(&self, context: &Context, row: usize) -> bool {
        self.scale.at(context.draw(row)) < 0.0
    }

    /// The inner law's values that would give `y`, to within rounding.
    fn undone<'a>(&'a self, draws: Draws<'a>, y: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let undo = move |draw, y: f64| (y - self.shift.at(draw)) / self.scale.at(draw);
        y.iter().enumerate().map(move |(row, &y)| undo(draws.at(row), y))
    }

    /// For each `y`, the last place of the inner law before its values pass `y`. Where there may be
    /// atoms that is found to the last double, since division would round past some.
    fn places(&self, context: &Context, y: &[f64]) -> Result<Vec<f64>> {
        let guesses = self.undone(context.draws, y);
        if self.shape.nature == Nature::Continuous {
            return Ok(guesses.collect());
        }
        let problems: Vec<Problem> = guesses
            .map(|guess| Problem { guess, lower: f64::NEG_INFINITY, upper: f64::INFINITY })
            .collect();
        let whole = self.inner.shape().whole;
        let firsts = least(
            &problems,
            if whole { Lattice::WholeNumbers } else { Lattice::Doubles },
            |x, rows| {
                let passes = |(&x, &row): (&f64, &usize)| {
                    let draw = context.draw(row);
                    if (self.value(draw, x) > y[row]) == (self.scale.at(draw) > 0.0) {
                        1.0
                    } else {
                        -1.0
                    }
                };
                Ok(x.iter().zip(rows).map(passes).collect())
            },
        )?;
        let before = |x: f64| if whole { x.next_down().floor() } else { x.next_down() };
        Ok(firsts.into_iter().map(before).collect())
    }

    /// Turns the inner law's values into this one's.
    fn apply(&self, context: &Context, out: &mut [f64]) {
        let [scale, shift] =
            [&self.scale, &self.shift].map(|values| values.lanes(context.draws, out.len()));
        let (scale, shift) = (scale.column(), shift.column());
        match scale.fixed().zip(shift.fixed()) {
            Some((scale, shift)) => {
                vectorize!(context.path, out.iter_mut().for_each(|x| *x = scale * *x + shift))
            }
            None => {
                out.iter_mut().enumerate().for_each(|(i, x)| *x = scale.at(i) * *x + shift.at(i))
            }
        }
    }

    /// Inverts by `map`, which does so for the inner law.
    fn invert_by(
        &self,
        context: &mut Context,
        u: &[f64],
        out: &mut [f64],
        map: impl FnOnce(&mut Context, &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        if !self.mirrors {
            map(&mut self.inner_context(context), u, out)?;
            self.apply(context, out);
            return Ok(());
        }
        let factor = if self.shape.nature == Nature::Continuous { 1.0 } else { PAST_TIES };
        let (scale, mut own) = (self.scale.lanes(context.draws, u.len()), Scratch::new(u.len()));
        let scale = scale.column();
        let small = vectorize!(context.path, {
            let mut small = 0;
            for (i, (own, &u)) in own.iter_mut().zip(u).enumerate() {
                *own = if scale.at(i) > 0.0 { u } else { factor * (1.0 - u.max(SMALL)) };
                small += u64::from(u < SMALL);
            }
            small
        });
        map(&mut self.inner_context(context), &own, out)?;
        self.apply(context, out);
        if small > 0 {
            let rows: Vec<usize> =
                (0..u.len()).filter(|&i| u[i] < SMALL && scale.at(i) < 0.0).collect();
            let found = context.on_rows(
                &rows,
                |i| u[i],
                |c, u, out| self.quantile(c, u, Scale::LOWER, out),
            )?;
            rows.into_iter().zip(found).for_each(|(i, x)| out[i] = x);
        }
        Ok(())
    }

    /// Has the inner law `answer` on the scale that matches, which is the other tail where
    /// mirrored.
    fn by_sides(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
        answer: impl Fn(&mut Context, &[f64], Scale, &mut [f64]) -> Result<()>,
    ) -> Result<()> {
        for (side, scale) in [(false, scale), (true, scale.other_tail())] {
            let rows: Vec<usize> =
                (0..p.len()).filter(|&i| self.is_mirrored(context, i) == side).collect();
            let found = self.inner_context(context).on_rows(
                &rows,
                |i| p[i],
                |c, p, out| answer(c, p, scale, out),
            )?;
            rows.into_iter().zip(found).for_each(|(i, x)| out[i] = x);
        }
        Ok(())
    }
}

impl Law for Scaled {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        let [a, b] = self.inner.ends(self.pinned.unwrap_or(draw)).map(|x| self.value(draw, x));
        [a.min(b), a.max(b)]
    }

    fn density(&self, context: &mut Context, y: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        if self.shape.nature == Nature::Discrete {
            return self.mass(context, y, log, out);
        }
        let x: Vec<f64> = self.undone(context.draws, y).collect();
        self.inner.density(&mut self.inner_context(context), &x, true, out)?;
        for (row, out) in out.iter_mut().enumerate() {
            *out = exp_unless(log, *out - self.scale.at(context.draw(row)).abs().ln());
        }
        if self.shape.nature != Nature::Continuous {
            let mut masses = vec![0.0; y.len()];
            self.mass(context, y, log, &mut masses)?;
            prefer_masses(&masses, log, out);
        }
        Ok(())
    }

    fn mass(&self, context: &mut Context, y: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        // A step of the cdf this small may be the rounding of its continuous part.
        const LEAST_STEP: f64 = 1e-12;
        let (whole, nature) = (self.inner.shape().whole, self.shape.nature);
        if nature == Nature::Continuous {
            out.fill(log_if(log, 0.0));
            return Ok(());
        }
        let x: Vec<f64> =
            self.undone(context.draws, y).map(|x| if whole { x.round() } else { x }).collect();
        self.inner.mass(&mut self.inner_context(context), &x, log, out)?;
        for row in (0..y.len()).filter(|&row| self.value(context.draw(row), x[row]) != y[row]) {
            out[row] = log_if(log, 0.0);
        }
        if whole {
            return Ok(());
        }
        // Several doubles may have one value, and then the step of the cdf has what they add.
        let before: Vec<f64> = y.iter().map(|y| y.next_down()).collect();
        let lower = tails(self, context, y, |_| false, false)?;
        let [at, below] = [y, &before].map(|y| tails(self, context, y, |i| lower[i] > 0.5, false));
        let least = if nature == Nature::Discrete { 0.0 } else { LEAST_STEP };
        for ((out, at), below) in out.iter_mut().zip(at?).zip(below?) {
            let (step, found) = ((at - below).abs(), if log { out.exp() } else { *out });
            if step > least && (found == 0.0 || step > found + LEAST_STEP) {
                *out = log_if(log, step);
            }
        }
        Ok(())
    }

    fn cdf(&self, context: &mut Context, y: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let x = self.places(context, y)?;
        self.by_sides(context, &x, scale, out, |c, x, scale, out| {
            self.inner.cdf(c, x, scale, out)
        })?;
        // Mirrored, no place of the inner law lies below an atom at minus infinity.
        let all = scale.of_level(Level::ONE);
        out.iter_mut().zip(y).filter(|(_, &y)| y == f64::INFINITY).for_each(|(p, _)| *p = all);
        Ok(())
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        if self.mirrors && self.shape.nature != Nature::Continuous {
            return exact_quantiles(self, context, p, scale, out);
        }
        self.by_sides(context, p, scale, out, |c, p, scale, out| {
            self.inner.quantile(c, p, scale, out)
        })?;
        self.apply(context, out);
        Ok(())
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.by_sides(context, p, scale, out, |c, p, scale, out| {
            self.inner.guess(c, p, scale, out)
        })?;
        self.apply(context, out);
        Ok(())
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let own = self.moments.of(&*self.inner, &mut self.inner_context(context))?;
        let draw = context.draw(0);
        Ok(Moments {
            mean: own.mean.map(|mean| self.value(draw, mean)),
            variance: own.variance.map(|variance| self.scale.at(draw).powi(2) * variance),
        })
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        if purpose.inverse && self.shape.cdf != Cdf::Known {
            return self.resolved(context)?.sampler(context, purpose);
        }
        let inner = self.inner.clone().sampler(&mut self.inner_context(context), purpose)?;
        let law = Self { mirrors: self.mirrors && purpose.inverse, ..Self::clone(&self) };
        Ok(Box::new(Moved { law, inner }))
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.invert_by(context, u, out, |context, u, out| self.inner.invert(context, u, out))
    }

    fn hull(&self) -> [f64; 2] {
        let inner = self.pinned.map_or_else(|| self.inner.hull(), |draw| self.inner.ends(draw));
        let [scales, shifts] = [&self.scale, &self.shift].map(|x| x.extent(Path::Portable).0);
        let [least, most] = widest(scales.into_iter().flat_map(|k| inner.map(|x| [k * x; 2])));
        [least + shifts[0], most + shifts[1]]
    }

    fn per_draw(&self) -> Vec<Values> {
        let inner = if self.pinned.is_some() { Vec::new() } else { self.inner.per_draw() };
        [inner, vec![self.scale.clone(), self.shift.clone()]].concat()
    }

    fn resolved(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        let inner = resolve(&self.inner, context)?;
        Ok(Arc::new(Self::new(inner, self.scale.clone(), self.shift.clone(), self.pinned)))
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        let (_, scale, shift) = self.form(context.draw(0));
        let [a, b] = bounds.map(|y| (y - shift) / scale);
        // Rounding could move a bound past an atom.
        if self.shape.nature != Nature::Continuous {
            return Ok(None);
        }
        let inner = self.inner.refitted(&mut self.inner_context(context), [a.min(b), a.max(b)])?;
        let moved = |inner| Self::new(inner, Values::Fixed(scale), Values::Fixed(shift), None);
        Ok(inner.map(|inner| Arc::new(moved(inner)) as _))
    }

    fn log_normaliser(&self) -> Option<f64> {
        self.inner.log_normaliser()
    }

    fn knots(&self, draw: usize) -> Vec<f64> {
        let knots = self.inner.knots(self.pinned.unwrap_or(draw));
        knots.into_iter().map(|x| self.value(draw, x)).collect()
    }

    fn floors(&self) -> [f64; 2] {
        match (self.inner.floors(), self.mirrors, self.scale.count()) {
            (floors, false, _) => floors,
            ([lower, upper], true, 1) => [upper, lower],
            ([lower, upper], true, _) => [lower.max(upper); 2],
        }
    }

    fn u_error(&self) -> f64 {
        self.inner.u_error()
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        let mut atoms = self.inner.atoms(&mut self.inner_context(context), most)?;
        for atoms in atoms.iter_mut() {
            atoms.iter_mut().for_each(|x| *x = self.value(context.draw(0), *x));
            atoms.sort_by(f64::total_cmp);
            atoms.dedup();
        }
        Ok(atoms)
    }
}

struct Moved {
    law: Scaled,
    inner: Box<dyn Sampler>,
}

impl Sampler for Moved {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.law.invert_by(context, u, out, |context, u, out| self.inner.map(context, u, out))
    }

    fn uniforms(&self) -> usize {
        self.inner.uniforms()
    }

    fn calls_back(&self) -> bool {
        self.inner.calls_back()
    }
}
