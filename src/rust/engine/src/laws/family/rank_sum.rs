//! Wilcoxon's rank sum statistic.

use super::parameter::{required, NATURAL};
use super::{Columns, Facts, Family, Method, Misfit, Point};
use crate::function::Context;
use crate::function::Question;
use crate::Result;

pub struct RankSum;

impl Family for RankSum {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "wilcox",
            &["Wilcoxon rank sum", "Wilcoxon"],
            &[required("m", NATURAL), required("n", NATURAL)],
            Method::Search,
        );
        &FACTS
    }

    fn misfit(&self, [m, n, _]: Point) -> Option<Misfit> {
        // Past this limit, R's functions take gigabytes.
        (m * n > 2e4).then_some(Misfit::MustBe(0, "at most 20000 / `n`"))
    }

    fn support(&self, [m, n, _]: Point) -> [f64; 2] {
        [0.0, m * n]
    }

    fn moments(&self, [m, n, _]: Point) -> Option<[f64; 2]> {
        Some([m * n / 2.0, m * n * (m + n + 1.0) / 12.0])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        context.host.reference("wilcox", &p[..2], question, x, out)
    }
}
