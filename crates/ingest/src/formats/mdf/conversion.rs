//! From an MDF channel's raw values to physical ones.

use super::blocks::{Block, File};
use crate::formats::binary::{NumberType, Order};
use crate::formats::prelude::*;

/// A conversion's name, unit, comment and inverse.
const COMMON_LINKS: usize = 4;
const DEEPEST: usize = 4;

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
    /// A rule for each range, by rising raw value.
    Ranges {
        ranges: Vec<Range>,
        otherwise: Box<Rule>,
    },
    Constant(f64),
    Unknown,
}

struct Range {
    lowest: f64,
    highest: f64,
    includes_highest: bool,
    rule: Rule,
}

/// Reads the conversions of one channel.
pub struct ConversionReader<'a, 'f> {
    pub file: &'a File<'f>,
    pub budget: &'a mut ReadBudget,
    /// Whether its raw values are floats, whose ranges end below their upper bound.
    pub is_float: bool,
}

impl ConversionReader<'_, '_> {
    pub fn read(&mut self, address: usize) -> Result<Conversion> {
        self.nested(address, 0)
    }

    fn nested(&mut self, address: usize, depth: usize) -> Result<Conversion> {
        if address == 0 {
            return Ok(Conversion { rule: Rule::Identity, unit: 0 });
        }
        let block = self.file.block(address, b"CC")?;
        let mut data = block.data;
        let (kind, _, count, _range) = (data.unsigned(1)?, data.bytes(5)?, data.count(2)?, data.bytes(16)?);
        self.budget.take_cells(count)?;
        self.budget.take_unpacked(count * size_of::<Range>())?;
        let values = NumberType::Float(8).all(Order::Little, data.bytes(8 * count)?);
        let rule = match (kind, &values[..]) {
            (0 | 11, _) => Rule::Identity,
            (1, &[offset, factor, ..]) => Rule::Linear { offset, factor },
            (2, &[a, b, c, d, e, f]) => Rule::Rational([a, b, c, d, e, f]),
            (4 | 5, [_, _, ..]) => {
                Rule::Table { points: values.as_chunks().0.to_vec(), interpolates: kind == 4 }
            }
            (6, [ranges @ .., otherwise]) => {
                let ranges = ranges.as_chunks().0.iter();
                let ranges =
                    ranges.map(|&[lowest, highest, value]| ([lowest, highest], Rule::Constant(value)));
                self.by_ranges(ranges, Rule::Constant(*otherwise))
            }
            (7, _) if depth < DEEPEST => {
                return self.with_words(&block, values.iter().map(|&value| [value; 2]).collect(), depth);
            }
            (8, _) if depth < DEEPEST => {
                return self.with_words(&block, values.as_chunks().0.to_vec(), depth);
            }
            _ => Rule::Unknown,
        };
        Ok(Conversion { rule, unit: block.link(1) })
    }

    /// Each range, and then all other values, link a word or a scale. Beside a scale, a word such as "error" is a
    /// missing value. States that all have words keep their numbers.
    fn with_words(&mut self, block: &Block, bounds: Vec<[f64; 2]>, depth: usize) -> Result<Conversion> {
        let (mut scales, mut unit) = (Vec::new(), block.link(1));
        for link in block.links().skip(COMMON_LINKS).chain(std::iter::repeat(0)).take(bounds.len() + 1) {
            let is_scale = link != 0 && self.file.is_of_kind(link, b"CC");
            let scale = if is_scale { Some(self.nested(link, depth + 1)?) } else { None };
            unit = scale.as_ref().filter(|_| unit == 0).map_or(unit, |scale| scale.unit);
            scales.push(scale.map(|scale| scale.rule));
        }
        if scales.iter().all(Option::is_none) {
            return Ok(Conversion { rule: Rule::Identity, unit });
        }
        let or_missing = |scale: Option<Rule>| scale.unwrap_or(Rule::Constant(f64::NAN));
        let otherwise = or_missing(scales.pop().flatten());
        let ranges = bounds.into_iter().zip(scales.into_iter().map(or_missing));
        Ok(Conversion { rule: self.by_ranges(ranges, otherwise), unit })
    }

    /// One rule that is not known leaves all values raw, since a mixture would mean nothing.
    fn by_ranges(&self, ranges: impl Iterator<Item = ([f64; 2], Rule)>, otherwise: Rule) -> Rule {
        let range = |([lowest, highest], rule): ([f64; 2], Rule)| Range {
            lowest,
            highest,
            includes_highest: !self.is_float || lowest == highest,
            rule,
        };
        let mut ranges: Vec<Range> = ranges.map(range).collect();
        if ranges
            .iter()
            .map(|range| &range.rule)
            .chain([&otherwise])
            .any(|rule| matches!(rule, Rule::Unknown))
        {
            return Rule::Unknown;
        }
        ranges.sort_by(|a, b| a.highest.total_cmp(&b.highest).then(a.lowest.total_cmp(&b.lowest)));
        Rule::Ranges { ranges, otherwise: Box::new(otherwise) }
    }
}

impl Conversion {
    pub fn is_unknown(&self) -> bool {
        matches!(self.rule, Rule::Unknown)
    }

    pub fn apply(&self, raw: f64) -> f64 {
        if raw.is_nan() { raw } else { self.rule.apply(raw) }
    }
}

impl Rule {
    fn apply(&self, raw: f64) -> f64 {
        match self {
            Self::Identity | Self::Unknown => raw,
            Self::Constant(value) => *value,
            Self::Linear { offset, factor } => raw * factor + offset,
            Self::Rational([a, b, c, d, e, f]) => {
                (a * raw * raw + b * raw + c) / (d * raw * raw + e * raw + f)
            }
            Self::Table { points, interpolates } => looked_up(points, raw, *interpolates),
            Self::Ranges { ranges, otherwise } => {
                let ends_below =
                    |range: &Range| range.highest < raw || (range.highest == raw && !range.includes_highest);
                let range =
                    ranges.get(ranges.partition_point(ends_below)).filter(|range| range.lowest <= raw);
                range.map_or(&**otherwise, |range| &range.rule).apply(raw)
            }
        }
    }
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
