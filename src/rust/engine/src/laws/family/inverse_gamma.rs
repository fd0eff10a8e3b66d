//! The inverse gamma family: `scale / G`, for a gamma variable `G` with a scale of 1.

use super::parameter::{required, usually, POSITIVE};
use super::{Columns, Facts, Family, Method, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::continuous;
use crate::numeric::column::Column;
use crate::numeric::math::select;
use crate::numeric::probability::exp_unless;
use crate::numeric::simd::Path;
use crate::Result;

pub struct InverseGamma;

impl Family for InverseGamma {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "invgamma",
            &["inverse gamma"],
            &[required("shape", POSITIVE), usually("scale", POSITIVE, 1.0)],
            Method::Kernel(6.0),
        )
        .unreserved();
        &FACTS
    }

    fn support(&self, _: Point) -> [f64; 2] {
        HALF_LINE
    }

    fn moments(&self, [shape, scale, _]: Point) -> Option<[f64; 2]> {
        let mean = select(shape > 1.0, scale / (shape - 1.0), f64::INFINITY);
        Some([mean, select(shape > 2.0, mean * mean / (shape - 2.0), f64::INFINITY)])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let standard = [p[0], Column::Fixed(1.0)];
        let mirrored = |x: f64, lane: usize| p[1].at(lane) / select(x > 0.0, x, 0.0);
        let g: Vec<f64> = x.iter().zip(0..).map(|(&x, lane)| mirrored(x, lane)).collect();
        match question {
            Question::Cdf(scale) => context.host.reference(
                "gamma",
                &standard,
                Question::Cdf(scale.other_tail()),
                &g,
                out,
            )?,
            Question::Quantile(scale) => {
                context.host.reference(
                    "gamma",
                    &standard,
                    Question::Quantile(scale.other_tail()),
                    x,
                    out,
                )?;
                out.iter_mut().zip(0..).for_each(|(g, lane)| *g = mirrored(*g, lane));
            }
            Question::Density { log } => {
                context.host.reference(
                    "gamma",
                    &standard,
                    Question::Density { log: true },
                    &g,
                    out,
                )?;
                for ((height, g), x) in out.iter_mut().zip(g).zip(x) {
                    let inside = g > 0.0 && g.is_finite();
                    *height = exp_unless(
                        log,
                        select(inside, *height + g.ln() - x.ln(), f64::NEG_INFINITY),
                    );
                }
            }
        }
        Ok(())
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        continuous::gamma_upper(path, u, p[0], out);
        // A `G` that underflows has too few digits for its reciprocal.
        lanes!(path, _F, out, [p[1]], |g, [scale]| select(
            g > f64::MIN_POSITIVE,
            scale / g,
            f64::NAN
        ));
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("invgamma", &[3.5, 2.0], InverseGamma::new(3.5, 2.0).unwrap());
    }
}
