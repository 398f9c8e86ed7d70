//! Lists, a page at a time.

use std::str::FromStr;

use plumbline_runs::ErrorCode;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::problem::{Problem, Result};

const DEFAULT_LIMIT: u32 = 100;
const MAX_LIMIT: u32 = 1000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    /// Items a page: 100 by default, and never more than 1000.
    pub limit: Option<u32>,
    /// The `next` of the page before.
    pub cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    pub items: Vec<T>,
    /// The `cursor` of the following page, or empty on the last.
    pub next: String,
}

impl PageQuery {
    /// One more than a page holds, which tells whether another follows.
    pub fn rows_to_fetch(&self) -> i64 {
        i64::from(self.limit.filter(|&limit| limit > 0).unwrap_or(DEFAULT_LIMIT).min(MAX_LIMIT)) + 1
    }

    pub fn after<T: FromStr>(&self) -> Result<Option<T>> {
        let invalid = |_| {
            Problem::unprocessable(ErrorCode::InvalidField, "`cursor` is not the `next` of an earlier page")
        };
        self.cursor.as_deref().map(str::parse).transpose().map_err(invalid)
    }

    /// For a list that is worked out whole each time. The cursor is a place in it.
    pub fn page_of_all<T>(&self, all: Vec<T>) -> Result<Page<T>> {
        let (start, count) =
            (self.after::<usize>()?.unwrap_or(0).min(all.len()), self.rows_to_fetch() as usize - 1);
        let next = if start + count < all.len() { (start + count).to_string() } else { String::new() };
        Ok(Page { items: all.into_iter().skip(start).take(count).collect(), next })
    }

    pub fn page<T>(&self, rows: impl IntoIterator<Item = T>, cursor: impl Fn(&T) -> String) -> Page<T> {
        let mut items: Vec<T> = rows.into_iter().collect();
        let has_more = items.len() as i64 == self.rows_to_fetch() && items.pop().is_some();
        Page { next: items.last().filter(|_| has_more).map(cursor).unwrap_or_default(), items }
    }
}
