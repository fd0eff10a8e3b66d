//! The beta law, and its odds `x / (1 - x)`, which are `exp(t) a / b`.

use super::elementary::scaled_exp;
use super::solve::{fill_in, level_of, Inversion};
use super::tiles::{Axis, Tile, COLUMNS, PIECE};
use crate::numeric::column::Column;
use crate::numeric::level::Level;
use crate::numeric::math::select;
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::numeric::special::normal;
use std::sync::OnceLock;

/// The `x` whose lower tail is `u`.
pub fn beta(path: Path, u: &[f64], a: Column, b: Column, out: &mut [f64]) {
    beta_odds(path, u, a, b, out);
    from_odds(path, out);
}

/// `x / (1 - x)` for the `x` whose lower tail is `u`, with all its digits when `x` is near 1.
pub fn beta_odds(path: Path, u: &[f64], a: Column, b: Column, out: &mut [f64]) {
    out.fill(f64::NAN);
    fill_in(path, out, |i| Inversion { level: level_of(u[i]), a: a.at(i), b: b.at(i) }, |_, t| t);
    for (piece, out) in out.chunks_mut(PIECE).enumerate() {
        let scales = &mut *Scratch::new(out.len());
        for (scale, i) in scales.iter_mut().zip(piece * PIECE..) {
            *scale = a.at(i) / b.at(i);
        }
        vectorize!(path, F => for (t, &scale) in out.iter_mut().zip(&*scales) {
            *t = scaled_exp::<F>(scale, *t);
        });
    }
}

fn from_odds(path: Path, values: &mut [f64]) {
    vectorize!(
        path,
        for odds in values {
            // Through the smaller of x and 1 - x, so that a value near 1 is rounded once.
            let low = *odds < 1.0;
            let smaller = select(low, *odds, 1.0) / (1.0 + *odds);
            *odds = select(low, smaller, 1.0 - smaller);
        }
    );
}

/// One beta law, for many draws. It fits a polynomial to each stretch of `u` on first use, at a
/// microsecond or two each. Its values differ from those of [`beta`] within the accuracy of both.
pub struct PreparedBeta {
    a: f64,
    b: f64,
    tiles: [OnceLock<Box<Tile<1>>>; COLUMNS],
}

impl PreparedBeta {
    /// The draws from which this is quicker than [`beta`].
    pub const WORTHWHILE_FROM: usize = 800;

    pub fn new(a: f64, b: f64) -> Self {
        Self { a, b, tiles: [const { OnceLock::new() }; COLUMNS] }
    }

    /// As [`beta`].
    pub fn quantiles(&self, path: Path, u: &[f64], out: &mut [f64]) {
        self.odds(path, u, out);
        from_odds(path, out);
    }

    /// As [`beta_odds`].
    pub fn odds(&self, path: Path, u: &[f64], out: &mut [f64]) {
        for (u, out) in u.chunks(PIECE).zip(out.chunks_mut(PIECE)) {
            normal::quantiles(path, u, out);
            let mut missing = false;
            with_vectors!(path, simd => for value in out.iter_mut() {
                let (column, along) = Axis::WHOLE.locate::<false>(*value);
                let column = usize::try_from(column).unwrap_or(usize::MAX);
                *value = match self.tiles.get(column) {
                    Some(tile) => tile.get_or_init(|| self.fit(column)).at(simd, along, 0.0),
                    None => f64::NAN,
                };
                missing |= value.is_nan();
            });
            if missing {
                fill_in(path, out, |i| self.problem(level_of(u[i])), |_, t| t);
            }
            let scale = self.a / self.b;
            vectorize!(path, F => for t in out {
                *t = scaled_exp::<F>(scale, *t);
            });
        }
    }

    fn problem(&self, level: Level) -> Inversion {
        Inversion { level, a: self.a, b: self.b }
    }

    #[cold]
    fn fit(&self, column: usize) -> Box<Tile<1>> {
        let exact = |path: Path, levels: &[Level], _: &[f64], out: &mut [f64]| {
            fill_in(path, out, |i| self.problem(levels[i]), |_, t| t);
        };
        Tile::fit(column, |_| 0.0, Axis::WHOLE, &exact)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_serve_a_smooth_law_and_refuse_a_sharp_bend_at_their_very_edge() {
        let passes = |law: &PreparedBeta, column: usize| {
            with_vectors!(Path::Portable, simd => law.fit(column).at(simd, 0.0, 0.0)).is_finite()
        };
        let smooth = PreparedBeta::new(2.5, 7.0);
        assert!((0..COLUMNS).all(|column| passes(&smooth, column)));
        // Half the mass lies at each end, and the two meet just below u = 1/2.
        let parted = PreparedBeta::new(1.0001e-7, 1e-7);
        assert!(passes(&parted, COLUMNS / 2 - 2) && !passes(&parted, COLUMNS / 2 - 1));
    }
}
