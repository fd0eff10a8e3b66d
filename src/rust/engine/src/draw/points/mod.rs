//! Evenly spread points in the unit cube, made a column at a time.
//!
//! **The points of a seed are frozen**: scripts depend on them. Each column is randomised by its
//! own stretch of the seed's [`Stream`], so it does not depend on how many columns there are.

mod directions;
mod latin;
mod sobol;

pub use latin::latin;
pub use sobol::sobol;

use crate::core::uniform::{Seekable, Source, Stream};
use crate::numeric::simd::Path;
use crate::numeric::Poll;
use crate::Result;

/// Values made at a time, so that they and their uniforms stay in the nearest cache.
const BLOCK: usize = 1024;
/// Values between two polls: a millisecond or so.
const POLL_EVERY: usize = 1 << 18;

/// What randomises the points.
pub struct Randomness<'a> {
    stream: Stream,
    path: Path,
    poll: Poll<'a>,
    unpolled: usize,
}

impl<'a> Randomness<'a> {
    pub fn new(stream: Stream, path: Path, poll: Poll<'a>) -> Self {
        Self { stream, path, poll, unpolled: 0 }
    }

    /// Runs `step` on each block of a column of `n` values, with the column's source of uniforms.
    ///
    /// A column has 2^32 positions, two for each row that a matrix can have. They count from
    /// `origin`, far past any that draws reach, so points and draws of one seed are independent.
    fn column(
        &mut self,
        origin: u64,
        column: usize,
        n: usize,
        mut step: impl FnMut(&mut dyn Source, Path, std::ops::Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let mut source = self.stream.at(origin + ((column as u64) << 32));
        for start in (0..n).step_by(BLOCK) {
            step(&mut *source, self.path, start..n.min(start + BLOCK))?;
            self.unpolled += BLOCK;
            if self.unpolled >= POLL_EVERY {
                self.unpolled = 0;
                (self.poll)()?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
type Design = fn(&mut Randomness, usize, &mut [f64]) -> Result<()>;

#[cfg(test)]
fn points(design: Design, path: Path, seed: i64, n: usize, columns: usize) -> Vec<f64> {
    let mut out = vec![0.0; n * columns];
    design(&mut Randomness::new(Stream::new(seed, 0), path, &mut || Ok(())), n, &mut out).unwrap();
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_the_same_on_every_path_and_for_any_number_of_columns() {
        for design in [sobol, latin] {
            let want = points(design, Path::Portable, 1, 3001, 5);
            for path in Path::available() {
                assert_eq!(points(design, path, 1, 3001, 3), want[..3 * 3001]);
            }
        }
    }

    #[test]
    fn each_point_is_uniform_over_seeds() {
        const SEEDS: i64 = 3200;
        for design in [sobol, latin] {
            let mut counts = [[0.0; 64]; 5];
            for seed in 0..SEEDS {
                let u = points(design, Path::fastest(), seed, 5, 2);
                for (row, counts) in counts.iter_mut().enumerate() {
                    counts[(8.0 * u[row]) as usize * 8 + (8.0 * u[5 + row]) as usize] += 1.0;
                }
            }
            let expected = SEEDS as f64 / 64.0;
            for counts in counts {
                let squares: f64 = counts.iter().map(|c| (c - expected).powi(2) / expected).sum();
                // The chi-squared law on 63 degrees of freedom passes 114 once in 10,000 times.
                assert!(squares < 114.0, "{squares}");
            }
        }
    }
}
