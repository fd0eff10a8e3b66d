//! Sources of uniform numbers.

mod given;
mod mersenne;
mod xoshiro;

pub use given::Given;
pub use mersenne::Mersenne;
pub use xoshiro::Stream;

use rand::distr::Distribution;
use rand::Rng;

use crate::numeric::simd::Path;
use crate::Result;

/// The uniform `((w >> 12) + 1/2) / 2^52` of a generator's word `w`. It is never 0 or 1, and leaves
/// `1 - u` exact.
pub struct Interior;

impl Distribution<f64> for Interior {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> f64 {
        f64::from_bits(generator.next_u64() >> 12 | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
    }
}

/// Gives its uniforms in order, however they are split into blocks.
pub trait Source {
    fn fill(&mut self, path: Path, out: &mut [f64]) -> Result<()>;

    /// Whether the last block lay within `[2^-53, 1 - 2^-53]`, which spares tables a check.
    fn is_interior(&self) -> bool {
        false
    }
}

/// Uniforms that can be read from any position, and so by several threads.
pub trait Seekable: Sync {
    fn at(&self, position: u64) -> Box<dyn Source + '_>;
}
