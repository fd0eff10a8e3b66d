//! Acceptance-rejection: the [`trials`] themselves, and the search for their [`bound`].

pub mod bound;
pub mod trials;
