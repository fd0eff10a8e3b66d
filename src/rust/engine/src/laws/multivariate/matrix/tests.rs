use super::*;
use crate::function::{Context, Offline};
use crate::numeric::simd::Path;

fn in_context<T>(path: Path, work: impl FnOnce(&mut Context) -> Result<T>) -> T {
    work(&mut Context::new(path, &mut Offline)).unwrap()
}

fn assert_near(found: &Square, expected: &Square, allowed: f64) {
    for at in pairs(found.size) {
        assert!((found[at] - expected[at]).abs() <= allowed, "{at:?}: {}", found[at]);
    }
}

#[test]
fn equal_correlations_have_the_root_of_their_formula_on_every_path() {
    for (d, rho) in [(1, 0.0), (2, -1.0), (3, -0.5), (5, 1.0), (33, 0.3), (70, 0.0), (70, 0.999)] {
        let sigma = Square::from_fn(d, |[i, j]| if i == j { 1.0 } else { rho });
        let [across, along] = [1.0 - rho, 1.0 + (d - 1) as f64 * rho].map(f64::sqrt);
        let formula = |[i, j]: [usize; 2]| f64::from(i == j) * across + (along - across) / d as f64;
        let factor = |path| in_context(path, |context| Root::of(context, &sigma, "sigma")).factor;
        assert_near(&factor(Path::Portable), &Square::from_fn(d, formula), 1e-12);
        assert!(Path::available().all(|path| factor(path) == factor(Path::Portable)));
    }
}

#[test]
fn a_root_gives_back_its_matrix_and_its_rank() {
    let gap = |[i, j]: [usize; 2]| i.abs_diff(j) as f64;
    let cases = [
        (Square::from_fn(100, |at| 0.9f64.powf(gap(at))), Some(100)),
        (Square::from_fn(100, |at| (-gap(at).powi(2) / 200.0).exp()), None),
        (Square::from_fn(40, |at| gap(at).cos()), Some(2)),
        (Square::from_fn(40, |[i, j]| (i.min(j) as f64) / 40.0), Some(39)),
        (Square::from_fn(3, |_| 0.0), Some(0)),
    ];
    for (sigma, rank) in cases {
        let root = in_context(Path::fastest(), |context| Root::of(context, &sigma, "sigma"));
        let (a, d) = (&root.factor, sigma.size);
        let product = Square::from_fn(d, |[i, j]| (0..d).map(|k| a[[i, k]] * a[[j, k]]).sum());
        assert_near(&product, &sigma, 3e-12);
        assert!(rank.is_none_or(|rank| rank == root.rank), "{}", root.rank);
    }
}

#[test]
fn the_nearest_correlations_are_those_of_highams_example() {
    let given = Square::from_fn(3, |[i, j]| f64::from(i.abs_diff(j) < 2));
    let nearest = in_context(Path::fastest(), |context| nearest_correlations(context, &given));
    let published = Square::from_fn(3, |[i, j]| [1.0, 0.7607, 0.1573][i.abs_diff(j)]);
    assert_near(&nearest, &published, 5e-5);
}
