//! The entry points that make a law whose arguments or bounds differ from draw to draw.

use extendr_api::prelude::*;
use variates_engine::laws::per_draw::{self, subjects};

use crate::r;
use crate::read::per_draw::{model, saved_ways, single_laws};
use crate::record::Record;
use crate::session::with_context;

/// The `draws` of a model that get single laws, and if those stand for all, the place among them of
/// each draw's subject as `groups`.
#[extendr]
fn choose_draws(fields: Robj) -> Robj {
    r::entry(|| {
        let columns = model(Record::from(&fields))?.per_draw();
        let values: Vec<_> = columns.iter().map(|column| column.values.clone()).collect();
        let Some(groups) = subjects::few_groups(&values)? else {
            let draws = r::positions(subjects::pilot_draws(&columns).into_iter())?;
            return record!(draws: draws, groups: Robj::default());
        };
        let places = r::positions(groups.of_each.iter().map(|&group| group as usize))?;
        record!(draws: r::positions(groups.firsts.iter().copied())?, groups: places)
    })
}

/// The way for each question, given a `model`, its pilot `draws` and their `laws`.
#[extendr]
fn choose_ways(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let model = model(request.inner("model"))?;
        let draws = request.doubles("draws")?.into_iter().map(|draw| (draw - 1.0) as usize);
        let pilots: Vec<_> = draws.zip(single_laws(request.get("laws")?, 0)?).collect();
        saved_ways(with_context(|context| per_draw::choose_ways(&model, &pilots, context))?)
    })
}

extendr_module! {
    mod per_draw;
    fn choose_draws;
    fn choose_ways;
}
