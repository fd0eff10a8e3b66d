//! A stretch of smooth terms, summed without being listed.
//!
//! A panel holds a polynomial `q` whose integral from `k` to `k + 1` is the term at `k`. It comes
//! from a polynomial through the terms by the Euler-Maclaurin formula, or from one through the cdf
//! by differentiation.

use crate::numeric::chebyshev::{self, Series, TERMS};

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

    pub fn derivative(self, series: &Series) -> Series {
        let mut out = [0.0; TERMS + 1];
        for k in (1..TERMS).rev() {
            out[k - 1] = out[k + 1] + 4.0 * k as f64 * series[k] / self.width();
        }
        out[0] /= 2.0;
        std::array::from_fn(|k| out[k])
    }

    /// The `q` of the polynomial through the terms.
    pub fn spread(self, terms: &Series) -> Series {
        /// The Bernoulli numbers over their factorials, from the first on.
        const FACTORS: [f64; 6] = [-0.5, 1.0 / 12.0, 0.0, -1.0 / 720.0, 0.0, 1.0 / 30240.0];
        let (mut q, mut derivative) = (*terms, *terms);
        for factor in FACTORS {
            derivative = self.derivative(&derivative);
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
        Self { span, q, means: [q, chebyshev::mirrored(&q)].map(|q| chebyshev::running_mean(&q)) }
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

    /// The real count of terms from `side` whose sum is `mass`, by Newton's method.
    pub fn count_with(&self, side: usize, mass: f64) -> f64 {
        /// The terms of a panel differ little enough for fewer than this to be needed.
        const MOST_STEPS: usize = 12;
        let width = self.span.width();
        let mut count = (mass / chebyshev::mean(&self.q)).clamp(0.0, width);
        for _ in 0..MOST_STEPS {
            let t = (2.0 * count / width - 1.0) * if side == 0 { 1.0 } else { -1.0 };
            let step = (mass - self.sum(side, count)) / chebyshev::value(&self.q, t);
            count = (count + step).clamp(0.0, width);
            // The next step would be about this one's square over the width.
            if step * step < width / 64.0 {
                break;
            }
        }
        count
    }

    /// By Simpson's rule, which over one step is exact to rounding.
    pub fn term(&self, x: f64) -> f64 {
        let (t, half) = (self.span.place(x), 1.0 / self.span.width());
        let q = |steps: f64| chebyshev::value(&self.q, t + steps * half);
        (q(0.0) + 4.0 * q(1.0) + q(2.0)) / 6.0
    }

    /// The sum of the terms times the smooth function `g`.
    pub fn sum_of(&self, g: impl Fn(f64) -> f64) -> f64 {
        let span = self.span;
        let products = span.fit(span.nodes().map(|x| g(x) * self.term(x)));
        span.width() * chebyshev::mean(&span.spread(&products))
    }
}
