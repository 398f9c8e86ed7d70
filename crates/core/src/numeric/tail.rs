//! Upper tails as natural logarithms, accurate far beyond where the probability underflows.

use statrs::function::beta::{beta_reg, ln_beta};
use statrs::function::gamma::ln_gamma;

/// ln P(χ²(dof) > statistic). A NaN stays a NaN.
pub fn chi_squared(statistic: f64, dof: f64) -> f64 {
    if statistic <= 0.0 {
        return 0.0;
    }
    let (a, x) = (0.5 * dof, 0.5 * statistic);
    if !x.is_finite() {
        return -x;
    }
    // Every step of a run asks for a tail with few degrees of freedom, where a finite sum is quick.
    if a.fract() == 0.0 && a <= 16.0 && x < 1e15 {
        let sum = (1..a as u32).rev().fold(1.0, |sum, k| 1.0 + sum * x / f64::from(k));
        return (sum.ln() - x).min(0.0);
    }
    let ln_front = a * x.ln() - x - ln_gamma(a);
    if x < a + 1.0 {
        let (mut term, mut sum, mut divisor) = (1.0 / a, 1.0 / a, a);
        while term > sum * 1e-17 {
            divisor += 1.0;
            term *= x / divisor;
            sum += term;
        }
        return (-(ln_front.exp() * sum).min(1.0)).ln_1p();
    }
    let fraction = continued_fraction(x + 1.0 - a, |k| (k * (a - k), x + 1.0 - a + 2.0 * k));
    (ln_front - fraction.ln()).min(0.0)
}

/// ln P(Z > z) for a standard normal Z.
pub fn normal(z: f64) -> f64 {
    mirrored(z, chi_squared(z * z, 1.0))
}

/// ln P(X > excess) for an exponential variable whose rate is known only from `count` values with this sum.
pub fn lomax(excess: f64, count: f64, sum: f64) -> f64 {
    -count * (excess / sum).ln_1p()
}

/// ln P(T > t) for Student's T.
pub fn student(t: f64, dof: f64) -> f64 {
    let (a, x) = (0.5 * dof, dof / (dof + t * t));
    if x.is_nan() {
        return x;
    }
    let ln_front = a * x.ln() + 0.5 * (-x).ln_1p() - a.ln() - ln_beta(a, 0.5);
    if ln_front > -600.0 || x > 0.999 {
        return mirrored(t, beta_reg(a, 0.5, x).ln());
    }
    // The incomplete beta function's series, all but geometric this far out.
    mirrored(t, ln_front - (-x * (a + 0.5) / (a + 1.0)).ln_1p())
}

/// The upper tail of a symmetric distribution at `x`, from ln P(|X| > |x|).
fn mirrored(x: f64, both_tails: f64) -> f64 {
    if x >= 0.0 { both_tails - std::f64::consts::LN_2 } else { (-0.5 * both_tails.exp()).ln_1p() }
}

/// ln P(Σ weightᵢ χ²ᵢ(1) > statistic), by Barndorff-Nielsen's saddlepoint approximation.
pub fn weighted_chi_squared(statistic: f64, weights: &[f64]) -> f64 {
    let top = weights.iter().copied().fold(0.0, f64::max);
    if top <= 1e-12 || statistic <= 1e-12 * top {
        return 0.0;
    }
    // With gap = 1 − 2 s top, the terms 1 − 2 s w are exact even where s nears its pole.
    let terms =
        |gap: f64| weights.iter().map(move |weight| (weight, 1.0 - weight / top + gap * weight / top));
    let mut gap = top / statistic;
    for _ in 0..200 {
        let slope: f64 = terms(gap).map(|(weight, term)| weight / term).sum();
        let curve: f64 = terms(gap).map(|(weight, term)| (weight / term).powi(2)).sum();
        gap += top * (slope - statistic) / curve * slope / statistic;
        if (slope / statistic - 1.0).abs() < 1e-13 {
            break;
        }
    }
    let saddle = (1.0 - gap) / (2.0 * top);
    let cumulant: f64 = terms(gap).map(|(_, term)| -0.5 * term.ln()).sum();
    let curvature: f64 = terms(gap).map(|(weight, term)| 2.0 * (weight / term).powi(2)).sum();
    let root = (2.0 * (saddle * statistic - cumulant)).max(0.0).sqrt().copysign(saddle);
    if root.abs() < 1e-3 {
        let skew = 8.0 * weights.iter().map(|weight| weight.powi(3)).sum::<f64>() / curvature.powf(1.5);
        return normal(root + skew / 6.0);
    }
    normal(root + (saddle * curvature.sqrt() / root).ln() / root)
}

/// `first + a₁/(b₁ + a₂/(b₂ + …))` by Lentz's method, where `terms(k)` is `(aₖ, bₖ)`.
fn continued_fraction(first: f64, terms: impl Fn(f64) -> (f64, f64)) -> f64 {
    let nonzero = |value: f64| if value == 0.0 { 1e-300 } else { value };
    let (mut value, mut upper, mut lower) = (first, first, 0.0);
    for k in 1..1_000_000 {
        let (a, b) = terms(f64::from(k));
        lower = 1.0 / nonzero(b + a * lower);
        upper = nonzero(b + a / upper);
        value *= upper * lower;
        if (upper * lower - 1.0).abs() < 1e-15 {
            break;
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;

    #[test]
    fn chi_squared_agrees_with_statrs_where_that_does_not_underflow() {
        for dof in [1.0, 2.0, 3.0, 8.0, 32.0, 45.0, 3000.0] {
            for ratio in [0.01, 0.5, 0.99, 1.0, 1.05, 1.5] {
                let expected = ChiSquared::new(dof).unwrap().sf(dof * ratio).ln();
                let found = chi_squared(dof * ratio, dof);
                assert!((found - expected).abs() < 1e-9, "{dof} × {ratio}: {found} {expected}");
            }
        }
    }

    #[test]
    fn student_agrees_with_statrs_and_carries_on_smoothly_past_it() {
        for (t, dof) in [(-2.0, 3.0), (0.0, 5.0), (2.5, 19.0), (40.0, 99.0)] {
            let expected = statrs::distribution::StudentsT::new(0.0, 1.0, dof).unwrap().sf(t).ln();
            assert!((student(t, dof) - expected).abs() < 1e-8, "{t}, {dof}");
        }
        let tails: Vec<f64> =
            (3000..6000).map(|hundredths| student(f64::from(hundredths) / 100.0, 999.0)).collect();
        assert!(tails[2999] < -700.0);
        assert!(
            tails
                .windows(3)
                .all(|near| near[1] < near[0] && (near[0] - 2.0 * near[1] + near[2]).abs() < 1e-3)
        );
    }

    #[test]
    fn the_saddlepoint_is_close_to_exact_tails() {
        for statistic in [0.5, 3.0, 6.0, 20.0, 3000.0] {
            let equal = weighted_chi_squared(0.5 * statistic, &[0.5; 6]);
            assert!((equal - chi_squared(statistic, 6.0)).abs() < 0.05, "{statistic}");
            // Each pair of equal weights is an exponential variable.
            let exact = -statistic / 2.0 + ((1.0 - 0.25 * (-1.5 * statistic).exp()) / 0.75).ln();
            assert!(
                (weighted_chi_squared(statistic, &[1.0, 1.0, 0.25, 0.25, 0.0]) - exact).abs() < 0.1,
                "{statistic}"
            );
        }
    }

    #[test]
    fn chi_squared_keeps_its_logarithm_past_underflow() {
        // Q(a + 1, x) = Q(a, x) + xᵃ e⁻ˣ / Γ(a + 1) ties the fraction to the finite sum.
        let x: f64 = 50_000.0;
        let added = 16.0 * x.ln() - x - ln_gamma(17.0);
        let expected = added + (chi_squared(2.0 * x, 32.0) - added).exp().ln_1p();
        assert!((chi_squared(2.0 * x, 34.0) - expected).abs() < 1e-8);
        assert!(chi_squared(f64::NAN, 4.0).is_nan());
    }
}
