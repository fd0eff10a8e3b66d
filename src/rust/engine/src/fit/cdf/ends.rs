//! Tells where a law ends from where its cdf only rounds to 0 or 1.

use super::Rescaled;
use crate::numeric::float::cuts_by_rank;
use crate::numeric::probe::is_round;
use crate::numeric::Mapping;
use crate::Result;

/// The tail against which an end is judged: small, and yet with digits to spare near 1.
const TAIL: f64 = 1e-9;
/// An end is abrupt if it lies this near that tail's quantile, against the distance to the median.
const ABRUPT: f64 = 0.02;

/// The least doubles at which the cdf reaches some levels.
pub struct Marks {
    /// Where it leaves 0, and where it reaches 1.
    pub ends: [f64; 2],
    /// The quantiles of the two tails.
    pub tails: [f64; 2],
    pub median: f64,
    /// Whether it leaves 0 by a jump.
    pub starts_with_atom: bool,
}

pub fn marks(cdf: &mut Rescaled) -> Result<Marks> {
    let targets = [0f64.next_up(), 1.0, TAIL, 1.0 - TAIL, 0.5];
    let [from, to] = cdf.survey.reach;
    let mut brackets = [[from.next_down(), to]; 5];
    let mut first_level = 1.0;
    // The probes narrow the first bracket, and sections of eight those that follow.
    let [low, high] = cdf.survey.levels;
    let within = cdf.survey.probes.iter().filter(|p| (from..to).contains(&p.x));
    let mut seen: Vec<_> = within.map(|p| (p.x, (p.y - low) / (high - low))).collect();
    loop {
        for (i, [a, b]) in brackets.iter_mut().enumerate() {
            for &(x, y) in &seen {
                if *a < x && x < *b && y >= targets[i] {
                    *b = x;
                    first_level = if i == 0 { y } else { first_level };
                } else if *a < x && x < *b {
                    *a = x;
                }
            }
        }
        let x: Vec<f64> = brackets.iter().flat_map(|&[a, b]| cuts_by_rank(a, b, 8)).collect();
        if x.is_empty() {
            let [first, last, low, high, median] = brackets.map(|[_, b]| b);
            let starts_with_atom = first_level >= 1e-12;
            return Ok(Marks { ends: [first, last], tails: [low, high], median, starts_with_atom });
        }
        seen = cdf.evaluate(&x)?.into_iter().zip(x).map(|(y, x)| (x, y)).collect();
    }
}

/// The support ends where the cdf reaches 0 or 1, unless it only rounds to that from far within a
/// tail.
pub fn support(marks: &Marks, reach: [f64; 2], bounds: [f64; 2], noise: f64) -> [f64; 2] {
    let Marks { ends: [first, last], tails, median, .. } = *marks;
    let abrupt =
        [0, 1].map(|s| (marks.ends[s] - tails[s]).abs() <= ABRUPT * (tails[s] - median).abs());
    let first = if marks.starts_with_atom { first } else { first.next_down().max(reach[0]) };
    let mut ends = [if abrupt[0] { first } else { bounds[0] }, bounds[1]];
    // A high power of x underflows on its way to zero.
    let near_zero = if abrupt[0] { 1e-6 } else { 1e-3 };
    if bounds[0] < 0.0 && (0.0..near_zero * median).contains(&first) && !marks.starts_with_atom {
        ends[0] = 0.0;
    }
    // A cdf rounds to 1 a little before its end, which is most likely a round number.
    if abrupt[1] {
        let mut rounded = (0..6).filter_map(|places| format!("{last:.places$e}").parse().ok());
        let near = rounded.find(|&round: &f64| round >= last && round - last <= last - tails[1]);
        ends[1] = near.unwrap_or(last).min(bounds[1]);
    }
    // Noise that swamps the tail ends it abruptly, but at no round number.
    let ends = [0, 1].map(|s| if noise > TAIL && !is_round(ends[s]) { bounds[s] } else { ends[s] });
    // Where rounding alone keeps an end from its bound, the bound is the end.
    [0, 1].map(|s| {
        if (ends[s] - bounds[s]).abs() < (tails[s] - ends[s]).abs() {
            bounds[s]
        } else {
            ends[s]
        }
    })
}
