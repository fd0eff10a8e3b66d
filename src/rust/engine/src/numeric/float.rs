//! Doubles as an ordered lattice, and sums that keep their last bits.

/// The rank of `x` among the doubles: neighbours differ by one, and both zeros rank 0.
pub fn rank(x: f64) -> i64 {
    let magnitude = x.abs().to_bits() as i64;
    if x < 0.0 {
        -magnitude
    } else {
        magnitude
    }
}

pub fn from_rank(rank: i64) -> f64 {
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}

/// The number of steps between neighbouring doubles from `a` to `b`.
pub fn steps(a: f64, b: f64) -> u64 {
    rank(a).abs_diff(rank(b))
}

/// The distance from `|x|` to the next double.
pub fn ulp(x: f64) -> f64 {
    x.abs().next_up() - x.abs()
}

/// Cuts `(a, b)` into at most `parts` with equal numbers of doubles. That is even spacing between
/// close ends and geometric spacing between ends of different magnitude.
pub fn cuts_by_rank(a: f64, b: f64, parts: u64) -> impl Iterator<Item = f64> {
    let total = steps(a, b);
    let parts = parts.min(total);
    (1..parts).map(move |i| {
        let offset = u128::from(total) * u128::from(i) / u128::from(parts);
        from_rank(rank(a).wrapping_add(offset as i64))
    })
}

/// Whether the ends differ so much in magnitude that even spacing would leave one unexplored.
pub fn spans_magnitudes(a: f64, b: f64) -> bool {
    (a > 0.0 && b > 4.0 * a) || (b < 0.0 && a < 4.0 * b) || !(b - a).is_finite()
}

/// The length of the shortest decimal form, which is small where a person would put an edge.
pub fn digits(x: f64) -> usize {
    format!("{x:e}").len()
}

/// The whole numbers from `first` to `last`.
pub fn whole_numbers(first: f64, last: f64) -> impl Iterator<Item = f64> {
    (0..(last - first + 1.0).max(0.0) as u64).map(move |i| first + i as f64)
}

pub fn sort_unique(x: &mut Vec<f64>) {
    x.sort_by(f64::total_cmp);
    x.dedup();
}

/// `a + b` as rounded, and exactly what the rounding lost.
#[inline]
pub fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let taken = sum - a;
    (sum, (a - (sum - taken)) + (b - taken))
}

/// A compensated sum.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    pub fn add(&mut self, x: f64) {
        let (high, lost) = two_sum(self.high, x);
        (self.high, self.low) = (high, self.low + lost);
    }

    /// What has been added since the sum was `earlier`, with its own digits.
    pub fn since(self, earlier: Self) -> f64 {
        (self.high - earlier.high) + (self.low - earlier.low)
    }

    pub fn value(self) -> f64 {
        self.high + self.low
    }

    /// `self / whole`, rounded once.
    pub fn share_of(self, whole: Self) -> f64 {
        let share = self.high / whole.high;
        let rest = share.mul_add(-whole.high, self.high) + (self.low - share * whole.low);
        share + rest / whole.high
    }
}

impl FromIterator<f64> for Sum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}

/// For each term, the sum of those before it.
pub fn sums_before(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = Sum::default();
    terms
        .map(|term| {
            let before = sum.value();
            sum.add(term);
            before
        })
        .collect()
}

/// For each term, the sum of those after it.
pub fn sums_after(terms: impl DoubleEndedIterator<Item = f64>) -> Vec<f64> {
    let mut sums = sums_before(terms.rev());
    sums.reverse();
    sums
}
