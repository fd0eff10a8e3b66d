//! The beta family, central or not.

use statrs::function::beta::ln_beta;

use super::kernel::positive;
use super::parameter::{optional, required, SIZE};
use super::{is_given, noncentral, Columns, Facts, Family, Method, Misfit, Point, Prepared};
use crate::core::Purpose;
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::continuous;
use crate::numeric::math::{ln, select};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Beta;

pub(super) fn prepare(a: f64, b: f64, purpose: Purpose) -> Option<continuous::PreparedBeta> {
    // From the upper limit on, a table of polynomials pays for itself.
    let draws = continuous::PreparedBeta::WORTHWHILE_FROM as f64..1e5;
    let pays = !purpose.steady && draws.contains(&purpose.draws);
    pays.then(|| continuous::PreparedBeta::new(a, b))
}

impl Family for Beta {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "beta",
            &["beta"],
            &[required("shape1", SIZE), required("shape2", SIZE), optional("ncp", SIZE)],
            Method::Kernel(60.0),
        );
        &FACTS
    }

    fn misfit(&self, [a, b, ncp]: Point) -> Option<Misfit> {
        let fits = a + b > 0.0 && (a.min(b) > 0.0 || ncp.is_nan());
        (!fits).then_some(Misfit::MustBe(
            usize::from(a > 0.0),
            "positive, if `ncp` is given or the other shape is 0",
        ))
    }

    fn support(&self, [a, b, _]: Point) -> [f64; 2] {
        [f64::from(b == 0.0), f64::from(a > 0.0)]
    }

    fn moments(&self, [a, b, ncp]: Point) -> Option<[f64; 2]> {
        let total = a + b;
        ncp.is_nan().then(|| [a / total, a / total * b / total / (total + 1.0)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if is_given(p[2]) {
            return noncentral::answer(context, "nbeta", p, question, x, out);
        }
        context.host.reference("beta", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        continuous::beta(path, u, p[0], p[1], out);
        lanes!(path, _F, out, [], |x, []| positive(x));
    }

    fn prepared(&self, [a, b, _]: Point, purpose: Purpose) -> Option<Prepared> {
        let beta = prepare(a, b, purpose)?;
        Some(Box::new(move |path, u, out| {
            beta.quantiles(path, u, out);
            lanes!(path, _F, out, [], |x, []| positive(x));
        }))
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        let constant = derived!(path, _F, [p[0], p[1]], |[a, b]| {
            if a.min(b) > 0.0 && a + b < super::gamma::LARGE_SHAPE {
                ln_beta(a, b)
            } else {
                f64::NAN
            }
        });
        lanes!(path, F, out, x, [p[0], p[1], constant.column()], |x, [a, b, constant]| {
            let log = (a - 1.0) * ln::<F>(x) + (b - 1.0) * ln::<F>(1.0 - x) - constant;
            select((x > 0.0) & (x < 1.0), log, f64::NAN)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("beta", &[0.7, 3.0], Beta::new(0.7, 3.0).unwrap());
    }
}
