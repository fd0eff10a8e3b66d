//! The Gumbel family of maxima: `F(x) = exp(-exp(-(x - location) / scale))`.

use std::f64::consts::PI;

use statrs::consts::EULER_MASCHERONI;

use super::kernel::{hazard_of_level, invert_between, level_of_hazard, shifted};
use super::parameter::{usually, REAL, SIZE};
use super::{each, unless_point, Columns, Facts, Family, Method, Point, WHOLE_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{exp, ln};
use crate::numeric::probability::{exp_unless, Tail};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Gumbel;

/// Past this `z`, the upper tail is `exp(-z)` to the last digit.
const FAR: f64 = 40.0;

impl Family for Gumbel {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "gumbel",
            &["Gumbel"],
            &[usually("location", REAL, 0.0), usually("scale", SIZE, 1.0)],
            Method::Formula,
        )
        .unreserved();
        &FACTS
    }

    fn support(&self, [location, scale, _]: Point) -> [f64; 2] {
        unless_point(scale == 0.0, location, WHOLE_LINE)
    }

    fn moments(&self, [location, scale, _]: Point) -> Option<[f64; 2]> {
        Some([location + EULER_MASCHERONI * scale, (PI * scale).powi(2) / 6.0])
    }

    fn answer(
        &self,
        _: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        each(p, x, out, |x, [location, scale, _]| {
            let z = (x - location) / scale;
            match question {
                Question::Density { log } => {
                    exp_unless(log, -(-z).exp() - z.max(f64::MIN) - scale.ln())
                }
                Question::Cdf(given) if z > FAR => {
                    given.of_tail(Tail { upper: true, log_mass: -z })
                }
                Question::Cdf(given) => given.of_tail(Tail { upper: false, log_mass: -(-z).exp() }),
                Question::Quantile(given) => {
                    let z = match given.tail(x) {
                        Tail { upper: true, log_mass } if log_mass < -FAR => -log_mass,
                        tail => -(-tail.log_on(false)).ln(),
                    };
                    shifted(z, location, scale)
                }
            }
        })
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, u, [], |u, []| -ln::<F>(u));
        lanes!(path, F, out, [p[0], p[1]], |e, [location, scale]| shifted(
            -ln::<F>(e),
            location,
            scale
        ));
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        // Mirrored, `exp(-z)` is a cumulative hazard.
        let to_levels = |x: &mut [f64]| {
            lanes!(path, F, x, [p[0], p[1]], |x, [location, scale]| -level_of_hazard::<F>(
                exp::<F>((location - x) / scale)
            ));
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, F, levels, [], |level, []| hazard_of_level::<F>(-level));
            lanes!(path, F, levels, [p[0], p[1]], |e, [location, scale]| shifted(
                -ln::<F>(e),
                location,
                scale
            ));
        };
        invert_between(path, &p[..2], bounds, (u, out), to_levels, from_levels);
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [location, scale]| {
            let z = (x - location) / scale;
            -z - exp::<F>(-z) - ln::<F>(scale)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("gumbel", &[1.0, 3.0], Gumbel::new(1.0, 3.0).unwrap());
    }
}
