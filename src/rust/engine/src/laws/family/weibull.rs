//! The Weibull family.

use statrs::function::gamma::ln_gamma;

use super::kernel::{hazard_of_level, invert_between, level_of_hazard, shifted};
use super::parameter::{required, usually, POSITIVE, SIZE};
use super::{unless_point, Columns, Facts, Family, Method, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{exp, greater, ln, select};
use crate::numeric::simd::Path;
use crate::numeric::special::exponential;
use crate::numeric::special::zeta::log_hurwitz;
use crate::Result;

pub struct Weibull;

/// Replaces cumulative hazards with the values that have them.
fn from_hazards(path: Path, p: &Columns, values: &mut [f64]) {
    lanes!(path, F, values, [p[0]], |hazard, [shape]| ln::<F>(hazard) * (1.0 / shape));
    lanes!(path, F, values, [p[1]], |log, [scale]| shifted(exp::<F>(log), 0.0, scale));
}

/// `ln(E X^2 / (E X)^2)` for the shape `1 / power`. For a small power the two logarithms of the gamma
/// function would cancel, so their series is used.
fn log_second_moment(power: f64, first: f64) -> f64 {
    if power > 1e-3 {
        return ln_gamma(1.0 + 2.0 * power) - 2.0 * first;
    }
    let term = |k: i32| {
        let zeta = log_hurwitz(k.into(), 1.0).exp();
        zeta * (2f64.powi(k) - 2.0) / f64::from(k) * (-power).powi(k)
    };
    (2..8).map(term).sum()
}

impl Family for Weibull {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "weibull",
            &["Weibull"],
            &[required("shape", POSITIVE), usually("scale", SIZE, 1.0)],
            Method::Formula,
        );
        &FACTS
    }

    fn support(&self, [_, scale, _]: Point) -> [f64; 2] {
        unless_point(scale == 0.0, 0.0, HALF_LINE)
    }

    fn moments(&self, [shape, scale, _]: Point) -> Option<[f64; 2]> {
        let first = ln_gamma(1.0 + 1.0 / shape);
        let mean = scale * first.exp();
        Some([mean, mean * mean * log_second_moment(1.0 / shape, first).exp_m1()])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("weibull", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        exponential::quantiles(path, u, out);
        from_hazards(path, p, out);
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
            lanes!(path, F, x, [p[0], p[1]], |x, [shape, scale]| shape
                * ln::<F>(greater(x, 0.0) / scale));
            lanes!(path, F, x, [], |log, []| level_of_hazard::<F>(exp::<F>(log)));
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, F, levels, [], |level, []| hazard_of_level::<F>(level));
            from_hazards(path, p, levels);
        };
        invert_between(path, &p[..2], bounds, (u, out), to_levels, from_levels);
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [shape, scale]| {
            let log = ln::<F>(x / scale);
            select(
                x > 0.0,
                ln::<F>(shape / scale) + (shape - 1.0) * log - exp::<F>(shape * log),
                f64::NAN,
            )
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("weibull", &[0.7, 3.0], Weibull::new(0.7, 3.0).unwrap());
    }
}
