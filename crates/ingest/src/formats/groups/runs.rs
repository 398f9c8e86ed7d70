//! Groups that hold the same signals, and so are a run each.

use std::collections::BTreeSet;

use plumbline_runs::{Warning, WarningCode, excerpt, name_list};

use super::group::{Group, count_names};
use super::names::first_word;
use crate::options::GroupsAre;
use crate::table::Purpose;

/// A group with other columns and another kind of name that is this many times shorter is a summary, and no run.
const SHORTEST_SHARE: usize = 4;
/// Each try looks at all runs.
const MOST_TRIED: usize = 20;

/// For each group, whether it is a run like the `largest`. `None` unless there are several.
pub fn find(groups: &[Group], largest: &Group, stated: Option<GroupsAre>) -> Option<Vec<bool>> {
    let names: Vec<BTreeSet<String>> = groups.iter().map(Group::signal_names).collect();
    let usual = largest.signal_names();
    let word = first_word(largest.parent_and_leaf().1);
    let is_run = |&place: &usize| {
        let (group, names) = (&groups[place], &names[place]);
        let shared = names.iter().filter(|name| usual.contains(*name)).count();
        let is_summary =
            SHORTEST_SHARE * group.rows() < largest.rows() && first_word(group.parent_and_leaf().1) != word;
        (*names == usual && group.columns.len() == largest.columns.len())
            || (2 * shared > names.len().min(usual.len()) && !is_summary)
    };
    // The largest may be the one run that has a signal more.
    let kinds: BTreeSet<_> = (0..groups.len()).filter(is_run).map(|place| &names[place]).collect();
    let is_of_kind = |place: &usize| names[*place] != usual && kinds.contains(&names[*place]);
    let similar: Vec<usize> = (0..groups.len()).filter(|place| is_run(place) || is_of_kind(place)).collect();
    // Groups that each have a signal of their own may share no more than a counter and a checksum.
    let is_nested =
        kinds.iter().any(|kind| **kind != usual && (kind.is_subset(&usual) || kind.is_superset(&usual)));
    let are_named_alike = similar.iter().all(|&place| first_word(groups[place].parent_and_leaf().1) == word);
    let share_several = kinds.iter().all(|kind| kind.len() > 1);
    let are_runs = match stated {
        _ if similar.len() < 2 => false,
        Some(stated) => stated == GroupsAre::Runs,
        None => kinds.len() < similar.len() || (is_nested && (are_named_alike || share_several)),
    };
    are_runs.then(|| (0..groups.len()).map(|place| similar.binary_search(&place).is_ok()).collect())
}

/// Runs without times take those of a group that holds nothing else, which then leaves the `rest`.
pub fn share_times(runs: &mut [Group], rest: &mut Vec<Group>) {
    let fits = |times: &Group| {
        times.signals().next().is_none()
            && runs.iter().all(|run| !run.is_timed() && run.rows() == times.rows())
    };
    let Some(place) = rest.iter().take(MOST_TRIED).position(fits) else { return };
    let clock = rest.remove(place).take_clock();
    runs.iter_mut().flat_map(|run| &mut run.columns).for_each(|column| column.clock.clone_from(&clock));
}

/// A signal that only some runs have cannot be a channel of all.
pub fn set_extras_aside(runs: &mut [Group]) -> Option<Warning> {
    let counts = count_names(runs);
    let (all, mut extras) = (runs.len(), BTreeSet::new());
    for column in runs.iter_mut().flat_map(|run| &mut run.columns) {
        if counts.get(column.label()).is_some_and(|&count| count < all) {
            column.purpose = Purpose::Extra;
            extras.insert(excerpt(column.label()));
        }
    }
    let message =
        format!("only some of the runs have these signals, which are not read: {}", name_list(&extras));
    (!extras.is_empty()).then(|| Warning::new(WarningCode::ColumnsIgnored, message))
}
