//! The Zipf, or zeta, family: `P(k)` is proportional to `k^-exponent` on 1, 2, ...

use super::parameter::{required, ABOVE_ONE};
use super::{each, Columns, Facts, Family, Method, Point};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::probability::{exp_unless, log_if, Tail};
use crate::numeric::special::zeta::log_hurwitz;
use crate::Result;

pub struct Zipf;

fn log_zeta(exponent: f64) -> f64 {
    log_hurwitz(exponent, 1.0)
}

impl Family for Zipf {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "zipf",
            &["Zipf", "zeta"],
            &[required("exponent", ABOVE_ONE)],
            Method::Search,
        )
        .unreserved();
        &FACTS
    }

    fn support(&self, _: Point) -> [f64; 2] {
        [1.0, f64::INFINITY]
    }

    fn moments(&self, [exponent, ..]: Point) -> Option<[f64; 2]> {
        let moment = |order: f64| {
            if exponent > order + 1.0 {
                log_zeta(exponent - order) - log_zeta(exponent)
            } else {
                f64::INFINITY
            }
        };
        let (first, second) = (moment(1.0), moment(2.0));
        let variance = (2.0 * first).exp() * (second - 2.0 * first).exp_m1();
        Some([first.exp(), if second.is_finite() { variance } else { f64::INFINITY }])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let totals = derived!(context.path, _F, [p[0]], |[exponent]| log_zeta(exponent));
        each(&[p[0], totals.column(), p[2]], x, out, |x, [exponent, log_total, _]| match question {
            Question::Density { log } if x >= 1.0 => {
                exp_unless(log, -exponent * x.ln() - log_total)
            }
            Question::Density { log } => log_if(log, 0.0),
            Question::Cdf(scale) => {
                let log_mass = log_hurwitz(exponent, x.max(0.0) + 1.0) - log_total;
                scale.of_tail(Tail { upper: true, log_mass })
            }
            // The tail past `k` is close to the integral from `k + 1/2`.
            Question::Quantile(scale) => {
                let log_sum = scale.tail(x).log_on(true) + log_total + (exponent - 1.0).ln();
                ((log_sum / (1.0 - exponent)).exp() - 0.5).ceil()
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_against("zipf", &[4.0], |x| {
            statrs::function::harmonic::gen_harmonic(x as u64, 4.0) * 90.0
                / std::f64::consts::PI.powi(4)
        });
    }
}
