//! The gamma family.

use statrs::function::gamma::ln_gamma;

use super::kernel::positive;
use super::parameter::{optional, required, POSITIVE, SIZE};
use super::{unless_point, Columns, Facts, Family, Method, Misfit, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::continuous;
use crate::numeric::column::{Column, Lanes};
use crate::numeric::math::{ln, select};
use crate::numeric::simd::Path;
use crate::Result;

pub struct Gamma;

/// As [`Family::log_density`].
pub(super) fn log_density(
    path: Path,
    shape: Column,
    scale: Column,
    values: &[f64],
    out: &mut [f64],
) {
    let constant = derived!(path, _F, [shape, scale], |[shape, scale]| {
        select((shape > 0.0) & (shape < LARGE_SHAPE), ln_gamma(shape) + scale.ln(), f64::NAN)
    });
    lanes!(
        path,
        F,
        out,
        values,
        [shape, scale, constant.column()],
        |value, [shape, scale, constant]| {
            let x = value * (1.0 / scale);
            select(x > 0.0, (shape - 1.0) * ln::<F>(x) - x - constant, f64::NAN)
        }
    );
}

/// Past this shape, the terms of a log density cancel to fewer digits than a kernel promises.
pub(super) const LARGE_SHAPE: f64 = 200.0;

#[inline(always)]
fn scale_from(rate: f64, scale: f64) -> f64 {
    select(scale.is_nan(), select(rate.is_nan(), 1.0, 1.0 / rate), scale)
}

fn scales<'a>(path: Path, p: &Columns) -> Lanes<'a> {
    derived!(path, _F, [p[1], p[2]], |[rate, scale]| scale_from(rate, scale))
}

impl Family for Gamma {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "gamma",
            &["gamma"],
            &[required("shape", SIZE), optional("rate", POSITIVE), optional("scale", SIZE)],
            Method::Kernel(5.0),
        );
        &FACTS
    }

    fn misfit(&self, [_, rate, scale]: Point) -> Option<Misfit> {
        (!rate.is_nan() && !scale.is_nan()).then_some(Misfit::OneOf(1, 2))
    }

    fn support(&self, [shape, _, scale]: Point) -> [f64; 2] {
        unless_point(shape == 0.0 || scale == 0.0, 0.0, HALF_LINE)
    }

    fn moments(&self, [shape, rate, scale]: Point) -> Option<[f64; 2]> {
        let scale = scale_from(rate, scale);
        Some([shape * scale, shape * scale * scale])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let scale = scales(context.path, p);
        context.host.reference("gamma", &[p[0], scale.column()], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        continuous::gamma(path, u, p[0], out);
        lanes!(path, _F, out, [p[1], p[2]], |x, [rate, scale]| positive(
            positive(x) * scale_from(rate, scale)
        ));
    }

    fn log_density(&self, path: Path, p: &Columns, x: &[f64], out: &mut [f64]) {
        log_density(path, p[0], scales(path, p).column(), x, out);
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_continuous("gamma", &[2.5, 3.0], Gamma::new(2.5, 3.0).unwrap());
    }
}
