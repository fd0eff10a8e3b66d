//! One stretch of a continuous law: the logarithm of its nearer tail, as a Chebyshev series.
//!
//! A place is an anchor and an offset, so a pole away from zero is resolved as finely as one at
//! zero. The series runs in the offset or in its logarithm, in which poles and power tails are
//! straight.

use crate::numeric::chebyshev::{self, wide_values, Series, TERMS};
use crate::numeric::float::two_sum;
use crate::numeric::math::{exp, fma, ln};
use crate::numeric::quadrature::{self, GAUSS_3};

/// The points that the vector forms take at once.
pub const LANES: usize = 16;
pub type Lanes = [f64; LANES];

/// The number `anchor + offset`, unrounded.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub anchor: f64,
    pub offset: f64,
}

impl Place {
    pub fn at(x: f64) -> Self {
        Self { anchor: x, offset: 0.0 }
    }

    pub fn rounded(self) -> f64 {
        self.anchor + self.offset
    }

    pub fn offset_from(self, anchor: f64) -> f64 {
        (self.anchor - anchor) + self.offset
    }

    pub fn plus(self, shift: f64) -> Self {
        let (anchor, lost) = two_sum(self.anchor, shift);
        Self { anchor, offset: self.offset + lost }
    }

    pub fn over(self, scale: f64) -> Self {
        if scale == 1.0 {
            return self;
        }
        let anchor = self.anchor / scale;
        Self { anchor, offset: (anchor.mul_add(-scale, self.anchor) + self.offset) / scale }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    /// The tail itself is linear. For gaps, and for masses too small to need more.
    Straight,
    /// The series runs in the offset.
    Even,
    /// The series runs in the logarithm of the offset's size.
    Geometric,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub anchor: f64,
    /// Ascending, and not of opposite signs.
    pub offsets: [f64; 2],
    /// Whether the tail is the mass above a place, not below it.
    pub upper: bool,
    /// The tail at each end.
    pub tails: [f64; 2],
    pub shape: Profile,
    pub series: Series,
    /// The derivative of the series, signed so that the density comes out positive.
    slope: Series,
    /// The length in the offset, or in its logarithm, of a unit of the series' variable.
    half: f64,
}

impl Piece {
    /// With a series that is yet to be given.
    pub fn new(
        anchor: f64,
        offsets: [f64; 2],
        upper: bool,
        tails: [f64; 2],
        shape: Profile,
    ) -> Self {
        let half = match shape {
            Profile::Geometric => (offsets[1] / offsets[0]).ln() / 2.0,
            _ => (offsets[1] - offsets[0]) / 2.0,
        };
        Self {
            anchor,
            offsets,
            upper,
            tails,
            shape,
            series: [0.0; TERMS],
            slope: [0.0; TERMS],
            half,
        }
    }

    pub fn with_series(mut self, series: Series) -> Self {
        self.slope =
            chebyshev::derivative(&series, if self.upper { -2.0 } else { 2.0 } * self.half);
        self.series = series;
        self
    }

    pub fn width(&self) -> f64 {
        self.offsets[1] - self.offsets[0]
    }

    pub fn mass(&self) -> f64 {
        (self.tails[1] - self.tails[0]).abs()
    }

    pub fn end(&self, end: usize) -> Place {
        Place { anchor: self.anchor, offset: self.offsets[end] }
    }

    /// The offset at which the series' variable is `t`.
    pub fn offset_at(&self, t: f64) -> f64 {
        match self.shape {
            Profile::Geometric => self.offsets[0] * ((t + 1.0) * self.half).exp(),
            _ => self.offsets[0] + (t + 1.0) * self.half,
        }
    }

    /// The series' variable, which runs from -1 to 1.
    pub fn variable(&self, offset: f64) -> f64 {
        match self.shape {
            Profile::Geometric => (offset / self.offsets[0]).ln() / self.half - 1.0,
            _ => (offset - self.offsets[0]) / self.half - 1.0,
        }
    }

    pub fn tail(&self, offset: f64) -> f64 {
        if offset <= self.offsets[0] || self.tails[0] == self.tails[1] {
            self.tails[0]
        } else if offset >= self.offsets[1] {
            self.tails[1]
        } else if self.shape == Profile::Straight {
            self.straight_tail(offset)
        } else {
            chebyshev::value(&self.series, self.variable(offset)).exp()
        }
    }

    #[inline(always)]
    fn straight_tail(&self, offset: f64) -> f64 {
        let width = self.offsets[1] - self.offsets[0];
        self.tails[0] * ((self.offsets[1] - offset) / width)
            + self.tails[1] * ((offset - self.offsets[0]) / width)
    }

    pub fn density(&self, offset: f64) -> f64 {
        let offset = offset.max(self.offsets[0]).min(self.offsets[1]);
        let rate = || self.tail(offset) * chebyshev::value(&self.slope, self.variable(offset));
        match self.shape {
            Profile::Straight => self.mass() / self.width(),
            Profile::Even => rate(),
            Profile::Geometric => rate() / offset,
        }
    }

    /// The mass of a stretch so short that Gauss's three points have all its digits, and a
    /// difference of tails would not.
    pub fn short_mass(&self, from: f64, width: f64) -> Option<f64> {
        let scale = if self.shape == Profile::Geometric {
            from.abs() * self.half.abs().min(1.0)
        } else {
            self.half
        };
        let mean = || quadrature::mean(&GAUSS_3, |share| self.density(from + share * width));
        (width < scale / 128.0 && scale.is_finite()).then(|| (width * mean()).max(0.0))
    }

    #[inline(always)]
    fn variables<const F: bool>(&self, offsets: &Lanes) -> Lanes {
        let (mut t, rate) = ([0.0; LANES], 1.0 / self.half);
        if self.shape == Profile::Geometric {
            let inverse = 1.0 / self.offsets[0];
            for i in 0..LANES {
                t[i] = fma::<F>(ln::<F>(offsets[i] * inverse), rate, -1.0);
            }
        } else {
            for i in 0..LANES {
                t[i] = fma::<F>(offsets[i] - self.offsets[0], rate, -1.0);
            }
        }
        t
    }

    /// The tail at offsets within the piece.
    #[inline(always)]
    pub fn tails_at<const F: bool>(&self, offsets: &Lanes) -> Lanes {
        let mut tails = [0.0; LANES];
        if self.shape == Profile::Straight {
            for i in 0..LANES {
                tails[i] = self.straight_tail(offsets[i]);
            }
        } else {
            let logs = wide_values::<F, LANES>(&self.series, &self.variables::<F>(offsets));
            for i in 0..LANES {
                tails[i] = exp::<F>(logs[i]);
            }
        }
        tails
    }

    /// The density at offsets within the piece, times `steps`. Beside a pole only the product fits
    /// a double.
    #[inline(always)]
    pub fn masses_at<const F: bool>(&self, offsets: &Lanes, steps: &Lanes) -> Lanes {
        let mut masses = [0.0; LANES];
        if self.shape == Profile::Straight {
            let (mass, width) = (self.mass(), self.width());
            for i in 0..LANES {
                masses[i] = mass * (steps[i] / width);
            }
            return masses;
        }
        let t = self.variables::<F>(offsets);
        let (logs, slopes) =
            (wide_values::<F, LANES>(&self.series, &t), wide_values::<F, LANES>(&self.slope, &t));
        let units = if self.shape == Profile::Geometric { offsets } else { &[1.0; LANES] };
        for i in 0..LANES {
            masses[i] = exp::<F>(logs[i]) * (slopes[i] * (steps[i] / units[i]));
        }
        masses
    }
}
