//! From an MDF channel's raw values to physical ones.

use super::blocks::File;
use crate::formats::binary::{NumberType, Order};
use crate::formats::prelude::*;

pub struct Conversion {
    rule: Rule,
    /// The address of its unit.
    pub unit: usize,
}

enum Rule {
    Identity,
    Linear {
        offset: f64,
        factor: f64,
    },
    /// The quotient of two quadratics.
    Rational([f64; 6]),
    /// Raw and physical values, by rising raw value.
    Table {
        points: Vec<[f64; 2]>,
        interpolates: bool,
    },
    /// The lowest and highest raw value, and the physical one.
    Ranges {
        ranges: Vec<[f64; 3]>,
        otherwise: f64,
    },
    /// Raw values that stand for words such as "error", beside a rule for the others.
    Exceptions {
        ranges: Vec<[f64; 2]>,
        otherwise: Box<Rule>,
    },
    Unknown,
}

impl Conversion {
    pub fn read(file: &File, address: usize, budget: &mut ReadBudget) -> Result<Self> {
        Self::nested(file, address, budget, false)
    }

    fn nested(file: &File, address: usize, budget: &mut ReadBudget, is_inner: bool) -> Result<Self> {
        if address == 0 {
            return Ok(Self { rule: Rule::Identity, unit: 0 });
        }
        let block = file.block(address, b"CC")?;
        let mut data = block.data;
        let (kind, _, count, _range) = (data.unsigned(1)?, data.bytes(5)?, data.count(2)?, data.bytes(16)?);
        budget.take_cells(count)?;
        let values = NumberType::Float(8).all(Order::Little, data.bytes(8 * count)?);
        let rule = match (kind, &values[..]) {
            (0, _) => Rule::Identity,
            (1, &[offset, factor, ..]) => Rule::Linear { offset, factor },
            (2, &[a, b, c, d, e, f]) => Rule::Rational([a, b, c, d, e, f]),
            (4 | 5, [_, _, ..]) => {
                Rule::Table { points: values.as_chunks().0.to_vec(), interpolates: kind == 4 }
            }
            (6, [ranges @ .., otherwise]) => {
                Rule::Ranges { ranges: ranges.as_chunks().0.to_vec(), otherwise: *otherwise }
            }
            // States with names keep their numbers, unless the names are exceptions to another rule.
            (7 | 8 | 11, _) => {
                let last = block.links().next_back().filter(|&last| last != 0 && kind != 11 && !is_inner);
                match last.filter(|&last| file.any_block(last).is_ok_and(|block| block.kind == b"CC")) {
                    None => Rule::Identity,
                    Some(inner) => {
                        let mut ranges: Vec<[f64; 2]> = if kind == 7 {
                            values.iter().map(|&value| [value; 2]).collect()
                        } else {
                            values.as_chunks().0.to_vec()
                        };
                        ranges.sort_by(|a, b| a[0].total_cmp(&b[0]));
                        Rule::Exceptions {
                            ranges,
                            otherwise: Box::new(Self::nested(file, inner, budget, true)?.rule),
                        }
                    }
                }
            }
            _ => Rule::Unknown,
        };
        Ok(Self { rule, unit: block.link(1) })
    }

    pub fn is_unknown(&self) -> bool {
        match &self.rule {
            Rule::Exceptions { otherwise, .. } => matches!(**otherwise, Rule::Unknown),
            rule => matches!(rule, Rule::Unknown),
        }
    }

    pub fn apply(&self, raw: f64) -> f64 {
        if raw.is_nan() { raw } else { self.rule.apply(raw) }
    }
}

impl Rule {
    fn apply(&self, raw: f64) -> f64 {
        match self {
            Self::Identity | Self::Unknown => raw,
            Self::Linear { offset, factor } => raw * factor + offset,
            Self::Rational([a, b, c, d, e, f]) => {
                (a * raw * raw + b * raw + c) / (d * raw * raw + e * raw + f)
            }
            Self::Table { points, interpolates } => looked_up(points, raw, *interpolates),
            Self::Ranges { ranges, otherwise } => range_of(ranges, raw).map_or(*otherwise, |range| range[2]),
            Self::Exceptions { ranges, otherwise } => {
                if range_of(ranges, raw).is_some() {
                    f64::NAN
                } else {
                    otherwise.apply(raw)
                }
            }
        }
    }
}

fn range_of<const N: usize>(ranges: &[[f64; N]], raw: f64) -> Option<&[f64; N]> {
    ranges[..ranges.partition_point(|range| range[0] <= raw)].last().filter(|range| raw <= range[1])
}

fn looked_up(points: &[[f64; 2]], raw: f64, interpolates: bool) -> f64 {
    let next = points.partition_point(|point| point[0] <= raw);
    let ([from, below], [to, above]) = (points[next.saturating_sub(1)], points[next.min(points.len() - 1)]);
    let share = if to > from { (raw - from) / (to - from) } else { 0.0 };
    match interpolates {
        true => below + share * (above - below),
        false => {
            if share <= 0.5 {
                below
            } else {
                above
            }
        }
    }
}
