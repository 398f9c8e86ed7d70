//! Groups that were recorded together → one group, whose columns have clocks with one origin.

use std::collections::HashMap;
use std::sync::Arc;

use super::group::Group;
use crate::table::{Clock, Column};

/// A group without times takes those of the axis that it names, or else of a group of its length.
pub fn join(name: String, mut groups: Vec<Group>) -> Group {
    let has_one_time = groups.iter().filter(|group| group.is_timed()).count() < 2
        && groups.iter().all(|group| group.rows() == groups[0].rows());
    if has_one_time {
        return Group::new(name, groups.into_iter().flat_map(|group| group.columns).collect());
    }
    let lengths: Vec<usize> = groups.iter().map(Group::rows).collect();
    let mut clocks: Vec<Option<Arc<Clock>>> = groups.iter_mut().map(Group::take_clock).collect();
    count_from_first_start(&mut groups, &mut clocks);

    let (mut axes, mut by_length) = (Vec::new(), HashMap::new());
    for ((group, clock), length) in groups.iter().zip(&clocks).zip(&lengths) {
        let Some(clock) = clock else { continue };
        by_length.entry(length).or_insert(clock);
        if group.columns.is_empty() {
            axes.push((length, clock));
        }
    }
    let mut columns = Vec::new();
    for ((group, own), length) in groups.into_iter().zip(&clocks).zip(&lengths) {
        let axis = group.axis.and_then(|number| axes.get(number.checked_sub(1)?));
        let axis = axis.filter(|(rows, _)| *rows == length).map(|(_, clock)| *clock);
        let clock = own.as_ref().or(axis).or(by_length.get(length).copied());
        for column in group.columns {
            columns.push(Column { clock: column.clock.clone().or(clock.cloned()), ..column });
        }
    }
    Group::new(name, columns)
}

fn count_from_first_start(groups: &mut [Group], clocks: &mut [Option<Arc<Clock>>]) {
    let starts = groups.iter().filter_map(|group| group.start);
    let Some(first) = starts.min_by(|a, b| a.since(*b).total_cmp(&0.0)) else { return };
    for (group, clock) in groups.iter_mut().zip(clocks) {
        let Some(start) = group.start else { continue };
        let of_columns = group.columns.iter_mut().map(|column| &mut column.clock);
        for clock in of_columns.chain([clock]).flatten() {
            *clock = Arc::new(clock.delayed(start.since(first)));
        }
    }
}
