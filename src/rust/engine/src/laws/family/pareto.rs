//! The Pareto family of the first kind, which starts at `min`.

use super::kernel::{hazard_of_level, invert_between, level_of_hazard};
use super::parameter::{required, usually, POSITIVE};
use super::{each, Columns, Facts, Family, Method, Point};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{exp, greater, ln, select};
use crate::numeric::probability::{exp_unless, log_if, Tail};
use crate::numeric::simd::Path;
use crate::numeric::special::exponential;
use crate::Result;

pub struct Pareto;

/// `ln(x / min)`, from `min` on.
fn log_ratio(x: f64, min: f64) -> f64 {
    match (x - min).max(0.0) / min {
        excess if excess.is_finite() => excess.ln_1p(),
        _ => x.ln() - min.ln(),
    }
}

impl Family for Pareto {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "pareto1",
            &["Pareto I"],
            &[required("shape", POSITIVE), usually("min", POSITIVE, 1.0)],
            Method::Formula,
        );
        &FACTS
    }

    fn support(&self, [_, min, _]: Point) -> [f64; 2] {
        [min, f64::INFINITY]
    }

    fn moments(&self, [shape, min, _]: Point) -> Option<[f64; 2]> {
        let mean = select(shape > 1.0, shape * min / (shape - 1.0), f64::INFINITY);
        Some([mean, select(shape > 2.0, mean * mean / shape / (shape - 2.0), f64::INFINITY)])
    }

    fn answer(
        &self,
        _: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        each(p, x, out, |x, [shape, min, _]| match question {
            Question::Density { log } if x < min => log_if(log, 0.0),
            Question::Density { log } => {
                exp_unless(log, (shape / min).ln() - (shape + 1.0) * log_ratio(x, min))
            }
            Question::Cdf(scale) => {
                scale.of_tail(Tail { upper: true, log_mass: -shape * log_ratio(x, min) })
            }
            Question::Quantile(scale) => min * (-scale.tail(x).log_on(true) / shape).exp(),
        })
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        exponential::quantiles(path, u, out);
        lanes!(path, F, out, [p[0], p[1]], |e, [shape, min]| min * exp::<F>(e * (1.0 / shape)));
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        // Above a bound, it is the Pareto law that starts there.
        let start = derived!(path, _F, [p[1], bounds[0]], |[min, lower]| greater(min, lower));
        let p = [p[0], start.column()];
        let bounds = [Column::Fixed(f64::NEG_INFINITY), bounds[1]];
        let to_levels = |x: &mut [f64]| {
            lanes!(path, F, x, [p[0], p[1]], |x, [shape, min]| level_of_hazard::<F>(
                shape * ln::<F>(greater(x / min, 1.0))
            ));
        };
        let from_levels = |levels: &mut [f64]| {
            lanes!(path, F, levels, [p[0], p[1]], |level, [shape, min]| min
                * exp::<F>(hazard_of_level::<F>(level) / shape));
        };
        invert_between(path, &p, bounds, (u, out), to_levels, from_levels);
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, x, [p[0], p[1]], |x, [shape, min]| {
            select(
                (x >= min) & (x / min < f64::MAX),
                ln::<F>(shape / min) - (shape + 1.0) * ln::<F>(x / min),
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
        check_continuous("pareto1", &[3.5, 2.0], Pareto::new(2.0, 3.5).unwrap());
    }
}
