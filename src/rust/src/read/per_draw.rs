//! Reads the laws of its kinds.

use std::sync::Arc;

use variates_engine::core::Law;
use variates_engine::Result;

use super::hosted::Hosted;
use crate::r::View;

pub fn read(law: View, _depth: usize) -> Result<Arc<dyn Law>> {
    Hosted::read(law)
}
