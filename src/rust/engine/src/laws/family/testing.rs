//! One check for every family: its kernels, on every path, against a cdf that shares no code with them.

pub use statrs::distribution::*;

use super::{named, Columns};
use crate::core::Law;
use crate::laws::family::Member;
use crate::numeric::column::{Column, Values};
use crate::numeric::simd::Path;

/// statrs's cdfs are good to about 1e-10.
const TOLERANCE: f64 = 5e-10;

pub fn check_continuous(
    name: &str,
    parameters: &[f64],
    peer: impl ContinuousCDF<f64, f64> + Continuous<f64, f64>,
) {
    check_against(name, parameters, |x| peer.cdf(x));
    let x = [0.1, 0.5, 0.9].map(|u| quantiles(Path::Portable, name, parameters, None, &[u])[0]);
    let mut logs = [0.0; 3];
    named(name).unwrap().log_density(Path::fastest(), &columns(parameters), &x, &mut logs);
    for (x, log) in x.into_iter().zip(logs) {
        assert!(log.is_nan() || (log - peer.ln_pdf(x)).abs() < 1e-12, "{name} at {x}");
    }
}

pub fn check_discrete(name: &str, parameters: &[f64], peer: impl DiscreteCDF<u64, f64>) {
    check_against(name, parameters, |x| peer.cdf(x as u64));
}

fn columns(parameters: &[f64]) -> Columns<'static> {
    std::array::from_fn(|i| Column::Fixed(parameters.get(i).copied().unwrap_or(f64::NAN)))
}

pub fn member(name: &str, parameters: &[f64]) -> Member {
    let given = std::array::from_fn(|i| parameters.get(i).copied().map(Values::Fixed));
    Member::new(Path::Portable, named(name).unwrap(), given).unwrap()
}

fn quantiles(
    path: Path,
    name: &str,
    parameters: &[f64],
    bounds: Option<[f64; 2]>,
    u: &[f64],
) -> Vec<f64> {
    let mut x = vec![0.0; u.len()];
    let (family, p) = (named(name).unwrap(), columns(parameters));
    match bounds {
        Some(bounds) => family.invert_between(path, &p, bounds.map(Column::Fixed), u, &mut x),
        None => {
            let host = &mut crate::function::Offline;
            member(name, parameters)
                .invert(&mut crate::function::Context::new(path, host), u, &mut x)
                .unwrap();
        }
    }
    x
}

pub fn check_against(name: &str, parameters: &[f64], cdf: impl Fn(f64) -> f64) {
    let discrete = named(name).unwrap().facts().discrete;
    let least = member(name, parameters).ends(0)[0];
    let before = |x: f64| match (discrete, x <= least) {
        (_, true) => 0.0,
        (true, _) => cdf(x - 1.0),
        _ => cdf(x),
    };
    let u: Vec<f64> = (0..997).map(|i| (f64::from(i) + 0.4142) / 997.0).collect();
    for path in Path::available() {
        let whole = quantiles(path, name, parameters, None, &u);
        for bounds in [None, Some([whole[300], whole[900]]), Some([whole[700], f64::INFINITY])] {
            let [from, to] = bounds
                .map_or([0.0, 1.0], |[a, b]| [before(a), if b.is_finite() { cdf(b) } else { 1.0 }]);
            let x = quantiles(path, name, parameters, bounds, &u);
            // A family either has a kernel for truncation, or hands every lane back.
            if bounds.is_none() || !x.iter().all(|x| x.is_nan()) {
                for (u, x) in u.iter().map(|u| from + u * (to - from)).zip(x) {
                    assert!(
                        before(x) - TOLERANCE <= u && u <= cdf(x) + TOLERANCE && !x.is_nan(),
                        "{name} at {u}"
                    );
                }
            }
        }
    }
}
