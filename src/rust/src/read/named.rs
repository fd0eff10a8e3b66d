//! From a built-in family and the arguments given with it to a law.

use std::sync::Arc;

use variates_engine::core::Law;
use variates_engine::laws::combined::{Compound, OpenFamily};
use variates_engine::laws::family::Family;
use variates_engine::laws::family::Member;
use variates_engine::numeric::column::Values;
use variates_engine::{Error, Result};

use crate::arguments;
use crate::r::View;
use crate::read;
use crate::session::PATH;

const BOUNDS: [&str; 2] = ["lower", "upper"];

/// Either may be NULL.
pub fn bounds(given: [View; 2]) -> Result<[Values; 2]> {
    let read = |side: usize, otherwise: f64| {
        given[side]
            .given()
            .map_or(Ok(Values::Fixed(otherwise)), |x| arguments::values(x, BOUNDS[side]))
    };
    Ok([read(0, f64::NEG_INFINITY)?, read(1, f64::INFINITY)?])
}

pub struct Arguments<'a> {
    pub family: &'static dyn Family,
    /// In the family's order, each with its place among those written.
    pub parameters: [Option<(usize, View<'a>)>; 3],
    pub bounds: [Option<View<'a>>; 2],
}

impl<'a> Arguments<'a> {
    /// Names must match whole. Unnamed arguments take the places that are left, in order.
    pub fn new(family: &'static dyn Family, list: View<'a>) -> Result<Self> {
        let (facts, names) = (family.facts(), list.names());
        let mut matched = Self { family, parameters: [None; 3], bounds: [None; 2] };
        let name_at = |place: usize| names.text_at(place).filter(|name| !name.is_empty());
        let refuse = |what: String| {
            let known: Vec<String> =
                facts.parameters.iter().map(|p| format!("`{}`", p.name)).collect();
            Error::Input(format!(
                "{what}: the family \"{}\" takes {}. Check its spelling, or leave it out.",
                facts.name,
                known.join(", ")
            ))
        };
        for (place, value) in list.elements().enumerate() {
            let Some(name) = name_at(place) else { continue };
            let twice = if let Some(i) = facts.parameters.iter().position(|p| p.name == name) {
                matched.parameters[i].replace((place, value)).is_some()
            } else if let Some(side) = BOUNDS.iter().position(|&bound| bound == name) {
                matched.bounds[side].replace(value).is_some()
            } else {
                return Err(refuse(format!("Unknown argument `{name}`")));
            };
            if twice {
                return Err(Error::Input(format!("`{name}` is given twice. Give it once.")));
            }
        }
        for argument in list.elements().enumerate().filter(|&(place, _)| name_at(place).is_none()) {
            let mut open =
                matched.parameters[..facts.parameters.len()].iter_mut().filter(|p| p.is_none());
            *open.next().ok_or_else(|| refuse("Unused argument".into()))? = Some(argument);
        }
        Ok(matched)
    }

    /// The law, with no bounds. The arguments are those of `whole`, which may be NULL.
    pub fn law(&self, whole: View, depth: usize) -> Result<Arc<dyn Law>> {
        let (mut fixed, mut random) = ([const { None }; 3], Vec::new());
        for (i, (parameter, given)) in
            self.family.facts().parameters.iter().zip(self.parameters).enumerate()
        {
            match given.filter(|(_, value)| !value.is_null()) {
                Some((place, law)) if law.is_law() => {
                    read::check_numeric(law, parameter.name)?;
                    random.push((
                        place,
                        (i, read::inner(whole, law, depth, || parameter.name.into())?),
                    ));
                }
                Some((_, value)) => fixed[i] = Some(arguments::values(value, parameter.name)?),
                None => {}
            }
        }
        if random.is_empty() {
            let member = Member::new(PATH.get(), self.family, fixed)?;
            // A single call has no use for the nature of its law.
            return Ok(Arc::new(if whole.is_null() { member } else { member.examined() }));
        }
        random.sort_by_key(|(place, _)| *place);
        let random = random.into_iter().map(|(_, parameter)| parameter).collect();
        Ok(Arc::new(Compound::new(Box::new(OpenFamily::new(
            PATH.get(),
            self.family,
            fixed,
            random,
        )?))?))
    }

    /// The law, truncated to any bounds among the arguments.
    pub fn bounded_law(&self) -> Result<Arc<dyn Law>> {
        let law = self.law(View::null(), 0)?;
        match self.bounds {
            [None, None] => Ok(law),
            given => read::truncate(law, bounds(given.map(|bound| bound.unwrap_or(View::null())))?),
        }
    }
}
