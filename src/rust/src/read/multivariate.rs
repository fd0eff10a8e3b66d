//! Reads the laws of several variables.

use std::collections::HashMap;
use std::sync::Arc;

use extendr_api::Attributes;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::Law;
use variates_engine::error::ensure;
use variates_engine::laws::combined::Weights;
use variates_engine::laws::multivariate::matrix::{Root, Square};
use variates_engine::laws::multivariate::{
    Dirichlet, Elliptical, Joint, Labels, Margin, Multimixture, Multinomial,
};
use variates_engine::laws::scaled_weights;
use variates_engine::Result;

use super::DEEPEST;
use crate::r::View;
use crate::record::{damaged, Record};

/// The classes whose labels are numbers underneath, and have a mean.
const TIMELIKE: [&str; 3] = ["Date", "POSIXt", "difftime"];

pub fn read(law: View, depth: usize) -> Result<Arc<dyn Law>> {
    after_labels(Record(law), depth, &mut Vec::new())
}

/// A mixture lists each variable's labels component after component. `listed` counts those so far.
fn after_labels(law: Record, depth: usize, listed: &mut Vec<usize>) -> Result<Arc<dyn Law>> {
    ensure(depth <= DEEPEST, "it is nested too deeply")?;
    let elliptical =
        |df| Elliptical::new(law.doubles("mean")?, square(law, "sigma")?, root(law)?, df);
    Ok(match law.text("kind")? {
        "mvnorm" => Arc::new(elliptical(f64::INFINITY)?),
        "mvt" => Arc::new(elliptical(law.number("df")?)?),
        "dirichlet" => Arc::new(Dirichlet::new(law.doubles("alpha")?)?),
        "multinom" => Arc::new(Multinomial::new(law.number("trials")?, law.doubles("weights")?)?),
        "joint" => Arc::new(joint(law, depth, listed)?),
        "mvmixture" => Arc::new(mixture(law, depth, listed)?),
        _ => return Err(damaged("kind")),
    })
}

pub fn square(record: Record, name: &str) -> Result<Square> {
    Square::new(record.doubles(name)?).map_err(|_| damaged(name))
}

fn root(law: Record) -> Result<Root> {
    Ok(Root::new(square(law, "factor")?, law.number("rank")? as usize))
}

fn joint(law: Record, depth: usize, listed: &mut Vec<usize>) -> Result<Joint> {
    let mut margins = margins(law.get("components")?, depth)?;
    listed.resize(margins.len(), 0);
    for (margin, listed) in margins.iter_mut().zip(listed) {
        if let Some(labels) = &mut margin.labels {
            labels.offset = *listed;
            *listed += labels.scores.len();
        }
    }
    let copula = if law.has("copula") { Some((square(law, "copula")?, root(law)?)) } else { None };
    let has_pearson = law.has("achieved") && law.text("measure")? == "pearson";
    let pearson = has_pearson.then(|| square(law, "achieved")).transpose()?;
    Joint::new(margins, copula, law.number("df")?, pearson)
}

pub fn margins(laws: View, depth: usize) -> Result<Vec<Margin>> {
    let margin = |(j, law): (usize, View)| {
        let name = laws.names().text_at(j).unwrap_or_default().into();
        let labels = law.field("labels").given().map(labels).transpose()?;
        Ok(Margin { name, law: super::part(law, depth + 1)?, labels })
    };
    laws.elements().enumerate().map(margin).collect()
}

/// With the scores that `label_scores()` gives in R.
fn labels(labels: View) -> Result<Labels> {
    let (object, places) = (labels.to_robj(), 0..labels.count());
    let are_values =
        labels.kind() == SEXPTYPE::LGLSXP || TIMELIKE.iter().any(|class| object.inherits(class));
    let scores = if are_values || object.inherits("factor") {
        places.map(|i| labels.number_at(i).unwrap_or(f64::NAN)).collect()
    } else {
        // Equal texts share a score. Anything else has its own, as has text that reads as "?".
        let mut seen = HashMap::new();
        let score = |i: usize| {
            let (text, next) = (labels.text_at(i).filter(|&text| text != "?"), seen.len() + 1);
            *seen.entry(text.ok_or(i)).or_insert(next) as f64
        };
        places.map(score).collect()
    };
    Ok(Labels { scores, are_values, offset: 0 })
}

fn mixture(law: Record, depth: usize, listed: &mut Vec<usize>) -> Result<Multimixture> {
    let weights = match super::rows_of(law.get("weights")?, "weights")? {
        Some(rows) => Weights::PerDraw(rows),
        None => Weights::Fixed(scaled_weights("weights", law.doubles("weights")?)?),
    };
    let is_drawn = |k: usize| match &weights {
        Weights::Fixed(weights) => weights.get(k).is_some_and(|&weight| weight > 0.0),
        Weights::PerDraw(rows) => {
            k < rows.width() && (0..rows.period()).any(|i| rows.weight(i, k) > 0.0)
        }
    };
    let component = |(k, component)| match is_drawn(k) {
        true => after_labels(Record(component), depth + 1, listed),
        false => read(component, depth + 1),
    };
    let components = law.get("components")?.elements().enumerate().map(component);
    Multimixture::new(components.collect::<Result<_>>()?, weights, law.flag("with_component"))
}
