//! The logarithmic family: `P(k)` is proportional to `prob^k / k` on 1, 2, ...

use super::parameter::{required, FRACTION};
use super::{each, Columns, Facts, Family, Method, Point};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::column::Column;
use crate::numeric::probability::{exp_unless, log_if, Scale};
use crate::Result;

pub struct Logarithmic;

/// The sum of `prob^k / k` past `x` is the incomplete beta function `B(prob; x + 1, b)` as `b` nears 0.
const NEAR_ZERO: f64 = 1.0 / (1u128 << 70) as f64;

impl Family for Logarithmic {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "logarithmic",
            &["logarithmic", "log-series"],
            &[required("prob", FRACTION)],
            Method::Search,
        );
        &FACTS
    }

    fn support(&self, _: Point) -> [f64; 2] {
        [1.0, f64::INFINITY]
    }

    fn moments(&self, [prob, ..]: Point) -> Option<[f64; 2]> {
        let mean = -prob / (1.0 - prob) / (-prob).ln_1p();
        Some([mean, (mean * (1.0 / (1.0 - prob) - mean)).max(0.0)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let total = |prob: f64| -(-prob).ln_1p();
        let Question::Cdf(scale) = question else {
            return each(p, x, out, |x, [prob, ..]| match question {
                Question::Density { log } if x >= 1.0 => {
                    exp_unless(log, x * prob.ln() - (x * total(prob)).ln())
                }
                Question::Density { log } => log_if(log, 0.0),
                _ => f64::NAN,
            });
        };
        let probs: Vec<f64> = (0..x.len()).map(|lane| p[0].at(lane)).collect();
        let next: Vec<f64> = x.iter().map(|x| x.clamp(0.0, 1e100) + 1.0).collect();
        let shapes = [Column::Each(&next), Column::Fixed(NEAR_ZERO)];
        context.host.reference("beta", &shapes, Question::Cdf(Scale::LOWER), &probs, out)?;
        for ((out, prob), next) in out.iter_mut().zip(probs).zip(next) {
            let above = if next == 1.0 { 1.0 } else { (*out / NEAR_ZERO / total(prob)).min(1.0) };
            *out = scale.of_masses(1.0 - above, above);
        }
        Ok(())
    }
}
