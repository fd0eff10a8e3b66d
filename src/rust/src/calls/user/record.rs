//! What a set-up has found, as R keeps it. `read/user.rs` reads it back.
//!
//! Beside the fields of the law, a record has what its recipe is to say.

use extendr_api::Robj;
use variates_engine::laws::user::{Contents, Continuous, Terms};
use variates_engine::Result;

use crate::read::type_of;
use crate::record::Packed;

pub fn continuous(made: &Continuous) -> Result<Robj> {
    let (mut floored, mut partner) = (false, None);
    let fields = match made {
        Continuous::Density(law) => record!(
            table: law.inverse.table,
            panels: Packed(&law.panels.stored),
            log_mass: law.log_mass,
            evaluations: law.evaluations,
            least_tail: law.least_tail,
        ),
        Continuous::Cdf(law) => {
            floored = law.floored;
            record!(
                table: law.inverse.table,
                levels: law.levels[..],
                reach: law.reach[..],
                atoms: law.atoms.as_deref(),
                noise: law.noise,
                evaluations: law.evaluations,
            )
        }
        Continuous::Quantile(law) => {
            partner = law.partner.as_ref().map(continuous).transpose()?;
            record!(range: law.range[..], atoms: law.atoms[..], u_error: law.u_error)
        }
    };
    let kind = match made {
        Continuous::Density(_) => "density",
        Continuous::Cdf(_) => "cdf",
        Continuous::Quantile(_) => "quantile",
    };
    record!(
        kind: kind,
        type: type_of(made.law().shape().nature),
        support: made.law().ends(0)[..],
        fields: fields?,
        partner: partner,
        bounds: made.recipe().bounds[..],
        raised: made.recipe().raised,
        whole: floored,
    )
}

/// It has either `points` and `weights`, with any `tail` that they leave out, or a `series`.
pub fn terms(terms: &Terms) -> Result<Robj> {
    let (mut listed, mut tail, mut series) = ([None; 2], None, None);
    match &terms.contents {
        Contents::Listed { points, weights, left_out } => {
            listed = [Some(&points[..]), Some(&weights[..])];
            if !left_out[0].is_empty() {
                tail = Some(record!(points: left_out[0][..], weights: left_out[1][..])?);
            }
        }
        Contents::Series { parts, unsettled } => {
            series = Some(record!(
                points: Packed(&parts.points),
                weights: Packed(&parts.weights),
                panels: Packed(&parts.panels),
                lower_cap: Packed(&parts.caps[0]),
                upper_cap: Packed(&parts.caps[1]),
                lattice: [parts.offset, parts.stride][..],
                unsettled: unsettled.map(f64::from)[..],
            )?);
        }
    }
    record!(
        support: terms.support[..],
        points: listed[0],
        weights: listed[1],
        tail: tail,
        series: series,
        mass: terms.mass,
        shift: terms.shift,
        u_error: terms.u_error,
        bounds: terms.recipe.bounds[..],
    )
}
