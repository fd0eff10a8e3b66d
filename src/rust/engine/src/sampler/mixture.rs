//! Draws that each come from one of several samplers.

use super::{ClosedForm, Context, Sampler, MOST_UNIFORMS};
use crate::error::ensure;
use crate::guide::Guide;
use crate::scratch::Scratch;
use crate::weights::{edges, Ties};
use crate::Result;

/// Maps row `i` of `u`, whose rows hold `stride` uniforms, with `parts[labels[i]]`.
/// The rows are sorted by label first, so that each part works on one run.
fn map_by_label(
    parts: &[Box<dyn Sampler>],
    context: &mut Context,
    labels: &[u32],
    (u, stride): (&[f64], usize),
    out: &mut [f64],
) -> Result<()> {
    let mut order: Vec<u32> = vec![0; labels.len()];
    if parts.len() <= 4 * labels.len() {
        let mut starts = vec![0u32; parts.len() + 1];
        labels.iter().for_each(|&label| starts[label as usize + 1] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        for (row, &label) in (0..).zip(labels) {
            order[starts[label as usize] as usize] = row;
            starts[label as usize] += 1;
        }
    } else {
        (0..).zip(&mut order).for_each(|(row, place)| *place = row);
        order.sort_by_key(|&row| labels[row as usize]);
    }
    let (mut taken, mut values) = (Vec::with_capacity(u.len()), vec![0.0; labels.len()]);
    let mut rest = order.as_slice();
    while let Some(&first) = rest.first() {
        let label = labels[first as usize];
        let (rows, later) =
            rest.split_at(rest.partition_point(|&row| labels[row as usize] == label));
        let part = &parts[label as usize];
        let starts = rows.iter().map(|&row| row as usize * stride);
        taken.clear();
        match part.uniforms() {
            1 => taken.extend(starts.map(|start| u[start])),
            k => starts.for_each(|start| taken.extend_from_slice(&u[start..start + k])),
        }
        part.map(context, &taken, &mut values[..rows.len()])?;
        for (&row, &x) in rows.iter().zip(&values) {
            out[row as usize] = x;
        }
        rest = later;
    }
    Ok(())
}

/// Composition: a draw's first uniform picks the component, which takes those that follow.
pub struct Mixture {
    guide: Guide,
    components: Vec<Box<dyn Sampler>>,
    /// The components as one form, if they are closed forms of one family.
    stack: Option<ClosedForm>,
    uniforms: usize,
    calls_back: bool,
    /// Whether a second column gives the component's number, from 1.
    labelled: bool,
}

impl Mixture {
    /// A draw takes `uniforms`, which must be more than any component takes.
    pub fn new(
        components: Vec<Box<dyn Sampler>>,
        weights: &[f64],
        uniforms: usize,
        labelled: bool,
    ) -> Result<Self> {
        ensure(
            components.len() == weights.len()
                && uniforms <= MOST_UNIFORMS
                && components.iter().all(|c| c.width() == 1 && c.uniforms() < uniforms),
            "its components do not match its weights",
        )?;
        let forms: Option<Vec<_>> = components.iter().map(|c| c.as_closed_form()).collect();
        Ok(Self {
            guide: Guide::new(edges(weights, Ties::Upper, 2.0 * f64::EPSILON)?, true)?,
            stack: forms.and_then(|forms| ClosedForm::stack(&forms)),
            calls_back: components.iter().any(|c| c.calls_back()),
            components,
            uniforms,
            labelled,
        })
    }
}

impl Sampler for Mixture {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let (path, k) = (context.path, self.uniforms);
        let rows = u.len() / k;
        let (out, numbers) = out.split_at_mut(rows);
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
        self.guide.locate(path, out, &mut labels);
        for (number, &label) in numbers.iter_mut().zip(&labels) {
            *number = f64::from(label + 1);
        }
        match &self.stack {
            Some(stack) => stack.map_labelled(path, &labels, second, out),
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
        1 + usize::from(self.labelled)
    }

    fn calls_back(&self) -> bool {
        self.calls_back
    }
}

/// Samplers that take turns: a law whose parameters recycle through a few sets.
pub struct Cycle(Vec<Box<dyn Sampler>>);

impl Cycle {
    pub fn new(parts: Vec<Box<dyn Sampler>>) -> Result<Self> {
        let usable = !parts.is_empty() && parts.iter().all(|p| p.uniforms() == 1 && p.width() == 1);
        ensure(usable, "its parameters are missing")?;
        Ok(Self(parts))
    }
}

impl Sampler for Cycle {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let turns = (0..self.0.len() as u32).cycle().skip(context.first % self.0.len());
        let labels: Vec<u32> = turns.take(u.len()).collect();
        map_by_label(&self.0, context, &labels, (u, 1), out)
    }

    fn calls_back(&self) -> bool {
        self.0.iter().any(|part| part.calls_back())
    }
}
