//! A built-in family with some of its parameters left open, for laws to fill in.

use std::sync::Arc;

use super::Conditional;
use crate::core::{widest, Law, Nature, Shape};
use crate::error::ensure;
use crate::function::Context;
use crate::laws::family::Member;
use crate::laws::family::{Family, Point};
use crate::numeric::column::{common_period, Values};
use crate::numeric::simd::Path;
use crate::Result;

pub struct OpenFamily {
    family: &'static dyn Family,
    /// The parameters that are numbers, in the family's order.
    fixed: [Option<Values>; 3],
    /// The others, each with its index, in the order that they were written.
    random: Vec<(usize, Arc<dyn Law>)>,
}

impl OpenFamily {
    pub fn new(
        path: Path,
        family: &'static dyn Family,
        fixed: [Option<Values>; 3],
        random: Vec<(usize, Arc<dyn Law>)>,
    ) -> Result<Self> {
        let facts = family.facts();
        ensure(
            !random.is_empty() && random.iter().all(|r| r.0 < facts.parameters.len()),
            "its parameters are missing",
        )?;
        for (i, parameter) in facts.parameters.iter().enumerate() {
            match random.iter().find(|(index, _)| *index == i) {
                Some((_, law)) => parameter.check_law(&**law)?,
                None => drop(parameter.check(path, facts.name, fixed[i].clone())?),
            }
        }
        Ok(Self { family, fixed, random })
    }

    fn point(&self, draw: usize) -> Point {
        let parameters = self.family.facts().parameters;
        std::array::from_fn(|i| match &self.fixed[i] {
            Some(values) => values.at(draw),
            None => parameters.get(i).map_or(f64::NAN, |parameter| parameter.default_value()),
        })
    }

    /// The corners of the box that holds the parameters of a draw.
    fn corners(&self, draw: usize) -> impl Iterator<Item = Point> + '_ {
        (0..1usize << self.random.len()).map(move |corner| {
            let mut p = self.point(draw);
            for (k, (i, law)) in self.random.iter().enumerate() {
                p[*i] = law.ends(draw)[corner >> k & 1];
            }
            p
        })
    }
}

impl Conditional for OpenFamily {
    fn parameters(&self) -> Vec<Arc<dyn Law>> {
        self.random.iter().map(|(_, law)| law.clone()).collect()
    }

    fn with_parameters(&self, laws: Vec<Arc<dyn Law>>) -> Result<Box<dyn Conditional>> {
        let random = self.random.iter().map(|(index, _)| *index).zip(laws).collect();
        Ok(Box::new(Self::new(Path::Portable, self.family, self.fixed.clone(), random)?))
    }

    fn shape(&self) -> Shape {
        let facts = self.family.facts();
        // A value of a parameter that has probability and leaves no spread makes an atom.
        let atomic = !facts.discrete
            && self.random.iter().any(|(_, law)| law.shape().nature != Nature::Continuous);
        let is_point = |p| matches!(self.family.support(p), [lower, upper] if lower >= upper);
        let own = common_period(self.fixed.iter().flatten().map(Values::count));
        let period = self.random.iter().map(|(_, law)| law.shape().period).fold(own, usize::max);
        let nature = match (
            facts.discrete,
            atomic && (0..period).any(|draw| self.corners(draw).any(is_point)),
        ) {
            (true, _) => Nature::Discrete,
            (_, true) => Nature::Mixed,
            _ => Nature::Continuous,
        };
        Shape { whole: facts.discrete, period: own, cost: facts.method.cost(), ..Shape::of(nature) }
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        // An infinite parameter times a zero leaves an end undefined, and another corner gives it.
        widest(self.corners(draw).map(|p| self.family.support(p)))
    }

    fn given(&self, context: &mut Context, drawn: Vec<Vec<f64>>) -> Result<Arc<dyn Law>> {
        let len = drawn[0].len();
        let pick = |values: &Values| match values {
            Values::Fixed(_) => values.clone(),
            _ => (0..len).map(|row| values.at(context.draw(row))).collect::<Vec<f64>>().into(),
        };
        let mut parameters = self.fixed.each_ref().map(|values| values.as_ref().map(pick));
        for ((i, law), mut values) in self.random.iter().zip(drawn) {
            self.family.facts().parameters[*i].admit(law, context, &mut values)?;
            parameters[*i] = Some(values.into());
        }
        Ok(Arc::new(Member::new(context.path, self.family, parameters)?))
    }

    fn moments(&self, draw: usize, value: f64) -> Option<[f64; 2]> {
        let (mut p, index) = (self.point(draw), self.random[0].0);
        p[index] = self.family.facts().parameters[index].nearest(value);
        match self.family.support(p) {
            [lower, upper] if lower == upper => Some([lower, 0.0]),
            _ => self.family.moments(p),
        }
    }
}
