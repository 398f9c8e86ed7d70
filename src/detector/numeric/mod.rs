//! Numerical building blocks that know nothing of machines.

pub mod basis;
pub mod kernel;
pub mod linalg;
pub mod matrix;
pub mod optimise;
mod small_cholesky;
pub mod tail;
pub mod yielding;

pub use matrix::Matrix;

/// Up to `wanted` indices below `count`, ascending and spread over the whole range.
///
/// One index comes from each equal stretch, at a golden-ratio offset, so that the choice cannot
/// lock onto the period of a cyclic machine.
pub fn spread_indices(count: usize, wanted: usize) -> Vec<usize> {
    if count <= wanted {
        return (0..count).collect();
    }
    (0..wanted)
        .map(|i| {
            let (start, end) = (i * count / wanted, (i + 1) * count / wanted);
            let offset = (i as f64 * 0.618_033_988_749_895).fract();
            start + (offset * (end - start) as f64) as usize
        })
        .collect()
}

/// Cuts `0..count` into consecutive ranges of at most `size`.
pub fn blocks(count: usize, size: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..count).step_by(size).map(move |start| start..count.min(start + size))
}

/// On two threads of the current pool. Outside a pool, in turn, as rayon would wait for its global one.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    if rayon::current_thread_index().is_some() { rayon::join(first, second) } else { (first(), second()) }
}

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

pub fn squared_norm(values: &[f64]) -> f64 {
    dot(values, values)
}
