//! Event times under proportional hazards.
//!
//! A draw has its event when its hazard ratio times the baseline's hazard, gathered since its entry,
//! reaches `-ln(1 - u)`. What the baseline must gather is called an *amount*.
//!
//! [`EventTimes`] is the law, for a [`Cohort`] and a `Baseline`. That is a [`Hazard`], which is
//! integrated; a [`Cumulative`] hazard or survival function, which is solved; or that [`OfLaw`].

mod baseline;
mod cohort;
mod cumulative;
mod hazard;
mod hazard_fault;
mod hazard_set_up;
mod inspect;
mod law;
mod of_law;
mod roots;
mod sampler;
mod stages;
#[cfg(test)]
mod tests;

pub use baseline::{Findings, Form, GivenBaseline};
pub use cohort::Cohort;
pub use cumulative::{Cumulative, Written};
pub use hazard::{Hazard, HazardSearch, Integrals, SharedIntegral};
pub use law::EventTimes;
pub use of_law::OfLaw;
pub use stages::Stage;
