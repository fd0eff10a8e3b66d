//! The continuous part of a law, as a row of [`Piece`]s.

use super::piece::{Piece, Place, Profile};

#[derive(Clone, Debug)]
pub struct Curve {
    /// Ascending. The first and the last hold no mass and reach to infinity.
    pub pieces: Vec<Piece>,
    pub mass: f64,
    /// The least and the greatest value.
    pub ends: [f64; 2],
    /// The places where the density is not smooth, finite ends included.
    pub knots: Vec<f64>,
    /// A place near the median, at which the pieces change from the lower tail to the upper.
    pub centre: f64,
    /// About the distance between the quartiles.
    pub spread: f64,
    /// For each tail, the mass below which it has no digits.
    pub floors: [f64; 2],
    /// The error of the cdf.
    pub error: f64,
}

/// Adds the pieces of no mass at both ends.
pub fn with_margins(inner: Vec<Piece>) -> Vec<Piece> {
    let (first, last) = (&inner[0], &inner[inner.len() - 1]);
    let margin =
        |anchor, offsets, upper| Piece::new(anchor, offsets, upper, [0.0; 2], Profile::Straight);
    let before = margin(first.anchor, [f64::NEG_INFINITY, first.offsets[0]], false);
    let after = margin(last.anchor, [last.offsets[1], f64::INFINITY], true);
    [vec![before], inner, vec![after]].concat()
}

impl Curve {
    /// The pieces that hold the mass.
    pub fn inner(&self) -> &[Piece] {
        &self.pieces[1..self.pieces.len() - 1]
    }

    /// Where the pieces stop on one side, and the mass left beyond.
    pub fn reach(&self, side: usize) -> (Place, f64) {
        let piece = &self.inner()[side * (self.inner().len() - 1)];
        (piece.end(side), piece.tails[side])
    }

    /// The piece that a place lies in, and its offset there.
    pub fn find(&self, place: Place) -> (&Piece, f64) {
        let before = |piece: &Piece| place.offset_from(piece.anchor) >= piece.offsets[1];
        let piece = &self.pieces[1 + self.inner().partition_point(before)];
        let offset = place.offset_from(piece.anchor);
        if offset < self.pieces[1].offsets[0] && std::ptr::eq(piece, &self.pieces[1]) {
            return (&self.pieces[0], offset);
        }
        (piece, offset)
    }

    /// A piece's own tail as the tail on the side that is wanted.
    pub fn turned(&self, piece: &Piece, tail: f64, upper: bool) -> f64 {
        if piece.upper == upper {
            tail
        } else {
            self.mass - tail
        }
    }

    pub fn tail(&self, place: Place, upper: bool) -> f64 {
        let (piece, offset) = self.find(place);
        self.turned(piece, piece.tail(offset), upper)
    }

    /// Whether the pieces on both sides of `x` are of an ordinary size, as they are away from
    /// poles.
    pub fn is_even_around(&self, x: f64) -> bool {
        [-f64::MIN_POSITIVE, 0.0].into_iter().all(|offset| {
            let (piece, _) = self.find(Place { anchor: x, offset });
            piece.shape != Profile::Straight
                && piece.mass() > 1e-2 * piece.tails[0].max(piece.tails[1])
        })
    }

    /// The mass between two places, with its own digits even if they are close.
    pub fn mass_between(&self, a: Place, b: Place) -> f64 {
        let (a, b) = if b.offset_from(a.anchor) < a.offset { (b, a) } else { (a, b) };
        let ((first, from), (last, to)) = (self.find(a), self.find(b));
        let close = if std::ptr::eq(first, last) {
            first.short_mass(from, b.offset_from(a.anchor) - a.offset)
        } else if (first.anchor, first.offsets[1]) == (last.anchor, last.offsets[0]) {
            let parts = first
                .short_mass(from, first.offsets[1] - from)
                .zip(last.short_mass(last.offsets[0], to - last.offsets[0]));
            parts.map(|(before, after)| before + after)
        } else {
            None
        };
        let tail = |piece: &Piece, offset| self.turned(piece, piece.tail(offset), first.upper);
        close.unwrap_or_else(|| (tail(last, to) - tail(first, from)).abs())
    }
}
