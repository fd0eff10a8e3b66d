//! Brings a sum to as few terms as can be, and finds an equal law where that needs no table.
//!
//! Each step is for one draw, or with `None` for all draws at once.

use std::collections::HashMap;
use std::sync::Arc;

use super::closed::add_families;
use super::derived::{address, if_tabulated, Derived, Operation, MOST_TABLES};
use super::{Term, WeightedSum};
use crate::core::{downcast, no_cdf, resolve, Law, Nature};
use crate::function::Context;
use crate::laws::combined::{Mixture, Scaled, Weights};
use crate::laws::Listed;
use crate::numeric::column::Values;
use crate::numeric::simd::Path;
use crate::Result;

/// A discrete law with more values than this is used as it is, and not as a list.
const SHORT_LIST: f64 = 1e5;

/// The law as a weighted sum of others, if it is one.
pub fn as_sum(law: &dyn Law, draw: Option<usize>) -> Result<Option<WeightedSum>> {
    if let Some((scaled, draw)) = downcast::<Scaled>(law).zip(draw) {
        let (law, coef, shift) = scaled.form(draw);
        return Ok(Some(WeightedSum { terms: vec![Term { law, coef, times: 1 }], shift }));
    }
    downcast::<Derived>(law).map_or(Ok(None), |law| law.operation.as_sum(draw))
}

fn scaled(law: Arc<dyn Law>, scale: f64, shift: f64, draw: Option<usize>) -> Arc<dyn Law> {
    let pinned = draw.filter(|_| law.shape().period > 1);
    if scale == 1.0 && shift == 0.0 && pinned.is_none() {
        return law;
    }
    Arc::new(Scaled::new(law, Values::Fixed(scale), Values::Fixed(shift), pinned))
}

impl WeightedSum {
    /// With no sum or constant among its terms, and one term for the copies of a law and for the
    /// members of a family that add up to another.
    pub(super) fn simplified(&self, path: Path, draw: Option<usize>) -> Result<Self> {
        let mut opened = Self::default();
        opened.take_in(self, (1.0, 1), draw)?;
        if !opened.terms.iter().map(|term| term.coef).chain([opened.shift]).all(f64::is_finite) {
            return Err(no_cdf("a coefficient or shift of it overflows"));
        }
        let (mut places, mut terms) = (HashMap::new(), Vec::<Term>::new());
        for term in opened.used() {
            let key = (address(&*term.law), term.coef.to_bits());
            let place = *places.entry(key).or_insert(terms.len());
            match terms.get_mut(place) {
                Some(first) => first.times = first.times.saturating_add(term.times),
                None => terms.push(term.clone()),
            }
        }
        Ok(Self { terms: add_families(path, terms, draw), shift: opened.shift })
    }

    /// Adds so many copies of a multiple of `other`.
    fn take_in(
        &mut self,
        other: &Self,
        (factor, copies): (f64, usize),
        draw: Option<usize>,
    ) -> Result<()> {
        for term in other.used() {
            let (coef, times) = (factor * term.coef, copies.saturating_mul(term.times));
            if let Some(inner) = as_sum(&*term.law, draw)? {
                self.take_in(&inner, (coef, times), draw)?;
                continue;
            }
            match draw.map_or_else(|| term.law.hull(), |draw| term.law.ends(draw)) {
                [x, upper] if x == upper && x.is_finite() => self.shift += coef * times as f64 * x,
                _ => self.terms.push(Term { law: term.law.clone(), coef, times }),
            }
        }
        self.shift += factor * copies as f64 * other.shift;
        Ok(())
    }

    /// One term needs no table of its own. A short list of fractions gets one, to have its values tidy.
    pub(super) fn as_scaled(
        &self,
        context: &mut Context,
        draw: Option<usize>,
    ) -> Result<Option<Arc<dyn Law>>> {
        let [Term { ref law, coef, times: 1 }] = self.terms[..] else { return Ok(None) };
        let part = resolve(law, context)?;
        let law = scaled(part.clone(), coef, self.shift, draw);
        let (shape, is_moved) = (law.shape(), coef != 1.0 || self.shift != 0.0);
        let has_fractions = shape.nature == Nature::Discrete && !shape.whole;
        let is_listed = is_moved
            && has_fractions
            && draw.is_some()
            && part.atoms(context, SHORT_LIST)?.is_some();
        Ok((!is_listed).then_some(law))
    }

    /// One term with too many values to list, plus discrete ones with few, is a mixture of its copies.
    pub(super) fn as_shifted_copies(&self, context: &mut Context) -> Result<Option<Arc<dyn Law>>> {
        let (mut endless, mut rest) = (Vec::new(), Self { terms: Vec::new(), shift: self.shift });
        for term in &self.terms {
            let Some(law) = if_tabulated(resolve(&term.law, context))? else { return Ok(None) };
            if law.shape().nature != Nature::Discrete {
                return Ok(None);
            }
            match law.atoms(context, SHORT_LIST)? {
                Some(_) => rest.terms.push(term.clone()),
                None => endless.push(Term { law, ..*term }),
            }
        }
        let [Term { ref law, coef, times: 1 }] = endless[..] else { return Ok(None) };
        let shifts = rest.compute(context)?.measure;
        if shifts.atoms.points.len() > MOST_TABLES {
            return Ok(None);
        }
        let copy = |&shift: &f64| match shift.is_finite() {
            true => Ok(scaled(law.clone(), coef, shift, Some(context.draw(0)))),
            false => Ok(Arc::new(Listed::new(vec![shift], vec![1.0], None)?) as _),
        };
        let copies = shifts.atoms.points.iter().map(copy).collect::<Result<_>>()?;
        let weights = Weights::Fixed(shifts.atoms.masses.clone());
        Ok(Some(Arc::new(Mixture::new(copies, weights, super::computation::PROMISE)?)))
    }
}
