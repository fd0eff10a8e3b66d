//! Sources of uniform numbers.

mod given;
mod mersenne;
mod xoshiro;

pub use given::Given;
pub use mersenne::Mersenne;
pub use xoshiro::Stream;

use crate::simd::Path;
use crate::Result;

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
