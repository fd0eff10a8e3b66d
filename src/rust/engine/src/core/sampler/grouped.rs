//! Sends each row of a block to the sampler that it belongs to.

use super::Sampler;
use crate::error::ensure;
use crate::function::Context;
use crate::numeric::column::Values;
use crate::Result;

/// Maps row `i` of `u`, whose rows hold `stride` uniforms, with `parts[labels[i]]`.
/// The rows are sorted by label first, so that each part works on one run.
pub(crate) fn map_by_label(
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
    let (mut taken, mut values) = (Vec::with_capacity(u.len()), vec![0.0; out.len()]);
    let (mut rest, mut draws) = (order.as_slice(), Vec::with_capacity(labels.len()));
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
        draws.clear();
        draws.extend(rows.iter().map(|&row| context.draw(row as usize)));
        part.map(&mut context.at(&draws), &taken, &mut values[..rows.len() * part.width()])?;
        for (column, values) in out.chunks_mut(labels.len()).zip(values.chunks(rows.len())) {
            rows.iter().zip(values).for_each(|(&row, &x)| column[row as usize] = x);
        }
        rest = later;
    }
    Ok(())
}

/// Inverts each draw's uniform by the sampler of its group.
pub struct Grouped {
    parts: Vec<Box<dyn Sampler>>,
    groups: Values,
}

impl Grouped {
    /// `groups` holds each draw's place among the parts, counted from 1.
    pub fn new(parts: Vec<Box<dyn Sampler>>, groups: Values) -> Result<Self> {
        groups.check_places(parts.len())?;
        ensure(parts.iter().all(|p| p.uniforms() == 1 && p.width() == 1), "a part is no inverse")?;
        Ok(Self { parts, groups })
    }
}

impl Sampler for Grouped {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let groups = self.groups.lanes(context.draws, u.len());
        let labels: Vec<u32> = (0..u.len()).map(|i| groups.column().at(i) as u32 - 1).collect();
        map_by_label(&self.parts, context, &labels, (u, 1), out)
    }

    fn calls_back(&self) -> bool {
        self.parts.iter().any(|part| part.calls_back())
    }
}
