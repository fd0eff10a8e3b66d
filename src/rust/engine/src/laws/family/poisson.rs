//! The Poisson family.

use super::parameter::{required, SIZE};
use super::{unless_point, Columns, Facts, Family, Method, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::count;
use crate::numeric::column::Column;
use crate::numeric::simd::Path;
use crate::Result;

pub struct Poisson;

impl Family for Poisson {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts =
            Facts::discrete("pois", &["Poisson"], &[required("lambda", SIZE)], Method::Kernel(8.0));
        &FACTS
    }

    fn support(&self, [lambda, ..]: Point) -> [f64; 2] {
        unless_point(lambda == 0.0, 0.0, HALF_LINE)
    }

    fn moments(&self, [lambda, ..]: Point) -> Option<[f64; 2]> {
        Some([lambda, lambda])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("pois", &p[..1], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        count::poisson(path, u, p[0], None, out);
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        count::poisson(path, u, p[0], Some(bounds), out);
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_discrete("pois", &[7.5], Poisson::new(7.5).unwrap());
    }
}
