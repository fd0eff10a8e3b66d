//! Wilcoxon's signed rank statistic.

use super::parameter::{required, NATURAL};
use super::{Columns, Facts, Family, Method, Misfit, Point};
use crate::function::Context;
use crate::function::Question;
use crate::Result;

pub struct SignedRank;

impl Family for SignedRank {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "signrank",
            &["signed rank", "Wilcoxon signed rank"],
            &[required("n", NATURAL)],
            Method::Search,
        );
        &FACTS
    }

    fn misfit(&self, [n, ..]: Point) -> Option<Misfit> {
        // Past this limit, R's functions overflow.
        (n > 1000.0).then_some(Misfit::MustBe(0, "at most 1000"))
    }

    fn support(&self, [n, ..]: Point) -> [f64; 2] {
        [0.0, n * (n + 1.0) / 2.0]
    }

    fn moments(&self, [n, ..]: Point) -> Option<[f64; 2]> {
        Some([n * (n + 1.0) / 4.0, n * (n + 1.0) * (2.0 * n + 1.0) / 24.0])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("signrank", &p[..1], question, x, out)
    }
}
