//! A row of weights for each draw, and the law on listed values that it makes.

use std::sync::Arc;

use crate::core::moments::of_weights;
use crate::core::Sampler;
use crate::core::{inverse_sampler, Law, Moments, Nature, Purpose, Shape};
use crate::error::{ensure, Short};
use crate::function::Context;
use crate::numeric::column::{blocks, Column, Draws, Lanes, Values};
use crate::numeric::math::select;
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::numeric::weights::{Ties, TYPED_SLACK};
use crate::{Error, Result};

/// A row whose sum is further from 1 than this factor is scaled back by it, which changes no ratio.
const RESCALE: f64 = f64::from_bits((1023 + 600) << 52);

#[derive(Clone)]
pub struct Rows {
    columns: Vec<Values>,
}

impl Rows {
    /// The columns have one length. `name` is the argument's.
    pub fn new(path: Path, name: &str, columns: Vec<Values>) -> Result<Self> {
        let count = columns.first().map_or(0, Values::count);
        ensure(count > 0 && columns.iter().all(|c| c.count() == count), "its weights are missing")?;
        let mut may_vanish = true;
        for (j, column) in columns.iter().enumerate() {
            let [least, most] = column.extent(path).0;
            may_vanish &= least == 0.0;
            if !(least >= 0.0 && most.is_finite()) {
                let draw =
                    (0..count).find(|&i| !(0.0..=f64::MAX).contains(&column.at(i))).unwrap_or(0);
                return Err(Error::Input(format!(
                    "`{name}` must be finite and not negative, but for draw {} it is {} in column {}.",
                    draw + 1,
                    Short(column.at(draw)),
                    j + 1
                )));
            }
        }
        let rows = Self { columns };
        for (first, len) in blocks(if may_vanish { count } else { 0 }) {
            let totals = rows.totals(path, Draws::From(first), len, Column::Fixed(1.0));
            if let Some(i) = totals.iter().position(|&total| total == 0.0) {
                return Err(Error::Input(format!(
                    "`{name}` is all zero for draw {}. Give each row at least one positive weight.",
                    first + i + 1
                )));
            }
        }
        Ok(rows)
    }

    pub fn period(&self) -> usize {
        self.columns[0].count()
    }

    /// The weights of each value or component, over the draws.
    pub fn columns(&self) -> Vec<Values> {
        self.columns.clone()
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn weight(&self, draw: usize, column: usize) -> f64 {
        self.columns[column].at(draw)
    }

    /// A column's weights for some rows, times the rows' `factors`.
    fn scaled(
        &self,
        path: Path,
        (draws, len): (Draws, usize),
        j: usize,
        factors: Column,
    ) -> Lanes<'_> {
        let weights = self.columns[j].lanes(draws, len);
        if factors.fixed() == Some(1.0) {
            return weights;
        }
        derived!(path, _F, [weights.column(), factors], |[weight, factor]| weight * factor)
    }

    fn totals(&self, path: Path, draws: Draws, len: usize, factors: Column) -> Scratch {
        let mut totals = Scratch::new(len);
        let sums = &mut *totals;
        sums.fill(0.0);
        for j in 0..self.width() {
            let weights = self.scaled(path, (draws, len), j, factors);
            lanes!(path, _F, sums, [weights.column()], |sum, [weight]| sum + weight);
        }
        totals
    }

    /// What to multiply each row by so that its sum is finite and normal, and that sum.
    fn scaled_totals(&self, path: Path, draws: Draws, len: usize) -> (Lanes<'_>, Scratch) {
        let totals = self.totals(path, draws, len, Column::Fixed(1.0));
        let extreme = |any, &total: &f64| any | (total * RESCALE < 1.0) | (total > RESCALE);
        if !vectorize!(path, totals.iter().fold(false, extreme)) {
            return (Lanes::Lent(Column::Fixed(1.0)), totals);
        }
        let factors = derived!(path, _F, [Column::Each(&totals)], |[total]| {
            select(total > RESCALE, 1.0 / RESCALE, select(total < 1.0 / RESCALE, RESCALE, 1.0))
        });
        let totals = self.totals(path, draws, len, factors.column());
        (factors, totals)
    }

    /// Hands `take` each column's index and its share of each row.
    pub fn each_share(
        &self,
        (path, draws): (Path, Draws),
        len: usize,
        mut take: impl FnMut(usize, Column) -> Result<()>,
    ) -> Result<()> {
        let (factors, totals) = self.scaled_totals(path, draws, len);
        self.columns.iter().enumerate().try_for_each(|(j, column)| {
            let weights = column.lanes(draws, len);
            let (weight, factor, total) =
                (weights.column(), factors.column(), Column::Each(&totals));
            take(
                j,
                derived!(path, _F, [weight, factor, total], |[w, factor, total]| w * factor
                    / total)
                .column(),
            )
        })
    }

    /// The index of the column whose slice holds each `u`. One with no weight is never picked, and a
    /// typed cumulative sum goes to the side that `ties` names.
    pub fn pick(&self, path: Path, draws: Draws, ties: Ties, u: &[f64], out: &mut [f64]) {
        let (factors, totals) = self.scaled_totals(path, draws, u.len());
        let (factor, total) = (factors.column(), Column::Each(&totals));
        let slack = TYPED_SLACK * (1.0 + self.width() as f64 / 4.0);
        let nudge = if ties == Ties::Lower { 1.0 - slack } else { 1.0 + slack };
        let (targets, sums) = (&mut *Scratch::new(u.len()), &mut *Scratch::new(u.len()));
        // The least positive target passes over leading zeros, and the total over no trailing ones.
        lanes!(path, _F, targets, u, [total], |u, [total]| {
            select(u < 1.0, (u * total * nudge).max(f64::from_bits(1)).min(total), total)
        });
        sums.fill(0.0);
        out.fill(0.0);
        for j in 0..self.width() - 1 {
            let weights = self.scaled(path, (draws, u.len()), j, factor);
            lanes!(path, _F, sums, [weights.column()], |sum, [weight]| sum + weight);
            lanes!(
                path,
                _F,
                out,
                [Column::Each(sums), Column::Each(targets)],
                |index, [sum, target]| { index + select(sum < target, 1.0, 0.0) }
            );
        }
    }
}

pub struct Categories {
    /// Sorted, one for each column.
    values: Vec<f64>,
    rows: Rows,
}

impl Categories {
    pub fn new(values: &[f64], rows: Rows) -> Result<Self> {
        ensure(values.len() == rows.width(), "it has not one value for each column of weights")?;
        let mut pairs: Vec<(f64, Values)> = values.iter().copied().zip(rows.columns).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (values, columns) = pairs.into_iter().unzip();
        Ok(Self { values, rows: Rows { columns } })
    }

    /// The mass of the values that `counts` admits for each point.
    fn mass_where(
        &self,
        context: &Context,
        x: &[f64],
        counts: impl Fn(f64, f64) -> bool,
    ) -> Result<Vec<f64>> {
        let mut masses = vec![0.0; x.len()];
        self.rows.each_share((context.path, context.draws), x.len(), |j, shares| {
            for (i, mass) in masses.iter_mut().enumerate() {
                *mass += select(counts(self.values[j], x[i]), shares.at(i), 0.0);
            }
            Ok(())
        })?;
        Ok(masses)
    }

    fn possible(&self, draw: usize) -> impl DoubleEndedIterator<Item = f64> + '_ {
        (0..self.values.len())
            .filter(move |&j| self.rows.weight(draw, j) > 0.0)
            .map(|j| self.values[j])
    }
}

impl Law for Categories {
    fn shape(&self) -> Shape {
        Shape {
            whole: self.values.iter().all(|&x| x == x as i64 as f64 || x.is_infinite()),
            gaps: true,
            period: self.rows.period(),
            cost: 0.0,
            ..Shape::of(Nature::Discrete)
        }
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        [self.possible(draw).next(), self.possible(draw).next_back()]
            .map(|end| end.unwrap_or(f64::NAN))
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let masses = self.mass_where(context, x, |value, x| value == x)?;
        out.iter_mut().zip(masses).for_each(|(out, mass)| *out = log_if(log, mass));
        Ok(())
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let below = self.mass_where(context, x, |value, x| value <= x)?;
        let above = self.mass_where(context, x, |value, x| value > x)?;
        for (i, out) in out.iter_mut().enumerate() {
            let total = below[i] + above[i];
            *out = scale.of_masses(below[i] / total, above[i] / total);
        }
        Ok(())
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let mut weights = Vec::new();
        self.rows.each_share((context.path, context.draws), 1, |_, share| {
            weights.push(share.at(0));
            Ok(())
        })?;
        Ok(of_weights(&self.values, &weights).into())
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        inverse_sampler(self, context, purpose)
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.rows.pick(context.path, context.draws, Ties::Lower, u, out);
        out.iter_mut().for_each(|x| *x = self.values[*x as u32 as usize]);
        Ok(())
    }

    fn atoms(&self, context: &mut Context, _: f64) -> Result<Option<Vec<f64>>> {
        let mut atoms: Vec<f64> = self.possible(context.draw(0)).collect();
        atoms.dedup();
        Ok(Some(atoms))
    }

    fn per_draw(&self) -> Vec<Values> {
        self.rows.columns()
    }

    fn hull(&self) -> [f64; 2] {
        [self.values[0], self.values[self.values.len() - 1]]
    }
}
