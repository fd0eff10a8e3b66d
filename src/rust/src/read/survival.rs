//! Reads event times. A law's `model` holds the user's arguments, and what the set-up found.

use std::sync::Arc;

use variates_engine::core::{resolve, Law, ROUGH_FLOOR};
use variates_engine::error::ensure;
use variates_engine::fit::subject::curve::RayIntegral;
use variates_engine::fit::subject::hazard::{Ending, Integral};
use variates_engine::laws::survival::{
    Cohort, Cumulative, EventTimes, Findings, Form, GivenBaseline, Hazard, HazardSearch, Integrals,
    OfLaw, SharedIntegral, Stage, Written,
};
use variates_engine::Result;

use crate::function::UserFunction;
use crate::r::View;
use crate::read;
use crate::record::{damaged, Record};
use crate::session::{with_context, PATH};

/// The endings of the integrals that a law keeps. Each is saved as its place here, counted from 1.
pub const ENDINGS: [Ending; 3] = [Ending::Open, Ending::Never, Ending::Certain];

pub fn read(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    let model = Record(law).inner("model");
    let (source, cohort) = (source(model)?, cohort(model)?);
    let findings = Findings {
        ends: model.array("ends")?,
        cured: Record(law).flag("cured"),
        atoms: model.doubles("atoms")?,
        u_error: model.number("u_error")?,
        floor: model.number("floor").unwrap_or(ROUGH_FLOOR),
        limit: None,
    };
    let has_atoms = !findings.atoms.is_empty();
    let form = match source {
        GivenBaseline::Hazard(function) => {
            let search = search(model.inner("search"))?;
            Form::Hazard(Hazard::new(function, cohort, search, integrals(model)?, has_atoms)?)
        }
        GivenBaseline::Cumulative(function, written) => {
            let least_atom = has_atoms.then_some(findings.u_error.max(cohort.tolerance));
            let scale = model.number("scale")?;
            Form::Cumulative(Cumulative::new(function, written, cohort, scale, least_atom)?)
        }
        GivenBaseline::Law(baseline) => {
            let stages = model.0.field("stages").elements().map(|own| stage(Record(own), depth));
            let kept = stages.collect::<Result<_>>()?;
            Form::Law(with_context(|c| OfLaw::new(c, &baseline, &cohort, kept))?)
        }
    };
    Ok(Arc::new(EventTimes::new(form, findings)?))
}

pub fn source(model: Record) -> Result<GivenBaseline> {
    let function = || UserFunction::read(model.get("f")?, model.0.field("varying"), View::null());
    Ok(match model.text("form")? {
        "hazard" => GivenBaseline::Hazard(function()?),
        "cumhazard" => GivenBaseline::Cumulative(function()?, Written::CumulativeHazard),
        "survival" => GivenBaseline::Cumulative(function()?, Written::Survival),
        // As a law of its own, so that every cohort shares what it has worked out.
        "law" => GivenBaseline::Law(read::part(model.get("baseline")?, 0)?),
        _ => return Err(damaged("form")),
    })
}

/// With no `ratios`, as before a set-up, the values are the user's and are checked.
pub fn cohort(model: Record) -> Result<Cohort> {
    let values = [model.values("ratio")?, model.values("entry")?];
    let earliest = if model.has("baseline") { f64::NEG_INFINITY } else { 0.0 };
    let times = [earliest, model.number("horizon")?];
    let (tolerance, breaks) = (model.number("tol")?, model.doubles("breaks")?);
    match model.has("ratios") {
        true => {
            Cohort::restore(PATH.get(), values, model.array("ratios")?, times, tolerance, breaks)
        }
        false => Cohort::new(PATH.get(), values, times, tolerance, breaks),
    }
}

fn search(search: Record) -> Result<HazardSearch> {
    Ok(HazardSearch {
        scale: search.number("scale")?,
        depth: search.number("depth")?,
        reach: search.number("reach")?,
        step: search.number("step")?,
        hints: search.doubles("hints")?,
    })
}

fn integrals(model: Record) -> Result<Option<Integrals>> {
    let Some(saved) = model.find("integrals").map(View::elements) else { return Ok(None) };
    let ratios = model.doubles("group_ratios")?;
    ensure(ratios.len() == 2 * saved.len(), "a group has no ratios")?;
    let shared =
        |(own, ratios): (View, &[f64; 2])| Ok(SharedIntegral::new(integral(Record(own))?, *ratios));
    let each = saved.zip(ratios.as_chunks().0).map(shared).collect::<Result<_>>()?;
    Ok(Some(Integrals { groups: model.values("groups")?, each }))
}

fn integral(saved: Record) -> Result<Integral> {
    let [ending, _, end, error] = saved.packed("facts")?[..] else { return Err(damaged("facts")) };
    let ending = *ENDINGS.get((ending as usize).wrapping_sub(1)).ok_or_else(|| damaged("facts"))?;
    Ok(Integral { curve: RayIntegral::restore(&saved.packed("pieces")?)?, ending, end, error })
}

/// A saved law may hold its stages. If not, they are worked out when it is read.
fn stage(saved: Record, depth: usize) -> Result<Stage> {
    let law = read::part(saved.get("law")?, depth + 1)?;
    let law = with_context(|context| resolve(&law, context))?;
    Ok(Stage { law, from: saved.number("from")?, before: saved.number("before")? })
}
