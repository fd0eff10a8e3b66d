use super::*;
use crate::numeric::search::Lattice;

/// The exponential law, with its faults.
#[derive(Default)]
struct Exponential {
    /// Its upper tail is worked out as `1 - p`.
    subtracts: bool,
    /// The mass of an atom at 1.
    atom: f64,
    /// What its density is too high by, as a share.
    surplus: f64,
}

fn each(x: &[f64], f: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
    Ok(x.iter().map(|&x| f(x)).collect())
}

impl Functions for Exponential {
    fn density(&self, x: &[f64]) -> Result<Vec<f64>> {
        each(x, |x| (1.0 - self.atom + self.surplus) * (-x).exp())
    }

    fn try_density(&self, x: &[f64]) -> Result<Option<Vec<f64>>> {
        self.density(x).map(Some)
    }

    fn quantile(&self, u: &[f64]) -> Result<Vec<f64>> {
        each(u, |u| -(-u).ln_1p())
    }

    fn try_quantile(&self, u: &[f64]) -> Result<Option<Vec<f64>>> {
        self.quantile(u).map(Some)
    }

    fn cdf(&self, x: &[f64]) -> Result<Vec<f64>> {
        each(x, |x| self.atom * f64::from(x >= 1.0) - (1.0 - self.atom) * (-x.max(0.0)).exp_m1())
    }

    fn try_tail(&self, x: &[f64], scale: Scale) -> Result<Option<Vec<f64>>> {
        let tail = match (scale.lower_tail, self.subtracts) {
            (true, _) => self.cdf(x)?,
            (false, true) => each(&self.cdf(x)?, |p| 1.0 - p)?,
            (false, false) => each(x, |x| (-x).exp())?,
        };
        each(&tail, |p| if scale.log { p.ln() } else { p }).map(Some)
    }

    fn try_integral(&self, x: &[f64]) -> Result<Option<Integral>> {
        let log_mass = (self.surplus - self.atom).ln_1p();
        Ok(Some(Integral { levels: Self::default().cdf(x)?, log_mass, u_error: 0.0 }))
    }
}

fn verdict(functions: &Exponential) -> Verdict {
    let ends = [0.0, f64::INFINITY];
    let audit = Audit { functions, ends, whole: false, has_tails: true, thorough: true };
    audit.verdict().unwrap()
}

#[test]
fn finds_each_fault_and_no_other() {
    let faultless = Verdict { sound: [true; 2], error: 0.0, atoms: false, long: false };
    assert_eq!(verdict(&Exponential::default()), faultless);
    let subtracts = verdict(&Exponential { subtracts: true, ..Default::default() });
    assert_eq!(subtracts, Verdict { sound: [true, false], ..faultless });
    assert!(verdict(&Exponential { atom: 0.01, ..Default::default() }).atoms);
    let off = verdict(&Exponential { surplus: 1e-6, ..Default::default() });
    assert!(!off.atoms && (off.error - 1e-6).abs() < 1e-12);
}

#[test]
fn searches_a_cdf_for_quantiles() {
    let cdf = |x: &[f64], _: &[usize]| Exponential::default().cdf(x);
    let found = |lattice| searched_quantiles(&[0.5, 1.0, f64::NAN], lattice, cdf).unwrap();
    assert_eq!(found(Lattice::WholeNumbers)[..2], [1.0, 14.0]);
    let x = found(Lattice::Doubles);
    assert!((x[0] - 2f64.ln()).abs() < 1e-15 && (x[1] - 1e6f64.ln()).abs() < 1e-9 && x[2].is_nan());
}
