//! The binomial family.

use super::parameter::{required, COUNT, PROBABILITY};
use super::{Columns, Facts, Family, Method, Point};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::count;
use crate::numeric::column::Column;
use crate::numeric::simd::Path;
use crate::Result;

pub struct Binomial;

fn invert(path: Path, p: &Columns, bounds: count::Bounds, u: &[f64], out: &mut [f64]) {
    let failure = derived!(path, _F, [p[1]], |[prob]| 1.0 - prob);
    count::binomial(path, u, p[0], p[1], failure.column(), bounds, out);
}

impl Family for Binomial {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "binom",
            &["binomial"],
            &[required("size", COUNT), required("prob", PROBABILITY)],
            Method::Kernel(10.0),
        );
        &FACTS
    }

    fn support(&self, [size, prob, _]: Point) -> [f64; 2] {
        [size * prob.floor(), size * prob.ceil()]
    }

    fn moments(&self, [size, prob, _]: Point) -> Option<[f64; 2]> {
        Some([size * prob, size * prob * (1.0 - prob)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("binom", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        if p[0].fixed() == Some(1.0) {
            return super::bernoulli::Bernoulli.invert(path, &[p[1], p[2], p[2]], u, out);
        }
        invert(path, p, None, u, out);
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        invert(path, p, Some(bounds), u, out);
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_discrete("binom", &[40.0, 0.3], Binomial::new(0.3, 40).unwrap());
    }
}
