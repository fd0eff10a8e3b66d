//! The Bernoulli family.

use super::parameter::{required, PROBABILITY};
use super::{Columns, Facts, Family, Method, Point};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::count;
use crate::numeric::column::Column;
use crate::numeric::math::select;
use crate::numeric::simd::Path;
use crate::Result;

pub struct Bernoulli;

/// A `u` this close to the edge is left to the exact cdf, whose rounding stays far below it.
const DOUBT: f64 = 1e-14;

impl Family for Bernoulli {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "bernoulli",
            &["Bernoulli"],
            &[required("prob", PROBABILITY)],
            Method::Kernel(0.0),
        );
        &FACTS
    }

    fn support(&self, [prob, ..]: Point) -> [f64; 2] {
        [prob.floor(), prob.ceil()]
    }

    fn moments(&self, [prob, ..]: Point) -> Option<[f64; 2]> {
        Some([prob, prob * (1.0 - prob)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("binom", &[Column::Fixed(1.0), p[0]], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, _F, out, u, [p[0]], |u, [prob]| {
            let past = u - (1.0 - prob);
            select(past.abs() > DOUBT, select(past > 0.0, 1.0, 0.0), f64::NAN)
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
        let failure = derived!(path, _F, [p[0]], |[prob]| 1.0 - prob);
        count::binomial(path, u, Column::Fixed(1.0), p[0], failure.column(), Some(bounds), out);
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_discrete("bernoulli", &[0.3], Bernoulli::new(0.3).unwrap());
    }
}
