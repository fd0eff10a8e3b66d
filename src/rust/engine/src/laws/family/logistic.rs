//! The logistic family.

use std::f64::consts::PI;

use super::kernel::{invert_between, shifted, sided};
use super::parameter::{usually, REAL, SIZE};
use super::{unless_point, Columns, Facts, Family, Method, Point, WHOLE_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{exp, ln};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Logistic;

impl Family for Logistic {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "logis",
            &["logistic"],
            &[usually("location", REAL, 0.0), usually("scale", SIZE, 1.0)],
            Method::Formula,
        );
        &FACTS
    }

    fn support(&self, [location, scale, _]: Point) -> [f64; 2] {
        unless_point(scale == 0.0, location, WHOLE_LINE)
    }

    fn moments(&self, [location, scale, _]: Point) -> Option<[f64; 2]> {
        Some([location, (PI * scale).powi(2) / 3.0])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("logis", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, u, [p[0], p[1]], |u, [location, scale]| {
            shifted(ln::<F>(u / (1.0 - u)), location, scale)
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
                1.0 / (1.0 + exp::<F>((x - location).abs() / scale)),
                x - location
            ));
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, F, levels, [p[0], p[1]], |level, [location, scale]| {
                let z = ln::<F>(level.abs() / (1.0 - level.abs()));
                shifted(z.copysign(-level), location, scale)
            });
        };
        invert_between(path, &p[..2], bounds, (u, out), to_levels, from_levels);
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [location, scale]| {
            let z = (x - location).abs() / scale;
            -z - 2.0 * ln::<F>(1.0 + exp::<F>(-z)) - ln::<F>(scale)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_against("logis", &[1.0, 3.0], |x| {
            statrs::function::logistic::logistic((x - 1.0) / 3.0)
        });
    }
}
