//! The chi-squared family, central or not.

use super::kernel::positive;
use super::parameter::{optional, required, SIZE};
use super::{
    given_or, is_given, noncentral, unless_point, Columns, Facts, Family, Method, Point, HALF_LINE,
};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::continuous;
use crate::numeric::column::{Column, Lanes};
use crate::numeric::simd::Path;
use crate::Result;

pub struct ChiSquared;

fn shapes<'a>(path: Path, p: &Columns) -> Lanes<'a> {
    derived!(path, _F, [p[0]], |[df]| df / 2.0)
}

impl Family for ChiSquared {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "chisq",
            &["chi-squared", "chi-square"],
            &[required("df", SIZE), optional("ncp", SIZE)],
            Method::Kernel(5.0),
        );
        &FACTS
    }

    fn support(&self, [df, ncp, _]: Point) -> [f64; 2] {
        unless_point(df + given_or(ncp, 0.0) == 0.0, 0.0, HALF_LINE)
    }

    fn moments(&self, [df, ncp, _]: Point) -> Option<[f64; 2]> {
        let ncp = given_or(ncp, 0.0);
        Some([df + ncp, 2.0 * df + 4.0 * ncp])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if is_given(p[1]) {
            return noncentral::answer(context, "nchisq", &p[..2], question, x, out);
        }
        context.host.reference("chisq", &p[..1], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        continuous::gamma(path, u, shapes(path, p).column(), out);
        lanes!(path, _F, out, [], |x, []| 2.0 * positive(x));
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        super::gamma::log_density(path, shapes(path, p).column(), Column::Fixed(2.0), x, out);
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("chisq", &[3.0], ChiSquared::new(3.0).unwrap());
    }
}
