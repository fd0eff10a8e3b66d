//! Laws from the user's functions.

mod series;

pub use series::Series;
