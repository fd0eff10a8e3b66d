//! Draws that each come from one of several samplers.

use crate::core::sampler::map_by_label;
use crate::core::sampler::MOST_UNIFORMS;
use crate::core::Law;
use crate::core::Sampler;
use crate::error::ensure;
use crate::function::Context;
use crate::laws::family::{Family, Member, Method};
use crate::laws::Rows;
use crate::numeric::column::{Column, Lanes};
use crate::numeric::gather;
use crate::numeric::guide::Guide;
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::numeric::weights::{edges, Ties, TYPED_SLACK};
use crate::Result;

/// How a mixture's first uniform picks the component.
pub enum Choice {
    Fixed(Guide),
    PerDraw(Rows),
}

impl Choice {
    /// The weights must be positive.
    pub fn fixed(weights: &[f64], bulk: bool) -> Result<Self> {
        Ok(Self::Fixed(Guide::new(edges(weights, Ties::Upper, TYPED_SLACK)?, bulk)?))
    }

    pub fn pick(&self, context: &Context, u: &[f64], labels: &mut [u32]) {
        match self {
            Self::Fixed(guide) => guide.locate(context.path, u, labels),
            Self::PerDraw(rows) => {
                let picked = &mut *Scratch::new(u.len());
                rows.pick(context.path, context.draws, Ties::Upper, u, picked);
                labels.iter_mut().zip(picked).for_each(|(label, index)| *label = *index as u32);
            }
        }
    }
}

/// Components that are all one family's formula, which need no sorting: each draw just takes its
/// component's parameters.
struct Stack {
    family: &'static dyn Family,
    parameters: [Vec<f64>; 3],
}

impl Stack {
    fn new(components: &[Box<dyn Sampler>]) -> Option<Self> {
        let family = Member::of(components.first()?.direct_law()?)?.family();
        let mut parameters = [const { Vec::new() }; 3];
        for component in components {
            let member =
                Member::of(component.direct_law()?).filter(|member| member.shape().period == 1)?;
            let facts = member.family().facts();
            if facts.name != family.facts().name || facts.method != Method::Formula {
                return None;
            }
            let count = facts.parameters.len();
            parameters
                .iter_mut()
                .zip(member.point(0))
                .take(count)
                .for_each(|(all, value)| all.push(value));
        }
        Some(Self { family, parameters })
    }

    fn map(&self, path: Path, labels: &[u32], u: &[f64], out: &mut [f64]) {
        let lanes = self.parameters.each_ref().map(|values| {
            if values.is_empty() {
                return Lanes::Lent(Column::Fixed(f64::NAN));
            }
            let mut column = Scratch::new(u.len());
            gather::doubles(path, values, labels, &mut column);
            Lanes::Own(column)
        });
        self.family.invert(path, &lanes.each_ref().map(Lanes::column), u, out);
    }
}

/// Composition: a draw's first uniform picks the component, which takes those that follow.
pub struct Composition {
    choice: Choice,
    components: Vec<Box<dyn Sampler>>,
    stack: Option<Stack>,
    uniforms: usize,
    calls_back: bool,
    /// The width of each component.
    width: usize,
    /// For a last column: each component's number, less 1.
    numbers: Option<Vec<usize>>,
}

impl Composition {
    /// `choice` picks among as many components as there are. A draw takes `uniforms`, which must be
    /// more than any component takes.
    pub fn new(
        components: Vec<Box<dyn Sampler>>,
        choice: Choice,
        uniforms: usize,
        numbers: Option<Vec<usize>>,
    ) -> Result<Self> {
        let width = components.first().map_or(1, |c| c.width());
        ensure(
            uniforms <= MOST_UNIFORMS
                && components.iter().all(|c| c.width() == width && c.uniforms() < uniforms),
            "its components do not match its uniforms",
        )?;
        Ok(Self {
            choice,
            stack: Stack::new(&components),
            calls_back: components.iter().any(|c| c.calls_back()),
            components,
            uniforms,
            width,
            numbers,
        })
    }
}

impl Sampler for Composition {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let (path, k) = (context.path, self.uniforms);
        let rows = u.len() / k;
        let (out, numbers) = out.split_at_mut(rows * self.width);
        let second = &mut *Scratch::new(rows);
        if k == 2 {
            vectorize!(path, {
                for ((first, second), pair) in out.iter_mut().zip(&mut *second).zip(u.as_chunks().0)
                {
                    [*first, *second] = *pair;
                }
            });
        } else {
            for ((first, second), row) in out.iter_mut().zip(&mut *second).zip(u.chunks(k)) {
                (*first, *second) = (row[0], row[1]);
            }
        }
        let mut labels = vec![0; rows];
        self.choice.pick(context, &out[..rows], &mut labels);
        if let Some(places) = &self.numbers {
            for (number, &label) in numbers.iter_mut().zip(&labels) {
                *number = (places[label as usize] + 1) as f64;
            }
        }
        match &self.stack {
            Some(stack) => stack.map(path, &labels, second, out),
            None if rows > 0 => {
                map_by_label(&self.components, context, &labels, (&u[1..], k), out)?
            }
            None => {}
        }
        Ok(())
    }

    fn uniforms(&self) -> usize {
        self.uniforms
    }

    fn width(&self) -> usize {
        self.width + usize::from(self.numbers.is_some())
    }

    fn calls_back(&self) -> bool {
        self.calls_back
    }
}
