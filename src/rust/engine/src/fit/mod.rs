//! From a function to tables. Nothing here knows of laws.

pub mod cdf;
pub mod density;
pub mod measure;
pub mod pmf;
pub mod quantile;
pub mod subject;
pub mod table;
