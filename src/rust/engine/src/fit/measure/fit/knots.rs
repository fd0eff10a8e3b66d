//! Reads from a row of pieces where the law is not smooth.

use crate::fit::measure::piece::{Piece, Profile};
use crate::numeric::chebyshev;

/// Halving closes in on a knot. This much narrowing from both sides is taken for one.
const NARROWING: f64 = 256.0;
/// The pieces within which that must show.
const FARTHEST: usize = 64;

/// The number of fewest digits in an interval, which is where a person would have put a knot.
pub fn simplest(low: f64, high: f64) -> f64 {
    let middle = low + (high - low) / 2.0;
    let rounded = (0..16).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    [0.0].into_iter().chain(rounded).find(|x| (low..=high).contains(x)).unwrap_or(middle)
}

/// The places that halving closed in on, away from the anchors.
pub fn found_by_halving(pieces: &[Piece]) -> Vec<f64> {
    let is_narrowest = |i: usize| {
        let width = pieces[i].width();
        let widens = |others: &mut dyn Iterator<Item = &Piece>| {
            (others.take(FARTHEST))
                .take_while(|other| other.width() > 0.99 * width && !other.offsets.contains(&0.0))
                .any(|other| other.width() > NARROWING * width)
        };
        widens(&mut pieces[..=i].iter().rev()) && widens(&mut pieces[i..].iter())
    };
    let narrowest: Vec<usize> = (0..pieces.len()).filter(|&i| is_narrowest(i)).collect();
    (narrowest.chunk_by(|a, b| a + 1 == *b))
        .map(|run| {
            simplest(pieces[run[0]].end(0).rounded(), pieces[run[run.len() - 1]].end(1).rounded())
        })
        .collect()
}

/// The anchors at which the pieces on the two sides are not one smooth function.
pub fn rough_anchors(pieces: &[Piece], mass: f64, tolerance: f64) -> Vec<f64> {
    let continues = |piece: &Piece, next: &Piece| {
        // Pieces that shrank toward the anchor agree only because they hold so little.
        if piece.shape != Profile::Even || piece.mass() < 1e-3 * piece.tails[0] {
            return false;
        }
        let far = next.offsets[0] + next.offsets[1];
        let offset = far.abs().min(piece.width() / 20.0).copysign(far);
        let extended = chebyshev::value(&piece.series, piece.variable(offset)).exp();
        let tail =
            if next.upper == piece.upper { next.tail(offset) } else { mass - next.tail(offset) };
        (extended / tail - 1.0).abs() < 100.0 * tolerance
    };
    (pieces.windows(2))
        .filter(|pair| pair[0].offsets[1] == 0.0)
        .filter(|pair| !continues(&pair[0], &pair[1]) || !continues(&pair[1], &pair[0]))
        .map(|pair| pair[0].anchor)
        .collect()
}
