//! From a function to tables. Nothing here knows of laws.
//!
//! - [`density`], [`cdf`], [`quantile`] and [`pmf`] each survey one kind of user's function.
//! - [`subject`] makes lighter fits of many functions side by side, and integrates hazards.
//! - [`measure`] works out sums and transforms from the cdfs of their parts.
//! - [`table`] inverts the cdf that any of them gives.
//!
//! Each decides for itself where to look and when to stop. The series, quadrature rules and root
//! finders that they share are in [`crate::numeric`].

pub mod cdf;
pub mod density;
pub mod measure;
pub mod pmf;
pub mod quantile;
pub mod subject;
pub mod table;
