//! Means and inner products of plain lists.

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0usize), |(s, n), v| (s + v, n + 1));
    sum / count.max(1) as f64
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums let the compiler vectorise without changing the order of additions.
    let (mut sums, mut rest) = ([0.0; 8], 0.0);
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        rest += a * b;
    }
    sums.iter().sum::<f64>() + rest
}

pub fn sum(values: &[f64]) -> f64 {
    sum_of(values, |value| value)
}

/// The sum of a function of the values, in lanes as in `dot`.
pub fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let ((chunks, rest), mut sums) = (values.as_chunks::<8>(), [0.0; 8]);
    for chunk in chunks {
        for lane in 0..8 {
            sums[lane] += term(chunk[lane]);
        }
    }
    sums.iter().copied().chain(rest.iter().map(|&value| term(value))).sum()
}

/// `f64::MIN` if there is none.
pub fn largest(values: &[f64]) -> f64 {
    largest_of(values, |value| value)
}

pub fn largest_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let ((chunks, rest), mut largest) = (values.as_chunks::<8>(), [f64::MIN; 8]);
    for chunk in chunks {
        for lane in 0..8 {
            let term = term(chunk[lane]);
            largest[lane] = if term > largest[lane] { term } else { largest[lane] };
        }
    }
    largest.into_iter().chain(rest.iter().map(|&value| term(value))).fold(f64::MIN, f64::max)
}

pub fn squared_norm(values: &[f64]) -> f64 {
    dot(values, values)
}

/// Of at least one value.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let count = values.len();
    let (below, &mut upper, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    if count % 2 == 1 { upper } else { 0.5 * (upper + below.iter().copied().fold(f64::MIN, f64::max)) }
}

/// The value that this share of them does not exceed. There must be at least one.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let place = (share * (values.len() - 1) as f64).round() as usize;
    *values.select_nth_unstable_by(place, f64::total_cmp).1
}
