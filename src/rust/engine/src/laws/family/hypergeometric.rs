//! The hypergeometric family: white balls among `k` drawn from `m` white and `n` black.

use super::parameter::{required, COUNT};
use super::{Columns, Facts, Family, Method, Misfit, Point};
use crate::function::Context;
use crate::function::Question;
use crate::Result;

pub struct Hypergeometric;

impl Family for Hypergeometric {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "hyper",
            &["hypergeometric"],
            &[required("m", COUNT), required("n", COUNT), required("k", COUNT)],
            Method::Search,
        );
        &FACTS
    }

    fn misfit(&self, [m, n, k]: Point) -> Option<Misfit> {
        (k > m + n).then_some(Misfit::MustBe(2, "at most `m` + `n`"))
    }

    fn support(&self, [m, n, k]: Point) -> [f64; 2] {
        [(k - n).max(0.0), k.min(m)]
    }

    fn moments(&self, [m, n, k]: Point) -> Option<[f64; 2]> {
        let total = (m + n).max(1.0);
        let mean = k * m / total;
        Some([mean, mean * n / total * (total - k) / (total - 1.0).max(1.0)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("hyper", p, question, x, out)
    }
}
