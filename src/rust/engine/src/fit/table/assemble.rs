//! Joins finished pieces into a table that is monotone across their seams.

use super::{Span, Table};
use crate::fit::table::Row;
use crate::numeric::float::{rank, steps, ulp};

pub fn table(pieces: &[(Span, Row)], u_error: f64) -> Table {
    let mut order: Vec<(i64, usize)> =
        pieces.iter().map(|(span, _)| rank(span.to.x)).zip(0..).collect();
    order.sort();
    let mut edges = Vec::<f64>::with_capacity(pieces.len());
    let mut rows = Vec::with_capacity(pieces.len());
    for (i, &(_, index)) in order.iter().enumerate() {
        let (span, mut row) = pieces[index];
        let next = order.get(i + 1).map(|&(_, next)| &pieces[next].0);
        let mut edge = next.map_or(1.0, |_| span.to.level.floor());
        // Where the quantile jumps, a typed cumulative probability belongs to the lower value,
        // although rounding may have left the level just short of it.
        let jumps = next.is_some_and(|next| next.from.x > span.to.x);
        let atom = steps(span.from.x, span.to.x) <= 1;
        if (jumps || atom) && edge < 1.0 - 1e-4 {
            edge += 4.0 * f64::EPSILON * edge;
        }
        if edges.last().is_none_or(|&last| edge > last) {
            confine(&mut row, &span, edge.min(1f64.next_down()));
            edges.push(edge);
            rows.push(row);
        }
    }
    Table { edges, rows, u_error }
}

/// Takes off the last bits by which rounding carries a row past the ends of its span.
fn confine(row: &mut Row, span: &Span, last_u: f64) {
    if row.0[1].is_nan() {
        return;
    }
    row.0[1] = row.0[1].max(span.from.x).min(span.to.x);
    let reach = last_u - row.0[0];
    for attempt in 1..=8 {
        let over = row.at::<true>(last_u).max(row.at::<false>(last_u)) - span.to.x;
        if over.is_nan() || over <= 0.0 {
            break;
        }
        row.0[2] -= (f64::from(attempt) * over / 2.0 / reach).max(ulp(row.0[2]));
    }
}
