//! Recognises a power-law tail, and finds the place from which its formula can take over.
//!
//! The model is `height * ((d + shift) / (start + shift))^-exponent` at distance `d`. The shift
//! takes up the first correction of tails such as `beta(k, 3)`, so that the model is off by only `1
//! / d^2`. A formula that cancels, as `1 / k - 1 / (k + 1)` does, gets noisier with distance. The
//! model then starts where it and the noise are together least, and is checked against all that
//! lies beyond.

use crate::numeric::probe::Probe;
use crate::numeric::root::Bracket;

/// Relative noise past which a function's values are not used.
const TOO_NOISY: f64 = 1e-4;
/// Noise that came of rounding grew by less than this factor in one doubling.
const GRADUAL: f64 = 1e3;
/// Relative noise that is no more than that of taking logarithms.
const QUIET: f64 = 1e-12;
/// How many times its median the noise may reach.
const NOISE_SPREAD: f64 = 8.0;
/// The least distance at which a tail is looked at.
const NEAREST: f64 = 16.0;

#[derive(Clone, Copy)]
pub struct Power {
    pub start: f64,
    pub log_height: f64,
    pub exponent: f64,
    pub shift: f64,
    /// How far the exponent may yet drift, as that of `1 / (k^2 log k)` does.
    pub margin: f64,
    /// The error as a share of the mass past `start`, as far as that can be told.
    pub error: f64,
    /// Whether the function's values ended in noise.
    pub drowned: bool,
}

impl Power {
    /// Through three points, if they bend no more than a shift of their own size explains.
    fn through([a, b, c]: [Probe; 3]) -> Option<Self> {
        let slope =
            |p: Probe, q: Probe, shift: f64| (p.y - q.y) / ((q.x + shift) / (p.x + shift)).ln();
        let bend = |shift: f64| slope(a, b, shift) - slope(b, c, shift);
        let ends = [-a.x / 2.0, a.x].map(|x| Probe { x, y: bend(x) });
        if !(ends[0].y < 0.0 && ends[1].y > 0.0) {
            return None;
        }
        // Slopes that differ only in their last digit are the same.
        let shift = Bracket::new(ends, 0.0, f64::EPSILON * slope(a, c, 0.0).abs()).solve(bend);
        Some(Self {
            start: c.x,
            log_height: c.y,
            exponent: slope(a, c, shift),
            shift,
            margin: 0.0,
            error: 0.0,
            drowned: false,
        })
    }

    /// From the rung at `last` and the three before it.
    fn at(rungs: &[Probe], last: usize) -> Option<Self> {
        let fit = |i: usize| Self::through([rungs[i - 2], rungs[i - 1], rungs[i]]);
        let (before, power) = (fit(last - 1)?, fit(last)?);
        // An exponent that tends to its limit as 1 / log(d) has log2(d) times its last step to go.
        let margin = 2.0 * (power.exponent - before.exponent).abs() * power.start.log2();
        (margin < power.exponent / 4.0).then_some(Self { margin, ..power })
    }

    fn log_at(&self, distance: f64) -> f64 {
        self.log_height - self.exponent * ((distance + self.shift) / (self.start + self.shift)).ln()
    }
}

/// The median miss of a cubic through four neighbours, on logarithmic axes. One jump does not move
/// it.
fn noise(points: &[Probe]) -> f64 {
    const SAMPLES: usize = 15;
    let miss = |p: &[Probe]| {
        let t: [f64; 5] = std::array::from_fn(|i| ((p[i].x - p[2].x) / p[2].x).ln_1p());
        let others = [0, 1, 3, 4];
        let weight = |i: usize| -> f64 {
            others.iter().filter(|&&j| j != i).map(|&j| t[j] / (t[j] - t[i])).product()
        };
        let miss: f64 = others.iter().map(|&i| weight(i) * (p[i].y - p[2].y)).sum();
        if miss.is_nan() {
            f64::INFINITY
        } else {
            miss.abs()
        }
    };
    let windows = points.windows(5).step_by((points.len() / SAMPLES) | 1);
    let mut misses: Vec<f64> = windows.map(miss).collect();
    misses.sort_by(f64::total_cmp);
    misses.get(misses.len() / 2).copied().unwrap_or(0.0)
}

/// `points` are rising distances and the logarithms there, and end with the last that is usable.
/// The mass past a distance falls with the power `exponent - offset`.
pub fn find(points: &[Probe], offset: f64) -> Option<Power> {
    // Rungs a doubling apart, counted back from the end.
    let mut places = vec![points.len().checked_sub(1)?];
    while let Some(half) = places.last().map(|&i| points[i].x / 2.0).filter(|&d| d >= NEAREST) {
        let Some(before) = points.partition_point(|p| p.x <= half).checked_sub(1) else { break };
        places.push(before);
    }
    places.reverse();
    let mut noises = vec![0.0];
    noises.extend(places.windows(2).map(|pair| noise(&points[pair[0]..=pair[1]])));
    let rungs: Vec<Probe> = places.iter().map(|&i| points[i]).collect();
    let drowns = |&i: &usize| {
        (TOO_NOISY / GRADUAL..TOO_NOISY).contains(&noises[i - 1]) && noises[i] >= TOO_NOISY
    };
    let usable = (4..rungs.len()).find(drowns).unwrap_or(rungs.len());
    if usable < 4 || noises[usable - 1] >= TOO_NOISY {
        return None;
    }
    let drowned = usable < rungs.len();
    let checked = |last: usize| {
        let power = Power::at(&rungs, last)?;
        let index = (power.exponent - offset).max(0.0);
        let drift = (power.margin / index).min(1.0);
        // Nothing is known of what lies past the last usable rung, but that the drift goes on.
        let mut error = noises[last] + drift * (rungs[usable - 1].x / power.start).powf(-index);
        for rung in last + 1..usable {
            for pair in points[places[rung - 1]..=places[rung]].windows(2) {
                let [before, p] = [pair[0], pair[1]];
                let off = (p.y - power.log_at(p.x)).exp_m1().abs() - NOISE_SPREAD * noises[rung];
                if off > 0.0 || off.is_nan() {
                    error +=
                        off * index * (p.x / power.start).powf(-index) * (1.0 - before.x / p.x);
                }
            }
        }
        Some(Power { error, drowned, ..power })
    };
    let grown =
        noises[usable - 1] > QUIET.max(2.0 * noises[3..usable].iter().fold(1.0, |a, &b| b.min(a)));
    if !drowned {
        let farthest = checked(usable - 1)?;
        if !grown {
            return Some(farthest);
        }
    }
    let score = |power: &Power| power.error + power.margin / power.start.log2();
    let candidates = (3..usable).filter_map(checked).filter(|power| power.error < TOO_NOISY.sqrt());
    candidates.min_by(|a, b| score(a).total_cmp(&score(b)))
}

/// The part of a law from `first` outwards. The mass from distance `d` on is
/// `mass * (1 + d / scale)^-index`.
#[derive(Clone, Copy)]
pub struct Cap {
    pub first: f64,
    pub mass: f64,
    pub scale: f64,
    pub index: f64,
    /// How far off `index` may be.
    pub margin: f64,
}

impl Cap {
    pub const NUMBERS: usize = 5;

    pub fn pack(self) -> [f64; Self::NUMBERS] {
        [self.first, self.mass, self.scale, self.index, self.margin]
    }

    pub fn unpack([first, mass, scale, index, margin]: [f64; Self::NUMBERS]) -> Self {
        Self { first, mass, scale, index, margin }
    }

    pub fn mass_from(&self, distance: f64) -> f64 {
        self.mass * (-self.index * (distance / self.scale).ln_1p()).exp()
    }

    pub fn term(&self, distance: f64) -> f64 {
        -self.mass_from(distance) * (-self.index * (self.scale + distance).recip().ln_1p()).exp_m1()
    }

    /// The real distance from which `mass` is left.
    pub fn distance_with(&self, mass: f64) -> f64 {
        self.scale * ((self.mass / mass).ln() / self.index).exp_m1()
    }

    /// The mean of `distance^order`, for an order of 1 or 2, if the index were `index`.
    pub fn moment(&self, order: u8, index: f64) -> f64 {
        let mean = self.scale / (index - 1.0);
        match order {
            _ if index <= f64::from(order) => f64::INFINITY,
            1 => mean - 0.5,
            _ => mean * (2.0 * self.scale / (index - 2.0) - 1.0) + 1.0 / 3.0,
        }
    }
}
