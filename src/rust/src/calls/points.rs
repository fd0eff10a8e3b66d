//! The entry point that makes evenly spread points.

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::uniform::Stream;
use variates_engine::draw::points::{latin, sobol, Randomness};

use crate::r;
use crate::record::Record;
use crate::session::PATH;

#[extendr]
fn spread_points(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let [rows, columns] = request.array("shape")?.map(|count| count as usize);
        let [seed, stream] = request.array("seed")?;
        let design = if request.text("design")? == "sobol" { sobol } else { latin };
        let mut result = r::allocate(SEXPTYPE::REALSXP, rows.saturating_mul(columns))?;
        design(
            &mut Randomness::new(Stream::new(seed as i64, stream as u64), PATH.get(), &mut r::poll),
            rows,
            result.as_real_slice_mut().unwrap_or_default(),
        )?;
        r::shape(&mut result, columns, &Robj::default())?;
        Ok(result)
    })
}

extendr_module! {
    mod points;
    fn spread_points;
}
