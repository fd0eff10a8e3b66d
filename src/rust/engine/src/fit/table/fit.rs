//! One polynomial through seven points of a cdf.

use super::Point;
use crate::fit::table::Row;
use crate::numeric::float::ulp;
use crate::numeric::level::Level;
use crate::numeric::math::polynomial;
use crate::numeric::newton;

pub const NODES: usize = 7;

/// The Chebyshev-Lobatto points strictly between `a` and `b`.
pub fn inner_nodes(a: f64, b: f64) -> [f64; NODES - 2] {
    const OUTERMOST: f64 = 0.066_987_298_107_780_68;
    [OUTERMOST, 0.25, 0.5, 0.75, 1.0 - OUTERMOST].map(|t| a + t * (b - a))
}

pub struct Fit {
    pub row: Row,
    /// The polynomial's values halfway between the nodes, where its error peaks.
    pub test_points: [f64; NODES - 1],
    /// The `u - origin` that gave each test point.
    offsets: [f64; NODES - 1],
    /// What the cdf gains from one double to the next, at each test point.
    forgiven: [f64; NODES - 1],
}

impl Fit {
    /// `None` if the polynomial might not increase.
    pub fn new(nodes: &[Point; NODES], origin: f64) -> Option<Self> {
        let t = nodes.map(|p| p.level.minus(Level::of(origin)));
        let (start, width, mass) =
            (nodes[0].x, nodes[NODES - 1].x - nodes[0].x, t[NODES - 1] - t[0]);
        // Newton's form on the unit square, where nothing overflows.
        let s = t.map(|t| t / mass);
        let differences = newton::differences(&s, nodes.map(|p| (p.x - start) / width));
        if !increases(newton::expand(&s.map(|node| node - s[0]), differences)) {
            return None;
        }
        let mut row = [origin; 8];
        let mut scale = width;
        for (to, coefficient) in row[1..].iter_mut().zip(newton::expand(&s, differences)) {
            *to = coefficient * scale;
            scale /= mass;
        }
        row[1] += start;
        let offsets = std::array::from_fn(|i| (t[i] + t[i + 1]) / 2.0);
        let test_points: [f64; NODES - 1] = offsets.map(|t| polynomial::<false>(t, &row[1..]));
        let inside =
            (0..NODES - 1).all(|i| (nodes[i].x..=nodes[i + 1].x).contains(&test_points[i]));
        inside.then(|| Self {
            row: Row(row),
            test_points,
            offsets,
            forgiven: std::array::from_fn(|i| {
                (t[i + 1] - t[i]) * (ulp(test_points[i]) / (nodes[i + 1].x - nodes[i].x))
            }),
        })
    }

    /// By how much the level at each test point passes the one that it should have.
    fn misses(&self, tested: &[Point]) -> [f64; NODES - 1] {
        let origin = Level::of(self.row.0[0]);
        std::array::from_fn(|i| tested[i].level.minus(origin) - self.offsets[i])
    }

    /// The largest u-error and the second largest, given the levels at the test points.
    pub fn errors(&self, tested: &[Point]) -> [f64; 2] {
        let misses = self.misses(tested).into_iter().zip(self.forgiven);
        let errors = misses.map(|(miss, forgiven)| miss.abs() - forgiven);
        errors.fold([0.0; 2], |[most, next], error| [error.max(most), error.min(most).max(next)])
    }

    /// Whether the error changes sign at every node, as it does on a smooth stretch.
    pub fn alternates(&self, tested: &[Point]) -> bool {
        self.misses(tested).windows(2).all(|pair| (pair[0] < 0.0) != (pair[1] < 0.0))
    }
}

/// Whether the Bernstein coefficients on `[0, 1]` rise, which proves that the polynomial does.
fn increases(powers: [f64; NODES]) -> bool {
    const BINOMIALS: [f64; NODES] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];
    let mut bernstein: [f64; NODES] = std::array::from_fn(|i| powers[i] / BINOMIALS[i]);
    for pass in 1..NODES {
        for i in (pass..NODES).rev() {
            bernstein[i] += bernstein[i - 1];
        }
    }
    bernstein.is_sorted()
}
