//! The Laplace, or double exponential, family.

use std::f64::consts::LN_2;

use super::kernel::{invert_between, shifted, sided};
use super::parameter::{usually, REAL, SIZE};
use super::{each, unless_point, Columns, Facts, Family, Method, Point, WHOLE_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{exp, ln, select};
use crate::numeric::probability::{exp_unless, Tail};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Laplace;

#[inline(always)]
fn at_level<const F: bool>(level: f64, location: f64, scale: f64) -> f64 {
    shifted(ln::<F>(2.0 * level.abs()).copysign(-level), location, scale)
}

impl Family for Laplace {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "laplace",
            &["Laplace", "double exponential"],
            &[usually("location", REAL, 0.0), usually("scale", SIZE, 1.0)],
            Method::Formula,
        )
        .unreserved();
        &FACTS
    }

    fn support(&self, [location, scale, _]: Point) -> [f64; 2] {
        unless_point(scale == 0.0, location, WHOLE_LINE)
    }

    fn moments(&self, [location, scale, _]: Point) -> Option<[f64; 2]> {
        Some([location, 2.0 * scale * scale])
    }

    fn answer(
        &self,
        _: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        each(p, x, out, |x, [location, scale, _]| {
            let distance = (x - location).abs() / scale;
            match question {
                Question::Density { log } => exp_unless(log, -distance - LN_2 - scale.ln()),
                Question::Cdf(given) => {
                    given.of_tail(Tail { upper: x > location, log_mass: -distance - LN_2 })
                }
                Question::Quantile(given) => {
                    let Tail { upper, log_mass } = given.tail(x);
                    shifted(select(upper, -1.0, 1.0) * (log_mass + LN_2), location, scale)
                }
            }
        })
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, u, [p[0], p[1]], |u, [location, scale]| {
            at_level::<F>(select(u <= 0.5, u, -(1.0 - u)), location, scale)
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
            lanes!(path, F, x, [p[0], p[1]], |x, [location, scale]| sided(
                exp::<F>(-(x - location).abs() / scale) / 2.0,
                x - location
            ));
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, F, levels, [p[0], p[1]], |level, [location, scale]| at_level::<F>(
                level, location, scale
            ));
        };
        invert_between(path, &p[..2], bounds, (u, out), to_levels, from_levels);
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [location, scale]| {
            -(x - location).abs() / scale - ln::<F>(2.0 * scale)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("laplace", &[1.0, 3.0], Laplace::new(1.0, 3.0).unwrap());
    }
}
