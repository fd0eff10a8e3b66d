//! Student's t family, central or not.

use statrs::function::beta::ln_beta;
use statrs::function::gamma::ln_gamma;

use super::parameter::{optional, required, FREEDOM, REAL};
use super::{given_or, is_given, noncentral, Columns, Facts, Family, Method, Point, WHOLE_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::continuous;
use crate::numeric::column::Column;
use crate::numeric::math::{greater, ln, select};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Student;

/// The mean of `sqrt(df / V)`, for a chi-squared `V`. For a large `df` the logarithms of the gamma
/// function would cancel, so its series is used.
pub(super) fn mean_stretch(df: f64) -> f64 {
    if df > 1e3 {
        return 1.0 + (0.75 + (25.0 / 32.0 + 105.0 / 128.0 / df) / df) / df;
    }
    (df / 2.0).sqrt() * (ln_gamma((df - 1.0) / 2.0) - ln_gamma(df / 2.0)).exp()
}

impl Family for Student {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "t",
            &["t", "Student", "Student t", "Student's t"],
            &[required("df", FREEDOM), optional("ncp", REAL)],
            Method::Kernel(5.0),
        );
        &FACTS
    }

    fn support(&self, _: Point) -> [f64; 2] {
        WHOLE_LINE
    }

    fn moments(&self, [df, ncp, _]: Point) -> Option<[f64; 2]> {
        let ncp = given_or(ncp, 0.0);
        let mean = if df > 1.0 { ncp * mean_stretch(df) } else { f64::NAN };
        let variance = (1.0 + ncp * ncp) / (1.0 - 2.0 / df) - mean * mean;
        Some([mean, select(df > 2.0, variance, mean + f64::INFINITY)])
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
            return noncentral::answer(context, "nt", &p[..2], question, x, out);
        }
        context.host.reference("t", &p[..1], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        continuous::student(path, u, p[0], out);
        // A quantile that overflows below is the least double, since the cdf there reaches `u`.
        lanes!(path, _F, out, [Column::Each(u)], |x, [u]| select(u > 0.0, greater(f64::MIN, x), x));
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        let constant = derived!(path, _F, [p[0]], |[df]| {
            if df < super::gamma::LARGE_SHAPE {
                ln_beta(df / 2.0, 0.5) + df.ln() / 2.0
            } else {
                f64::NAN
            }
        });
        lanes!(path, F, out, x, [p[0], constant.column()], |x, [df, constant]| {
            let base = 1.0 + x * x * (1.0 / df);
            select(base < f64::MAX, -0.5 * (df + 1.0) * ln::<F>(base) - constant, f64::NAN)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("t", &[4.5], StudentsT::new(0.0, 1.0, 4.5).unwrap());
    }
}
