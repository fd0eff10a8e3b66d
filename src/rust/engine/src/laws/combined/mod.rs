//! Laws that answer from their parts' own answers, with no table of a convolution.

mod composition;
mod compound;
mod mixture;
mod mixture_table;
mod open_family;
mod scaled;
mod truncated;

pub use composition::{Choice, Composition};
pub use compound::{Compound, Conditional};
pub use mixture::{Mixture, Weights};
pub use open_family::OpenFamily;
pub use scaled::Scaled;
pub use truncated::{between, Truncated};
