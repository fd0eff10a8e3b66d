//! The uniform family on the whole numbers from `min` to `max`.

use super::kernel::MOST_SLACK;
use super::parameter::{required, WHOLE};
use super::{each, Columns, Facts, Family, Method, Misfit, Point};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{greater, lesser, select};
use crate::numeric::probability::log_if;
use crate::numeric::simd::Path;
use crate::Result;

pub struct DiscreteUniform;

#[inline(always)]
fn between(u: f64, min: f64, max: f64) -> f64 {
    let count = u * (max - min + 1.0);
    let slack = lesser(2.0 * f64::EPSILON * count, MOST_SLACK);
    lesser(min + greater((count - slack).ceil() - 1.0, 0.0), max)
}

impl Family for DiscreteUniform {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "discrete_uniform",
            &["discrete uniform"],
            &[required("min", WHOLE), required("max", WHOLE)],
            Method::Formula,
        );
        &FACTS
    }

    fn misfit(&self, [min, max, _]: Point) -> Option<Misfit> {
        (min > max).then_some(Misfit::MustBe(0, "at most `max`"))
    }

    fn support(&self, [min, max, _]: Point) -> [f64; 2] {
        [min, max]
    }

    fn moments(&self, [min, max, _]: Point) -> Option<[f64; 2]> {
        Some([(min + max) / 2.0, ((max - min + 1.0).powi(2) - 1.0) / 12.0])
    }

    fn answer(
        &self,
        _: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        each(p, x, out, |x, [min, max, _]| {
            let share = |count: f64| (count / (max - min + 1.0)).clamp(0.0, 1.0);
            match question {
                Question::Density { log } => log_if(log, share(f64::from(min <= x && x <= max))),
                Question::Cdf(scale) => scale.of_masses(share(x - min + 1.0), share(max - x)),
                Question::Quantile(_) => f64::NAN,
            }
        })
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, _F, out, u, [p[0], p[1]], |u, [min, max]| between(u, min, max));
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        lanes!(
            path,
            _F,
            out,
            u,
            [p[0], p[1], bounds[0], bounds[1]],
            |u, [min, max, lower, upper]| {
                let (min, max) = (greater(min, lower), lesser(max, upper));
                select(min <= max, between(u, min, max), f64::NAN)
            }
        );
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_against("discrete_uniform", &[-2.0, 5.0], |x| (x + 3.0) / 8.0);
    }
}
