//! Groups that hold one signal each, such as `pressure/value` and `flow/value` → a group of these signals.

use std::collections::{HashMap, HashSet};

use super::group::Group;
use super::names::{after_value_word, first_word, is_channel, seem_to_name_runs};
use super::side_by_side;
use crate::options::GroupsAre;
use crate::table::words::{folded, is_among, is_time_name};
use crate::table::{Column, Purpose, Values, tidy_name};

/// What may stand beside a signal's values.
const COMPANIONS: &str = "quality status valid validity flag flags";

/// Whether it holds one signal, or the times of the signals beside it.
pub fn is_part(group: &Group) -> bool {
    let is_value = |column: &Column| after_value_word(column.label()).is_some();
    !group.name.is_empty()
        && group.signals().any(is_value)
        && group.signals().all(|column| is_value(column) || is_among(COMPANIONS, &folded(column.label())))
}

/// Joins such groups with those beside them and the one around them. Gives the names of their signals too.
pub fn join(groups: Vec<Group>, stated: Option<GroupsAre>) -> (Vec<Group>, Vec<String>) {
    let mut titles = Vec::new();
    // Simulink nests them two deep, as `flow.time` and `flow.signals.values`.
    let groups = join_one_level(groups, stated, &mut titles);
    (join_one_level(groups, stated, &mut titles), titles)
}

fn join_one_level(groups: Vec<Group>, stated: Option<GroupsAre>, titles: &mut Vec<String>) -> Vec<Group> {
    let lengths = lengths_by_parent(&groups, stated);
    let (mut families, mut places) = (Vec::<(String, Vec<Group>)>::new(), HashMap::new());
    for mut group in groups {
        let parent = group.parent_and_leaf().0.to_owned();
        let family = match lengths.get(&parent).filter(|_| is_part(&group)) {
            Some(_) if is_axis(&group) => {
                let leaf = group.parent_and_leaf().1;
                group.columns[0].label = Some(if is_time_name(leaf) { leaf } else { "time" }.to_owned());
                parent
            }
            Some(siblings) => {
                if siblings.len() > 1 {
                    titles.push(title(&group).to_owned());
                }
                if siblings.len() > 1 || !group.title.is_empty() {
                    rename(&mut group);
                }
                parent
            }
            None if lengths
                .get(&group.name)
                .is_some_and(|inner| inner.binary_search(&group.rows()).is_ok()) =>
            {
                group.name.clone()
            }
            None => {
                families.push((group.name.clone(), vec![group]));
                continue;
            }
        };
        let place = *places.entry(family).or_insert_with_key(|name| {
            families.push((name.clone(), Vec::new()));
            families.len() - 1
        });
        families[place].1.push(group);
    }
    let joined = |(name, mut members): (String, Vec<Group>)| match members.len() {
        1 => members.remove(0),
        _ => side_by_side::join(name, members),
    };
    families.into_iter().map(joined).collect()
}

/// For each group whose inner groups are signals, the lengths of these in rising order.
fn lengths_by_parent(groups: &[Group], stated: Option<GroupsAre>) -> HashMap<String, Vec<usize>> {
    let mut siblings = HashMap::<&str, Vec<&Group>>::new();
    for group in groups.iter().filter(|group| is_part(group) && !is_axis(group)) {
        siblings.entry(group.parent_and_leaf().0).or_default().push(group);
    }
    siblings.retain(|_, groups| match (&groups[..], stated) {
        // The title of a lone struct with its own times may well be that of the unit under test.
        ([only], _) => !only.is_timed() && is_channel(only.parent_and_leaf().1),
        (_, Some(stated)) => stated == GroupsAre::Signals,
        (_, None) => seem_signals(groups),
    });
    let lengths = |groups: Vec<&Group>| {
        let mut lengths: Vec<usize> = groups.into_iter().map(Group::rows).collect();
        lengths.sort_unstable();
        lengths
    };
    siblings.into_iter().map(|(parent, groups)| (parent.to_owned(), lengths(groups))).collect()
}

fn seem_signals(groups: &[&Group]) -> bool {
    let leaves: Vec<&str> = groups.iter().map(|group| group.parent_and_leaf().1).collect();
    let titles: Vec<&str> = groups.iter().map(|group| title(group)).collect();
    let units: HashSet<&str> =
        groups.iter().filter_map(|group| Some(&*group.signals().next()?.unit)).collect();
    let are_titles_alike = titles.iter().all(|title| *title == titles[0]);
    units.iter().filter(|unit| !unit.is_empty()).count() > 1
        || leaves.iter().all(|leaf| is_channel(leaf))
        || !seem_to_name_runs(if are_titles_alike { &leaves } else { &titles })
}

fn title(group: &Group) -> &str {
    if group.title.is_empty() { group.parent_and_leaf().1 } else { &group.title }
}

/// An `X` that rises is the time. One that does not is a direction, like the `Y` and `Z` beside it.
fn is_axis(group: &Group) -> bool {
    let leaf = group.parent_and_leaf().1;
    let [Column { values: Values::Numbers(numbers), .. }] = &group.columns[..] else { return false };
    is_time_name(leaf) || (first_word(leaf) == "x" && numbers.is_sorted() && numbers.first() < numbers.last())
}

/// Names its values after the group.
fn rename(group: &mut Group) {
    let (title, time) = (title(group).to_owned(), group.time_column());
    for (_, column) in group.columns.iter_mut().enumerate().filter(|(place, _)| Some(*place) != time) {
        let label = match after_value_word(column.label()) {
            Some(rest) => format!("{title}{rest}"),
            None => {
                column.purpose = Purpose::Extra;
                format!("{title}.{}", column.label())
            }
        };
        column.label = Some(tidy_name(&label));
    }
}
