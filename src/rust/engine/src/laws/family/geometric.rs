//! The geometric family, on 0, 1, ...

use super::kernel::{level_of_hazard, MOST_SLACK};
use super::parameter::{required, CHANCE};
use super::{unless_point, Columns, Facts, Family, Method, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::math::{greater, lesser, select, standard_exponential};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Geometric;

/// Under truncation, a `u` within this share of an edge is left to the exact cdf.
const DOUBT: f64 = 1e-13;

#[inline(always)]
fn failures<const F: bool>(u: f64, prob: f64) -> f64 {
    let rate = standard_exponential::<F>(prob);
    let count = standard_exponential::<F>(u) / rate;
    // What an error of eight units in u's last place does to the count.
    let slack = lesser(8.0 * f64::EPSILON * u / ((1.0 - u) * rate), MOST_SLACK);
    greater((count - slack).ceil() - 1.0, 0.0)
}

impl Family for Geometric {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts =
            Facts::discrete("geom", &["geometric"], &[required("prob", CHANCE)], Method::Formula);
        &FACTS
    }

    fn support(&self, [prob, ..]: Point) -> [f64; 2] {
        unless_point(prob == 1.0, 0.0, HALF_LINE)
    }

    fn moments(&self, [prob, ..]: Point) -> Option<[f64; 2]> {
        Some([(1.0 - prob) / prob, (1.0 - prob) / (prob * prob)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("geom", &p[..1], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        lanes!(path, F, out, u, [p[0]], |u, [prob]| failures::<F>(u, prob));
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        // The law has no memory, so the lower bound only shifts it.
        let kept = derived!(path, F, [p[0], bounds[0], bounds[1]], |[prob, lower, upper]| {
            let count = upper - greater(lower, 0.0) + 1.0;
            let level = level_of_hazard::<F>(count * standard_exponential::<F>(prob));
            select((count > 0.0) & (prob < 1.0), super::kernel::masses(level).0, f64::NAN)
        });
        lanes!(path, F, out, u, [p[0], kept.column(), bounds[0]], |u, [prob, kept, lower]| {
            let (low, high) = (u * kept * (1.0 - DOUBT), lesser(u * kept * (1.0 + DOUBT), 1.0));
            let count = failures::<F>(low, prob);
            let sure = (count == failures::<F>(high, prob)) & (kept > 0.0);
            select(sure, greater(lower, 0.0) + count, f64::NAN)
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_against("geom", &[0.2], |x| 1.0 - 0.8f64.powf(x + 1.0));
    }
}
