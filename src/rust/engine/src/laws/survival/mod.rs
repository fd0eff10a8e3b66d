//! Event times under proportional hazards.

pub mod events;
