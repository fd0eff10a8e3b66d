//! The F family, central or not.

use super::parameter::{optional, required, FREEDOM, SIZE};
use super::{
    given_or, is_given, noncentral, unless_point, Columns, Facts, Family, Method, Point, Prepared,
    HALF_LINE,
};
use crate::core::Purpose;
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::continuous;
use crate::numeric::column::Column;
use crate::numeric::math::select;
use crate::numeric::simd::Path;
use crate::Result;

pub struct Fisher;

/// From the odds of a beta variable. Those that underflow or overflow are handed back.
fn from_odds(path: Path, [df1, df2]: [Column; 2], values: &mut [f64]) {
    lanes!(path, _F, values, [df1, df2], |odds, [df1, df2]| {
        let usable = (df1 + df2).is_finite() & (odds > f64::MIN_POSITIVE) & odds.is_finite();
        select(usable, odds * (df2 / df1), f64::NAN)
    });
}

impl Family for Fisher {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "f",
            &["F", "Fisher"],
            &[required("df1", FREEDOM), required("df2", FREEDOM), optional("ncp", SIZE)],
            Method::Kernel(60.0),
        );
        &FACTS
    }

    fn support(&self, [df1, df2, _]: Point) -> [f64; 2] {
        unless_point(df1.min(df2).is_infinite(), 1.0, HALF_LINE)
    }

    fn moments(&self, [df1, df2, ncp]: Point) -> Option<[f64; 2]> {
        let shift = given_or(ncp, 0.0) / df1;
        let shrink = 1.0 - 2.0 / df2;
        let spread = (1.0 + shift).powi(2) / df2 + (1.0 + 2.0 * shift) / df1 * shrink;
        let variance = 2.0 * spread / (shrink * shrink) / (1.0 - 4.0 / df2);
        Some([
            select(df2 > 2.0, (1.0 + shift) / shrink, f64::INFINITY),
            select(df2 > 4.0, variance, f64::INFINITY),
        ])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if !is_given(p[2]) {
            return context.host.reference("f", &p[..2], question, x, out);
        }
        noncentral::answer(context, "nf", p, question, x, out)?;
        // Infinite degrees of freedom swamp any `ncp`, and R's non-central functions refuse them.
        for lane in (0..x.len()).filter(|&lane| p[0].at(lane).is_infinite()) {
            let central = [p[0], p[1]].map(|df| Column::Fixed(df.at(lane)));
            context.host.reference(
                "f",
                &central,
                question,
                &x[lane..=lane],
                &mut out[lane..=lane],
            )?;
        }
        Ok(())
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        let [a, b] = [p[0], p[1]]
            .map(|df| derived!(path, _F, [df], |[df]| select(df.is_finite(), df / 2.0, 1.0)));
        continuous::beta_odds(path, u, a.column(), b.column(), out);
        from_odds(path, [p[0], p[1]], out);
    }

    fn prepared(&self, [df1, df2, _]: Point, purpose: Purpose) -> Option<Prepared> {
        let beta = super::beta::prepare(df1 / 2.0, df2 / 2.0, purpose)
            .filter(|_| (df1 + df2).is_finite())?;
        Some(Box::new(move |path, u, out| {
            beta.odds(path, u, out);
            from_odds(path, [df1, df2].map(Column::Fixed), out);
        }))
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("f", &[3.0, 9.0], FisherSnedecor::new(3.0, 9.0).unwrap());
    }
}
