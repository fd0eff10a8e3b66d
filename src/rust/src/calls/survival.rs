//! The entry points that make a law of event times.

use std::any::Any;

use extendr_api::prelude::*;
use variates_engine::core::Law;
use variates_engine::laws::survival::{EventTimes, Form, Hazard, HazardSearch, SharedIntegral};
use variates_engine::Result;

use crate::r::{self, View};
use crate::read::{self, survival::ENDINGS};
use crate::record::{damaged, Packed, Record};
use crate::session::with_context;

/// Sets up a `model`. Gives the law's `type`, `support` and whether any draw may be `cured`, and the
/// fields that the model gains: those `found` for any baseline, and those of its `form`.
#[extendr]
fn set_up_survival(model: Robj) -> Robj {
    r::entry_about(View::from(&model).field("baseline"), || {
        let model = Record::from(&model);
        let (source, cohort) = (read::survival::source(model)?, read::survival::cohort(model)?);
        let asked = model.number("asked").ok();
        let law = with_context(|context| EventTimes::set_up(context, &source, &cohort, asked))?;
        let (findings, cohort) = (&law.findings, law.cohort());
        let found = record!(
            ratios: &cohort.ratio_range[..],
            tol: cohort.tolerance,
            ends: &findings.ends[..],
            atoms: &findings.atoms[..],
            u_error: findings.u_error,
            floor: findings.floor,
        )?;
        let form = match &law.form {
            Form::Hazard(hazard) => Some(hazard_fields(hazard)?),
            Form::Cumulative(cumulative) => Some(record!(scale: cumulative.scale)?),
            Form::Law(_) => None,
        };
        record!(
            type: read::type_of(law.shape().nature),
            support: &law.hull()[..],
            cured: findings.cured,
            found: found,
            form: form,
        )
    })
}

fn hazard_fields(hazard: &Hazard) -> Result<Robj> {
    let HazardSearch { scale, depth, reach, step, hints } = &hazard.search;
    let search = record!(scale: scale, depth: depth, reach: reach, step: step, hints: &hints[..])?;
    let Some(integrals) = &hazard.integrals else { return record!(search: search) };
    let saved = |SharedIntegral { integral, .. }: &SharedIntegral| {
        let place = ENDINGS.iter().take_while(|&&ending| ending != integral.ending).count();
        let facts = [place as f64 + 1.0, 0.0, integral.end, integral.error];
        record!(pieces: Packed(&integral.curve.store()), facts: Packed(&facts))
    };
    let each = integrals.each.iter().map(saved).collect::<Result<Vec<_>>>()?;
    let groups = &integrals.groups;
    let groups = r::positions((0..groups.count()).map(|draw| groups.at(draw) as usize - 1))?;
    let mut ratios =
        r::doubles(&integrals.each.iter().flat_map(|own| own.ratios).collect::<Vec<_>>())?;
    r::shape(&mut ratios, each.len(), &Robj::default())?;
    record!(search: search, groups: groups, group_ratios: ratios, integrals: &each[..])
}

/// The `entry` of each draw of a `law`, given that its time is at least `lower`.
#[extendr]
fn later_entries(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record::from(&request);
        let (law, lower) = (read::part(request.get("law")?, 0)?, request.values("lower")?);
        let law: &EventTimes = (&*law as &dyn Any).downcast_ref().ok_or_else(|| damaged("kind"))?;
        record!(entry: &with_context(|context| law.later_entries(context, &lower))?.to_vec()[..])
    })
}

extendr_module! {
    mod survival;
    fn later_entries;
    fn set_up_survival;
}
