//! A stretch of smooth terms, summed without being listed.
//!
//! A panel holds a polynomial `q` whose integral from `k` to `k + 1` is the term at `k`. It comes
//! from a polynomial through the terms by the Euler-Maclaurin formula, or from one through the cdf
//! by differentiation.

use crate::numeric::chebyshev::{self, Series, TERMS};
use crate::numeric::quadrature::{self, GAUSS_2};
use crate::numeric::root;

/// Stretches no longer than this are listed. In longer ones, rounding the nodes to whole numbers
/// hardly moves them, and the Euler-Maclaurin series ends within the last digit.
pub const SHORTEST: f64 = 1024.0;

/// The terms from `first` up to, but without, `end`.
#[derive(Clone, Copy)]
pub struct Span {
    pub first: f64,
    pub end: f64,
}

impl Span {
    pub fn width(self) -> f64 {
        self.end - self.first
    }

    /// `x` on the scale from -1 to 1.
    pub fn place(self, x: f64) -> f64 {
        ((x - self.first) - (self.end - x)) / self.width()
    }

    pub fn nodes(self) -> Series {
        chebyshev::nodes().map(|t| self.first + ((t + 1.0) / 2.0 * self.width()).round())
    }

    /// The polynomial with these values at [`Self::nodes`].
    pub fn fit(self, values: Series) -> Series {
        chebyshev::fit_at(self.nodes().map(|x| self.place(x)), values)
    }

    /// The `q` of the polynomial through the terms.
    pub fn spread(self, terms: &Series) -> Series {
        /// The Bernoulli numbers over their factorials, from the first on.
        const FACTORS: [f64; 6] = [-0.5, 1.0 / 12.0, 0.0, -1.0 / 720.0, 0.0, 1.0 / 30240.0];
        let (mut q, mut derivative) = (*terms, *terms);
        for factor in FACTORS {
            derivative = chebyshev::derivative(&derivative, self.width());
            q.iter_mut().zip(derivative).for_each(|(q, d)| *q += factor * d);
        }
        q
    }
}

pub struct Panel {
    pub span: Span,
    q: Series,
    /// The running means of `q` from the left and from the right.
    means: [Series; 2],
}

impl Panel {
    pub const NUMBERS: usize = TERMS + 2;

    pub fn new(span: Span, q: Series) -> Self {
        Self { span, q, means: chebyshev::running_means(&q) }
    }

    pub fn pack(&self) -> impl Iterator<Item = f64> {
        [self.span.first, self.span.end].into_iter().chain(self.q)
    }

    pub fn unpack(numbers: &[f64; Self::NUMBERS]) -> Self {
        let [first, end, q @ ..] = *numbers;
        Self::new(Span { first, end }, q)
    }

    pub fn mass(&self) -> f64 {
        self.span.width() * chebyshev::mean(&self.q)
    }

    /// The sum of the first `count` terms, or on side 1 of the last.
    pub fn sum(&self, side: usize, count: f64) -> f64 {
        count * chebyshev::value(&self.means[side], 2.0 * count / self.span.width() - 1.0)
    }

    /// The real count of terms from `side` whose sum is `mass`.
    pub fn count_with(&self, side: usize, mass: f64) -> f64 {
        let width = self.span.width();
        let excess = |count: f64| {
            let t = (2.0 * count / width - 1.0) * if side == 0 { 1.0 } else { -1.0 };
            [self.sum(side, count) - mass, chebyshev::value(&self.q, t)]
        };
        // The next step would be about this one's square over the width.
        let is_small = |step: f64, _| step * step < width / 64.0;
        root::newton([0.0, width], mass / chebyshev::mean(&self.q), excess, is_small)
    }

    /// Over one step, Gauss's two points are exact to rounding.
    pub fn term(&self, x: f64) -> f64 {
        let (t, step) = (self.span.place(x), 2.0 / self.span.width());
        quadrature::mean(&GAUSS_2, |share| chebyshev::value(&self.q, t + share * step))
    }

    /// The sum of the terms times the smooth function `g`.
    pub fn sum_of(&self, g: impl Fn(f64) -> f64) -> f64 {
        let span = self.span;
        let products = span.fit(span.nodes().map(|x| g(x) * self.term(x)));
        span.width() * chebyshev::mean(&span.spread(&products))
    }
}
