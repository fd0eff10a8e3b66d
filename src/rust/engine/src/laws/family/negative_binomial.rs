//! The negative binomial family, by its probability or by its mean.

use super::parameter::{optional, required, CHANCE, SIZE, UNLIMITED_SIZE};
use super::{
    given_or, is_given, unless_point, Columns, Facts, Family, Method, Misfit, Point, HALF_LINE,
};
use crate::function::Context;
use crate::function::Question;
use crate::laws::family::kernels::count;
use crate::numeric::column::Column;
use crate::numeric::math::select;
use crate::numeric::simd::Path;
use crate::Result;

pub struct NegativeBinomial;

fn invert(path: Path, p: &Columns, bounds: count::Bounds, u: &[f64], out: &mut [f64]) {
    if p[0].fixed() == Some(f64::INFINITY) {
        return count::poisson(path, u, p[2], bounds, out);
    }
    // The kernel takes neither end of the sizes, so those lanes are handed back.
    let size =
        derived!(path, _F, [p[0]], |[size]| select((size > 0.0) & size.is_finite(), size, 1.0));
    let success = derived!(path, _F, [size.column(), p[1], p[2]], |[size, prob, mu]| {
        select(mu.is_nan(), prob, size / (size + mu))
    });
    let failure = derived!(path, _F, [size.column(), p[1], p[2]], |[size, prob, mu]| {
        select(mu.is_nan(), 1.0 - prob, mu / (size + mu))
    });
    count::negative_binomial(
        path,
        u,
        size.column(),
        success.column(),
        failure.column(),
        bounds,
        out,
    );
    lanes!(path, _F, out, [size.column(), p[0]], |x, [size, given]| select(
        size == given,
        x,
        f64::NAN
    ));
}

impl Family for NegativeBinomial {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::discrete(
            "nbinom",
            &["negative binomial"],
            &[required("size", UNLIMITED_SIZE), optional("prob", CHANCE), optional("mu", SIZE)],
            Method::Kernel(15.0),
        );
        &FACTS
    }

    fn misfit(&self, [size, prob, mu]: Point) -> Option<Misfit> {
        if prob.is_nan() == mu.is_nan() {
            return Some(Misfit::OneOf(1, 2));
        }
        (size.is_infinite() && mu.is_nan())
            .then_some(Misfit::MustBe(0, "finite, unless `mu` is given"))
    }

    fn support(&self, [size, prob, mu]: Point) -> [f64; 2] {
        unless_point(size == 0.0 || prob == 1.0 || mu == 0.0, 0.0, HALF_LINE)
    }

    fn moments(&self, [size, prob, mu]: Point) -> Option<[f64; 2]> {
        let mean = given_or(mu, size * (1.0 - prob) / prob);
        Some([mean, mean + mean * mean / size])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if is_given(p[2]) {
            return context.host.reference("nbinom_mu", &[p[0], p[2]], question, x, out);
        }
        context.host.reference("nbinom", &p[..2], question, x, out)
    }

    fn invert(&self, path: Path, p: &Columns, u: &[f64], out: &mut [f64]) {
        invert(path, p, None, u, out);
    }

    fn invert_between(
        &self,
        path: Path,
        p: &Columns,
        bounds: [Column; 2],
        u: &[f64],
        out: &mut [f64],
    ) {
        invert(path, p, Some(bounds), u, out);
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::family::testing::*;

    #[test]
    fn agrees_with_an_independent_cdf() {
        check_discrete("nbinom", &[2.5, 0.3], NegativeBinomial::new(2.5, 0.3).unwrap());
    }
}
