//! Ways to split work and to sample it.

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

/// In the items' order. It uses the threads that `join` does.
pub fn map_in_parallel<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: &(dyn Fn(T) -> R + Sync),
) -> Vec<R> {
    map_halves(items.into_iter().collect(), work)
}

fn map_halves<T: Send, R: Send>(mut items: Vec<T>, work: &(dyn Fn(T) -> R + Sync)) -> Vec<R> {
    if items.len() < 2 || rayon::current_thread_index().is_none() {
        return items.into_iter().map(work).collect();
    }
    let later = items.split_off(items.len() / 2);
    let (mut results, later) = rayon::join(|| map_halves(items, work), || map_halves(later, work));
    results.extend(later);
    results
}
