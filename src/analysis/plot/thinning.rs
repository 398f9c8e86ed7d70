//! What stands for a stretch of a series, so that thinning keeps every spike.

/// The places of the lowest and the highest point, in their order. `None` if all are missing.
pub fn extreme_places(points: &[(f64, f64)]) -> Option<[usize; 2]> {
    let present = || (0..points.len()).filter(|&place| !points[place].1.is_nan());
    let by_y = |a: &usize, b: &usize| points[*a].1.total_cmp(&points[*b].1);
    let (lowest, highest) = present().min_by(by_y).zip(present().max_by(by_y))?;
    Some([lowest.min(highest), lowest.max(highest)])
}

/// A band's lowest and highest reach, at the first x.
pub fn widest_reach(edges: &[(f64, f64, f64)]) -> (f64, f64, f64) {
    edges.iter().fold(edges[0], |(x, low, high), edge| (x, edge.1.min(low), edge.2.max(high)))
}
