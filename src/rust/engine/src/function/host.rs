//! What the engine asks of the program that embeds it.

use crate::numeric::column::Column;
use crate::numeric::probability::Scale;
use crate::{Error, Result};

/// What a distribution is asked about a point.
#[derive(Clone, Copy, Debug)]
pub enum Question {
    Density { log: bool },
    Cdf(Scale),
    Quantile(Scale),
}

impl Question {
    /// The first letter of the function that answers it in R, and its options.
    pub fn in_letters(self) -> (u8, Scale) {
        match self {
            Self::Density { log } => (b'd', Scale { lower_tail: true, log }),
            Self::Cdf(scale) => (b'p', scale),
            Self::Quantile(scale) => (b'q', scale),
        }
    }
}

pub trait Host {
    /// Fails if the user has asked to stop. One of the host's functions may run after it.
    fn poll(&mut self) -> Result<()>;

    /// Hears that one of its functions has given so many values, and may clear up after it.
    fn note_evaluations(&mut self, _count: usize) -> Result<()> {
        Ok(())
    }

    /// Hears that a law has worked out a table of about this size, and keeps it.
    fn note_table(&mut self, _bytes: usize) {}

    /// Tells the user, in a whole sentence, that probabilities may be off by `u_error`.
    fn warn_of_accuracy(&mut self, _message: &str, _u_error: f64) -> Result<()> {
        Ok(())
    }

    /// Answers from the host's own library of distributions, which is accurate and slow. `name` and
    /// `parameters` are those of R's C functions: "gamma" takes a shape and a scale.
    fn reference(
        &mut self,
        _name: &str,
        _parameters: &[Column],
        _question: Question,
        _x: &[f64],
        _out: &mut [f64],
    ) -> Result<()> {
        Err(Error::NeedsHost)
    }
}

/// The host of a worker thread, which leaves to the calling thread whatever the real host knows.
pub struct Offline;

impl Host for Offline {
    fn poll(&mut self) -> Result<()> {
        Ok(())
    }
}
