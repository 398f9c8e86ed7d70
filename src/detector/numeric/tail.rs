//! Upper tails as natural logarithms, accurate far beyond where the probability underflows.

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
    fn chi_squared_keeps_its_logarithm_past_underflow() {
        // Q(a + 1, x) = Q(a, x) + xᵃ e⁻ˣ / Γ(a + 1) ties the fraction to the finite sum.
        let x: f64 = 50_000.0;
        let added = 16.0 * x.ln() - x - ln_gamma(17.0);
        let expected = added + (chi_squared(2.0 * x, 32.0) - added).exp().ln_1p();
        assert!((chi_squared(2.0 * x, 34.0) - expected).abs() < 1e-8);
        assert!(chi_squared(f64::NAN, 4.0).is_nan());
    }
}
