//! The lognormal family.

use statrs::consts::LN_SQRT_2PI;

use super::kernel::{invert_between, shifted};
use super::parameter::{usually, REAL, SIZE};
use super::{unless_point, Columns, Facts, Family, Method, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{exp, greater, ln};
use crate::numeric::simd::Path;
use crate::numeric::special::normal;
use crate::Result;

pub struct Lognormal;

impl Family for Lognormal {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "lnorm",
            &["lognormal"],
            &[usually("meanlog", REAL, 0.0), usually("sdlog", SIZE, 1.0)],
            Method::Formula,
        );
        &FACTS
    }

    fn support(&self, [mean, sd, _]: Point) -> [f64; 2] {
        unless_point(sd == 0.0, mean.exp(), HALF_LINE)
    }

    fn moments(&self, [mean, sd, _]: Point) -> Option<[f64; 2]> {
        Some([(mean + sd * sd / 2.0).exp(), (sd * sd).exp_m1() * (2.0 * mean + sd * sd).exp()])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("lnorm", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        normal::quantiles(path, u, out);
        lanes!(path, F, out, [p[0], p[1]], |z, [mean, sd]| exp::<F>(shifted(z, mean, sd)));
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
            lanes!(path, F, x, [p[0], p[1]], |x, [mean, sd]| (ln::<F>(greater(x, 0.0)) - mean)
                / sd);
            normal::to_levels(path, x);
        };
        let from_levels = |levels: &mut [f64]| {
            normal::from_levels(path, levels);
            lanes!(path, F, levels, [p[0], p[1]], |z, [mean, sd]| exp::<F>(shifted(z, mean, sd)));
        };
        invert_between(path, &p[..2], bounds, (u, out), to_levels, from_levels);
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [mean, sd]| {
            let log = ln::<F>(greater(x, 0.0));
            let z = (log - mean) / sd;
            -0.5 * z * z - log - (ln::<F>(sd) + LN_SQRT_2PI)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("lnorm", &[1.0, 0.5], LogNormal::new(1.0, 0.5).unwrap());
    }
}
