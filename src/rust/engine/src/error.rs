//! Why the engine stopped.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// A function given by the user cannot be used. The text continues a sentence that starts with
    /// the function's name, which only the caller knows.
    Function(String),
    /// Any other bad input, as a whole sentence.
    Input(String),
    /// A law has no mass between these bounds, or too little to compute with.
    NoMass([f64; 2]),
    /// A refusal that callers tell from the others, as a whole sentence.
    Refusal(Class, String),
    /// A law's cdf cannot be worked out from its parts. The text is a clause that says why.
    NoTable(String),
    /// A function has taken back its earlier values: see [`crate::function::restarting`].
    Restart,
    /// A whole number does not fit the integers that it was to be stored in.
    Overflow,
    /// The host is leaving: an error in a callback, an interrupt or a failed allocation.
    Host,
    /// A worker thread met a value that only the host can give.
    NeedsHost,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Class {
    /// As [`Error::NoMass`], in other words.
    NoMass,
    /// The accuracy that was asked for cannot be had.
    Inaccurate,
    /// What was given as a density has mass only at whole numbers.
    Pmf,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Refuses data that no constructor of a law would have made.
pub fn ensure(condition: bool, what: &str) -> Result<()> {
    if condition {
        Ok(())
    } else {
        Err(Error::Input(format!(
            "The law is damaged: {what}. Make it again with its constructor."
        )))
    }
}

/// Refuses element `index` of an argument that has `count` of them.
pub fn refuse_element(name: &str, wanted: &str, index: usize, count: usize, value: f64) -> Error {
    let which = if count == 1 { "it".into() } else { format!("element {}", index + 1) };
    Error::Input(format!("`{name}` must be {wanted}, but {which} is {}.", Short(value)))
}

/// A number to seven digits, as R would print it.
pub struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x: f64 = format!("{:.6e}", self.0).parse().unwrap_or(self.0);
        if x.is_nan() {
            // R marks its NA by the low bits of a NaN.
            f.write_str(if self.0.to_bits() as u32 == 1954 { "NA" } else { "NaN" })
        } else if x.is_infinite() {
            f.write_str(if x > 0.0 { "Inf" } else { "-Inf" })
        } else if x == 0.0 || (1e-4..1e9).contains(&x.abs()) {
            write!(f, "{x}")
        } else {
            write!(f, "{x:e}")
        }
    }
}
