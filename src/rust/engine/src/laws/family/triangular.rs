//! The triangular family.

use super::kernel::invert_between;
use super::parameter::{optional, usually, REAL};
use super::{each, Columns, Facts, Family, Method, Misfit, Point};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{greater, lesser, select};
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Triangular;

/// The mode is halfway unless it is given.
#[inline(always)]
fn peak(min: f64, max: f64, mode: f64) -> f64 {
    select(mode.is_nan(), min / 2.0 + max / 2.0, mode)
}

/// The mass below `x`. The mass above is the same of the mirrored triangle.
#[inline(always)]
fn below(x: f64, min: f64, max: f64, mode: f64) -> f64 {
    let (rise, fall) = (lesser(x, mode) - min, lesser(x, max) - mode);
    let rising = select(rise > 0.0, rise * (rise / (mode - min)), 0.0);
    let falling = select(fall > 0.0, fall * (2.0 - fall / (max - mode)), 0.0);
    select(x >= max, 1.0, lesser((rising + falling) / (max - min), 1.0))
}

#[inline(always)]
fn masses(x: f64, min: f64, max: f64, mode: f64) -> (f64, f64) {
    let mode = peak(min, max, mode);
    (below(x, min, max, mode), below(-x, -max, -min, -mode))
}

/// The value with these masses below and above it.
#[inline(always)]
fn at_masses((below, above): (f64, f64), min: f64, max: f64, mode: f64) -> f64 {
    let (mode, width) = (peak(min, max, mode), max - min);
    let (rising, falling) = ((mode - min) / width, (max - mode) / width);
    let left = (below <= rising) & (above > 0.0);
    let step = width * select(left, below * rising, above * falling).sqrt();
    select(left, lesser(min + step, mode), greater(max - step, mode))
}

impl Family for Triangular {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "triangular",
            &["triangular", "triangle"],
            &[usually("min", REAL, 0.0), usually("max", REAL, 1.0), optional("mode", REAL)],
            Method::Formula,
        );
        &FACTS
    }

    fn misfit(&self, [min, max, mode]: Point) -> Option<Misfit> {
        if !(min < max && (max - min).is_finite()) {
            return Some(Misfit::MustBe(0, "below `max`"));
        }
        (mode < min || mode > max).then_some(Misfit::MustBe(2, "between `min` and `max`"))
    }

    fn complete(&self, [min, max, mode]: Point) -> Point {
        [min, max, peak(min, max, mode)]
    }

    fn support(&self, [min, max, _]: Point) -> [f64; 2] {
        [min, max]
    }

    fn moments(&self, [min, max, mode]: Point) -> Option<[f64; 2]> {
        let mode = peak(min, max, mode);
        Some([(min + max + mode) / 3.0, ((max - min).powi(2) - (mode - min) * (max - mode)) / 18.0])
    }

    fn answer(
        &self,
        _: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        each(p, x, out, |x, [min, max, mode]| match question {
            Question::Density { log } => {
                let mode = peak(min, max, mode);
                let height = select(x < mode, (x - min) / (mode - min), (max - x) / (max - mode));
                log_if(log, 2.0 * select(x == mode, 1.0, height.max(0.0)) / (max - min))
            }
            Question::Cdf(scale) => {
                let (below, above) = masses(x, min, max, mode);
                scale.of_masses(below, above)
            }
            Question::Quantile(scale) => {
                let level = scale.level(x);
                at_masses(
                    (Scale::LOWER.of_level(level), Scale::UPPER.of_level(level)),
                    min,
                    max,
                    mode,
                )
            }
        })
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, _F, out, u, [p[0], p[1], p[2]], |u, [min, max, mode]| {
            at_masses((u, 1.0 - u), min, max, mode)
        });
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        let to_levels = |x: &mut [f64]| {
            lanes!(path, _F, x, [p[0], p[1], p[2]], |x, [min, max, mode]| {
                let (below, above) = masses(x, min, max, mode);
                select(below <= above, below, -above)
            });
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, _F, levels, [p[0], p[1], p[2]], |level, [min, max, mode]| {
                at_masses(super::kernel::masses(level), min, max, mode)
            });
        };
        invert_between(path, p, bounds, (u, out), to_levels, from_levels);
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("triangular", &[1.0, 5.0, 2.0], Triangular::new(1.0, 5.0, 2.0).unwrap());
    }
}
