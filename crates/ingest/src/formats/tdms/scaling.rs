//! The scales that turn a TDMS channel's counts into its unit. Each takes the raw values, or another's result.

use super::metadata::Object;

const MOST_SCALES: usize = 16;
const MOST_COEFFICIENTS: usize = 32;

pub fn is_stated(owner: &Object) -> bool {
    owner.text("NI_Scaling_Status").is_some() || last_scale(owner).is_some()
}

/// An error names the kind of scale that is not known. The numbers are then left as they are.
pub fn apply(owner: &Object, numbers: &mut [f64]) -> Result<(), String> {
    if owner.text("NI_Scaling_Status") == Some("scaled") {
        return Ok(());
    }
    for coefficients in polynomials(owner)?.iter().rev() {
        for number in &mut *numbers {
            *number = coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * *number + coefficient);
        }
    }
    Ok(())
}

fn kind_of(owner: &Object, scale: usize) -> Option<&str> {
    owner.text(&format!("NI_Scale[{scale}]_Scale_Type"))
}

fn last_scale(owner: &Object) -> Option<usize> {
    match owner.number("NI_Number_Of_Scales") {
        Some(count) => (count as usize).checked_sub(1),
        None => (0..MOST_SCALES).rfind(|&scale| kind_of(owner, scale).is_some()),
    }
}

/// From the last scale back to the raw values, for which the numbers without a kind stand.
fn polynomials(owner: &Object) -> Result<Vec<Vec<f64>>, String> {
    let (mut chain, mut next) = (Vec::new(), last_scale(owner));
    while let Some((scale, kind)) = next.and_then(|scale| Some((scale, kind_of(owner, scale)?))) {
        let number = |name: &str| owner.number(&format!("NI_Scale[{scale}]_{kind}_{name}"));
        let coefficients = match kind {
            "Linear" => [number("Y_Intercept"), number("Slope")].into_iter().collect(),
            "Polynomial" => {
                let count = number("Coefficients_Size").map_or(4, |count| count as usize);
                let all = (0..count).map(|power| number(&format!("Coefficients[{power}]")));
                if (1..=MOST_COEFFICIENTS).contains(&count) { all.collect() } else { None }
            }
            "AdvancedAPI" => Some(vec![0.0, 1.0]),
            _ => None,
        };
        chain.push(coefficients.filter(|_| chain.len() < MOST_SCALES).ok_or_else(|| kind.to_owned())?);
        next = number("Input_Source").filter(|&source| source >= 0.0).map(|source| source as usize);
    }
    Ok(chain)
}
