//! Laws from the user's functions whose arguments or bounds differ from draw to draw.
//!
//! A [`Model`] says how to make the *single law* of any one draw. If the [`subjects`] are few, each
//! gets its single law, and together they are a [`crate::laws::Each`]. Otherwise the law is
//! [`Many`], which solves them side by side as they are asked about, in the [`Ways`] that got the
//! pilots right. Only a subject that raises a doubt gets its single law.

mod by_cdf;
mod by_quantile;
mod by_search;
mod listing;
mod many;
mod model;
mod pilots;
mod single;
mod store;
pub mod subjects;
#[cfg(test)]
mod tests;
mod ways;

pub use by_cdf::ByCdf;
pub use by_search::BySearch;
pub use listing::Listing;
pub use many::Many;
pub use model::Model;
pub use pilots::choose_ways;
pub use ways::{Way, Ways};
