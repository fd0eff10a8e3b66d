//! The Cauchy family.

use std::f64::consts::PI;

use super::kernel::{invert_between, shifted, sided};
use super::parameter::{usually, REAL, SIZE};
use super::{unless_point, Columns, Facts, Family, Method, Point, WHOLE_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{cot_pi, lesser, ln, select};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Cauchy;

impl Family for Cauchy {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "cauchy",
            &["Cauchy"],
            &[usually("location", REAL, 0.0), usually("scale", SIZE, 1.0)],
            Method::Formula,
        );
        &FACTS
    }

    fn support(&self, [location, scale, _]: Point) -> [f64; 2] {
        unless_point(scale == 0.0, location, WHOLE_LINE)
    }

    fn moments(&self, _: Point) -> Option<[f64; 2]> {
        Some([f64::NAN; 2])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("cauchy", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, u, [p[0], p[1]], |u, [location, scale]| {
            let z = cot_pi::<F>(lesser(u, 1.0 - u));
            shifted(select(u < 0.5, -z, z), location, scale)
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
            lanes!(path, _F, x, [p[0], p[1]], |x, [location, scale]| sided(
                (scale / (x - location).abs()).atan() / PI,
                x - location
            ));
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, F, levels, [p[0], p[1]], |level, [location, scale]| shifted(
                cot_pi::<F>(level.abs()).copysign(-level),
                location,
                scale
            ));
        };
        invert_between(path, &p[..2], bounds, (u, out), to_levels, from_levels);
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [location, scale]| {
            let z = (x - location) / scale;
            select(z.abs() < 1e100, -ln::<F>(1.0 + z * z) - ln::<F>(PI * scale), f64::NAN)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("cauchy", &[1.0, 3.0], Cauchy::new(1.0, 3.0).unwrap());
    }
}
