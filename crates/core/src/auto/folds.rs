//! Which training runs are held out together.

use std::collections::HashMap;

use plumbline_runs::GriddedRun;

pub struct Folds {
    /// The numbers of the runs in each.
    pub members: Vec<Vec<usize>>,
    /// How many groups, or runs outside any, there are.
    pub units: usize,
}

impl Folds {
    /// `usable` are the runs that have steps. A group stays in one fold, unless that leaves too little to learn from.
    pub fn new(runs: &[GriddedRun], usable: &[usize], neighbours_are_alike: bool, most: usize) -> Self {
        let grouped = Self::of_units(&units(runs, usable), neighbours_are_alike, most);
        if grouped.members.iter().all(|fold| fold.len() + 2 <= usable.len()) {
            return grouped;
        }
        Self::of_units(&usable.iter().map(|&run| vec![run]).collect::<Vec<_>>(), neighbours_are_alike, most)
    }

    pub fn of_run(&self, run: usize) -> &[usize] {
        self.members.iter().find(|fold| fold.contains(&run)).map_or(&[], Vec::as_slice)
    }

    fn of_units(units: &[Vec<usize>], is_contiguous: bool, most: usize) -> Self {
        let count = units.len().min(most);
        let mut members = vec![Vec::new(); count];
        for (place, unit) in units.iter().enumerate() {
            members[if is_contiguous { place * count / units.len() } else { place % count }].extend(unit);
        }
        Self { members, units: units.len() }
    }
}

/// Whether any two runs share a group.
pub fn has_groups(runs: &[GriddedRun]) -> bool {
    units(runs, &(0..runs.len()).collect::<Vec<_>>()).len() < runs.len()
}

fn units(runs: &[GriddedRun], usable: &[usize]) -> Vec<Vec<usize>> {
    let (mut units, mut places) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for &run in usable {
        let place = match runs[run].group.as_str() {
            "" => units.len(),
            group => *places.entry(group).or_insert(units.len()),
        };
        match units.get_mut(place) {
            Some(unit) => unit.push(run),
            None => units.push(vec![run]),
        }
    }
    units
}
