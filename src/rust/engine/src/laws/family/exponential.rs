//! The exponential family.

use super::kernel::{hazard_of_level, invert_between, level_of_hazard};
use super::parameter::{usually, POSITIVE};
use super::{Columns, Facts, Family, Method, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{greater, lesser, ln, select};
use crate::numeric::simd::Path;
use crate::numeric::special::exponential;
use crate::Result;

pub struct Exponential;

impl Family for Exponential {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "exp",
            &["exponential"],
            &[usually("rate", POSITIVE, 1.0)],
            Method::Formula,
        );
        &FACTS
    }

    fn support(&self, _: Point) -> [f64; 2] {
        HALF_LINE
    }

    fn moments(&self, [rate, ..]: Point) -> Option<[f64; 2]> {
        Some([1.0 / rate, 1.0 / (rate * rate)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let scale = derived!(context.path, _F, [p[0]], |[rate]| 1.0 / rate);
        context.host.reference("exp", &[scale.column()], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        exponential::quantiles(path, u, out);
        lanes!(path, _F, out, [p[0]], |e, [rate]| e * (1.0 / rate));
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        // The law has no memory, so the lower bound only shifts it.
        let start = derived!(path, _F, [bounds[0]], |[lower]| greater(lower, 0.0));
        let width = derived!(path, _F, [start.column(), bounds[1]], |[start, upper]| upper - start);
        let to_levels = |x: &mut [f64]| {
            lanes!(path, F, x, [p[0]], |x, [rate]| level_of_hazard::<F>(rate * greater(x, 0.0)));
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, F, levels, [p[0]], |level, [rate]| hazard_of_level::<F>(level) / rate);
        };
        let shifted = [Column::Fixed(f64::NEG_INFINITY), width.column()];
        invert_between(path, &p[..1], shifted, (u, out), to_levels, from_levels);
        lanes!(path, _F, out, [start.column(), bounds[1]], |x, [start, upper]| lesser(
            upper,
            start + x
        ));
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0]], |x, [rate]| {
            select(x < 0.0, f64::NEG_INFINITY, ln::<F>(rate) - rate * x)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("exp", &[2.0], Exp::new(2.0).unwrap());
    }
}
