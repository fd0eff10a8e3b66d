//! What a family's parameters may be.

use std::sync::Arc;

use crate::core::{resolve, Law, Nature};
use crate::error::{refuse_element, Short};
use crate::function::Context;
use crate::numeric::column::{Draws, Values};
use crate::numeric::simd::Path;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Range {
    words: &'static str,
    ends: [f64; 2],
    whole: bool,
}

const fn range(words: &'static str, least: f64, most: f64) -> Range {
    Range { words, ends: [least, most], whole: false }
}

const fn whole(words: &'static str, least: f64, most: f64) -> Range {
    Range { whole: true, ..range(words, least, most) }
}

/// From here on, the doubles skip whole numbers.
const TWO_53: f64 = 9_007_199_254_740_992.0;
/// The least number whose reciprocal is finite, rounded up.
const INVERTIBLE: f64 = 1e-308;

pub const REAL: Range = range("a finite number", f64::MIN, f64::MAX);
pub const POSITIVE: Range = range("positive and finite", INVERTIBLE, f64::MAX);
pub const SIZE: Range = range("finite and not negative", 0.0, f64::MAX);
pub const UNLIMITED_SIZE: Range = range("zero or more", 0.0, f64::INFINITY);
pub const FREEDOM: Range = range("positive", INVERTIBLE, f64::INFINITY);
pub const PROBABILITY: Range = range("between 0 and 1", 0.0, 1.0);
pub const CHANCE: Range = range("above 0 and at most 1", 1e-300, 1.0);
pub const FRACTION: Range = range("strictly between 0 and 1", 1e-300, 1f64.next_down());
pub const ABOVE_ONE: Range = range("above 1 and finite", 1f64.next_up(), f64::MAX);
pub const FROM_TWO: Range = range("at least 2", 2.0, f64::INFINITY);
pub const COUNT: Range = whole("a whole number, not negative", 0.0, f64::MAX);
pub const NATURAL: Range = whole("a whole number, at least 1", 1.0, f64::MAX);
pub const WHOLE: Range = whole("a whole number within 2^53", -TWO_53, TWO_53);

#[derive(Clone, Copy)]
pub struct Parameter {
    pub name: &'static str,
    range: Range,
    /// `None` if it must be given, and NaN if it may be left out.
    default: Option<f64>,
}

pub const fn required(name: &'static str, range: Range) -> Parameter {
    Parameter { name, range, default: None }
}

pub const fn usually(name: &'static str, range: Range, default: f64) -> Parameter {
    Parameter { name, range, default: Some(default) }
}

pub const fn optional(name: &'static str, range: Range) -> Parameter {
    usually(name, range, f64::NAN)
}

/// As in R, `100 * 0.07` will do for 7.
fn is_nearly_whole(x: f64) -> bool {
    (x - x.round()).abs() <= 1e-7f64.max(1e-12 * x.abs())
}

/// Whether a law gives `x` in earnest, and not only by overflow or at a uniform of 0 or 1.
fn may_be_atom(law: &Arc<dyn Law>, context: &mut Context, x: f64) -> Result<bool> {
    let mut mass = [1.0];
    match resolve(law, context) {
        Err(Error::NoTable(_)) => {}
        law => law?.mass(context, &[x], false, &mut mass)?,
    }
    Ok(mass[0] > 0.0)
}

impl Parameter {
    /// The values to use, with the least and the greatest of them.
    pub fn check(
        &self,
        path: Path,
        family: &str,
        given: Option<Values>,
    ) -> Result<(Values, [f64; 2])> {
        let Some(values) = given else {
            let default = self.default.ok_or_else(|| self.missing(family))?;
            return Ok((Values::Fixed(default), [default; 2]));
        };
        let Range { words, ends: [least, most], whole } = self.range;
        let (extent, all_whole) = values.extent(path);
        if extent[0] >= least && extent[1] <= most && (all_whole || !whole) {
            return Ok((values, extent));
        }
        let fits = |x: f64| x >= least && x <= most && (!whole || is_nearly_whole(x));
        if let Some(i) = (0..values.count()).find(|&i| !fits(values.at(i))) {
            return Err(refuse_element(self.name, words, i, values.count(), values.at(i)));
        }
        let rounded: Vec<f64> = values.to_vec().into_iter().map(f64::round).collect();
        Ok((rounded.into(), extent.map(f64::round)))
    }

    pub fn default_value(&self) -> f64 {
        self.default.unwrap_or(f64::NAN)
    }

    /// The value in range that is nearest to `x`.
    pub fn nearest(&self, x: f64) -> f64 {
        x.clamp(self.range.ends[0], self.range.ends[1])
    }

    /// Whether `x` is in range, or on an open end of it that `law` reaches only by rounding.
    fn allows(&self, law: &dyn Law, x: f64) -> bool {
        let Range { ends: [least, most], whole, .. } = self.range;
        let on_end = x.is_infinite() && self.nearest(x).abs() >= TWO_53
            || law.shape().nature != Nature::Discrete
                && (x - self.nearest(x)).abs() <= x.max(least).abs() * f64::EPSILON + 1e-300;
        (x >= least && x <= most || on_end) && (!whole || x.is_infinite() || is_nearly_whole(x))
    }

    fn refuse_law(&self, found: &str) -> Error {
        Error::Input(format!(
            "`{}` must be {}, but its law {found}. Truncate that law, or use another.",
            self.name, self.range.words
        ))
    }

    /// Refuses a law that is known to give values out of range.
    pub fn check_law(&self, law: &dyn Law) -> Result<()> {
        let nature = law.shape().nature;
        if self.range.whole && matches!(nature, Nature::Continuous | Nature::Mixed) {
            return Err(self.refuse_law("is not discrete"));
        }
        match law
            .hull()
            .into_iter()
            .find(|&end| nature != Nature::Unknown && !self.allows(law, end))
        {
            Some(end) => Err(self.refuse_law(&format!("reaches {}", Short(end)))),
            None => Ok(()),
        }
    }

    /// Checks draws of a law, and moves those on an open end into the range.
    pub fn admit(
        &self,
        law: &Arc<dyn Law>,
        context: &mut Context,
        values: &mut [f64],
    ) -> Result<()> {
        for (row, x) in values.iter_mut().enumerate() {
            if self.range.whole || *x != self.nearest(*x) {
                let endless = x.is_infinite() && *x != self.nearest(*x);
                let context = &mut context.with(Draws::Same(context.draw(row)));
                if !self.allows(&**law, *x) || endless && may_be_atom(law, context, *x)? {
                    return Err(self.refuse_law(&format!("gave {}", Short(*x))));
                }
                *x = self.nearest(*x);
            }
        }
        Ok(())
    }

    fn missing(&self, family: &str) -> Error {
        let advice = match self.name {
            "n" => " If R took it for the number of draws, make the law with law() first.",
            _ => "",
        };
        Error::Input(format!(
            "`{}` is missing: the family \"{family}\" needs it.{advice}",
            self.name
        ))
    }
}
