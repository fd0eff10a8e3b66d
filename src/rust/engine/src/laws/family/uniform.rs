//! The uniform family.

use super::parameter::{usually, REAL};
use super::{Columns, Facts, Family, Method, Misfit, Point};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{greater, lesser, ln, select};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Uniform;

#[inline(always)]
fn between(u: f64, min: f64, max: f64) -> f64 {
    select(u < 1.0, lesser(min + u * (max - min), max), max)
}

impl Family for Uniform {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "unif",
            &["uniform"],
            &[usually("min", REAL, 0.0), usually("max", REAL, 1.0)],
            Method::Formula,
        );
        &FACTS
    }

    fn misfit(&self, [min, max, _]: Point) -> Option<Misfit> {
        let fits = min <= max && (max - min).is_finite();
        (!fits).then_some(Misfit::MustBe(0, "at most `max`, and a finite distance from it"))
    }

    fn support(&self, [min, max, _]: Point) -> [f64; 2] {
        [min, max]
    }

    fn moments(&self, [min, max, _]: Point) -> Option<[f64; 2]> {
        Some([min / 2.0 + max / 2.0, (max - min).powi(2) / 12.0])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("unif", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, _F, out, u, [p[0], p[1]], |u, [min, max]| between(u, min, max));
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        lanes!(
            path,
            _F,
            out,
            u,
            [p[0], p[1], bounds[0], bounds[1]],
            |u, [min, max, lower, upper]| {
                let (min, max) = (greater(min, lower), lesser(max, upper));
                select(min < max, between(u, min, max), f64::NAN)
            }
        );
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [min, max]| {
            select((x < min) | (x > max), f64::NEG_INFINITY, -ln::<F>(max - min))
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("unif", &[-1.0, 3.0], Uniform::new(-1.0, 3.0).unwrap());
    }
}
