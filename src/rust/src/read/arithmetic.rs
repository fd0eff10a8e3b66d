//! Reads the laws of its kinds.

use std::sync::Arc;

use variates_engine::core::Law;
use variates_engine::Result;

use super::hosted::Hosted;
use crate::r::View;
use crate::record::Record;
use variates_engine::fit::measure::Reading;
use variates_engine::laws::arithmetic::Computed;
use variates_engine::laws::Each;

pub fn read(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    match law.field("kind").text() {
        Some("each") => {
            Ok(Arc::new(Each::new(super::components(law, depth)?, Record(law).values("choices")?)?))
        }
        Some("computed") => {
            let measure = crate::calls::arithmetic::measure(&law.field("measure").to_robj())?;
            let (nature, support) = (super::nature_of(law), super::support_of(law)?);
            super::with_table(
                Arc::new(Computed { reading: Reading::new(measure), nature, support }),
                law,
            )
        }
        _ => Hosted::read(law),
    }
}
