//! What the kernels need to know of a family. All three share one recurrence,
//! `pmf(k + 1) = pmf(k) (first + growth k) / (k + 1)`, and have a variance quadratic in the mean.

use crate::numeric::math::{ln, select, standard_exponential};

/// One lane's law. Its parameters are the size (or the Poisson's mean), `p` and `q`.
pub trait Family: Copy {
    /// How many of the three parameters it reads.
    const PARAMETERS: usize;
    /// The relative error of [`Self::mean`].
    const ROUNDING: f64 = 4.0 * f64::EPSILON;
    /// Whether it can be wide and yet far from normal.
    const SKEWED: bool = false;

    fn new(parameters: [f64; 3]) -> Self;
    fn mean(self) -> f64;
    /// The variance over the mean.
    fn inflation(self) -> f64;
    /// `first` and `growth`.
    fn recurrence(self) -> [f64; 2];
    /// The logarithm of the probability of zero.
    fn ln_zero<const F: bool>(self) -> f64;
    /// The beta law whose cdf is that of `count`.
    fn beta(self, count: f64) -> Beta;

    #[inline(always)]
    fn largest(self) -> f64 {
        f64::INFINITY
    }

    /// Whether to count down from [`Self::largest`], and the law of what is then counted.
    #[inline(always)]
    fn oriented(self) -> (bool, Self) {
        (false, self)
    }
}

/// The point `x` of the beta law with shapes `a` and `b`; `y` is `1 - x`.
#[derive(Clone, Copy)]
pub struct Beta {
    pub a: f64,
    pub b: f64,
    pub x: f64,
    pub y: f64,
}

impl Beta {
    /// The beta law so near its limit that its cdf is the upper tail of a gamma law at `point`.
    pub fn gamma(shape: f64, point: f64) -> Self {
        /// A power of two, so that dividing by it is exact.
        const VAST: f64 = (1u128 << 120) as f64;
        Self { a: VAST, b: shape, x: 1.0, y: point / VAST }
    }
}

/// `ln(p)`, from whichever of `p` and `q = 1 - p` is smaller and so has more digits.
#[inline(always)]
pub fn ln_chance<const F: bool>(p: f64, q: f64) -> f64 {
    select(p < q, ln::<F>(p), -standard_exponential::<F>(q))
}

#[derive(Clone, Copy)]
pub struct Poisson(f64);

impl Family for Poisson {
    const PARAMETERS: usize = 1;
    const ROUNDING: f64 = 0.0;

    #[inline(always)]
    fn new([mean, ..]: [f64; 3]) -> Self {
        Self(mean)
    }

    #[inline(always)]
    fn mean(self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn inflation(self) -> f64 {
        1.0
    }

    #[inline(always)]
    fn recurrence(self) -> [f64; 2] {
        [self.0, 0.0]
    }

    #[inline(always)]
    fn ln_zero<const F: bool>(self) -> f64 {
        -self.0
    }

    fn beta(self, count: f64) -> Beta {
        Beta::gamma(count + 1.0, self.0)
    }
}

#[derive(Clone, Copy)]
pub struct Binomial {
    size: f64,
    p: f64,
    q: f64,
}

impl Family for Binomial {
    const PARAMETERS: usize = 3;

    #[inline(always)]
    fn new([size, p, q]: [f64; 3]) -> Self {
        Self { size, p, q }
    }

    #[inline(always)]
    fn mean(self) -> f64 {
        self.size * self.p
    }

    #[inline(always)]
    fn inflation(self) -> f64 {
        self.q
    }

    #[inline(always)]
    fn recurrence(self) -> [f64; 2] {
        let odds = self.p / self.q;
        [self.size * odds, -odds]
    }

    #[inline(always)]
    fn ln_zero<const F: bool>(self) -> f64 {
        self.size * ln_chance::<F>(self.q, self.p)
    }

    fn beta(self, count: f64) -> Beta {
        Beta { a: self.size - count, b: count + 1.0, x: self.q, y: self.p }
    }

    #[inline(always)]
    fn largest(self) -> f64 {
        self.size
    }

    #[inline(always)]
    fn oriented(self) -> (bool, Self) {
        let Self { size, p, q } = self;
        (p > q, Self { size, p: select(p > q, q, p), q: select(p > q, p, q) })
    }
}

#[derive(Clone, Copy)]
pub struct NegativeBinomial {
    size: f64,
    p: f64,
    q: f64,
}

impl Family for NegativeBinomial {
    const PARAMETERS: usize = 3;
    const SKEWED: bool = true;

    #[inline(always)]
    fn new([size, p, q]: [f64; 3]) -> Self {
        Self { size, p, q }
    }

    #[inline(always)]
    fn mean(self) -> f64 {
        self.size * self.q * self.inflation()
    }

    #[inline(always)]
    fn inflation(self) -> f64 {
        1.0 / self.p
    }

    #[inline(always)]
    fn recurrence(self) -> [f64; 2] {
        [self.size * self.q, self.q]
    }

    #[inline(always)]
    fn ln_zero<const F: bool>(self) -> f64 {
        self.size * ln_chance::<F>(self.p, self.q)
    }

    fn beta(self, count: f64) -> Beta {
        Beta { a: self.size, b: count + 1.0, x: self.p, y: self.q }
    }
}
