//! What stats count of each score. Scores that are alike travel as one row, which is several times quicker.

use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use sqlx::QueryBuilder;
use sqlx::types::Json;
use uuid::Uuid;

use super::{Pools, Result, ScoreFilter, Store};

const SCORES_A_SLICE: i64 = 20_000;
/// More would take all of SQLite's connections from other requests.
const SLICES_AT_ONCE: usize = 3;

const POSTGRES_LISTS: &str = concat!("string_agg(uuid_send(", time_id!(), "), ''), array_agg(log10_p)");
const SQLITE_LISTS: &str =
    concat!("CAST(group_concat(", time_id!(), ", '') AS blob), json_group_array(log10_p)");

/// Scores that differ only in their time and their p-value.
pub struct AlikeScores {
    pub station: String,
    pub passed: bool,
    /// Whether their serials had been scored with this model before.
    pub is_retest: bool,
    pub alpha: f64,
    pub mark: String,
    /// Each one's `time_id` and `log10_p`.
    pub scores: Vec<(Uuid, f64)>,
}

/// The `time_id`s after `after`, up to and with `last`.
#[derive(Clone, Copy)]
struct Slice {
    after: Option<Uuid>,
    last: Option<Uuid>,
    is_newest_first: bool,
}

impl Slice {
    /// Without the times that its own ends replace. Given two bounds on a side, SQLite may scan from the wider.
    fn rest_of(self, filter: &ScoreFilter) -> ScoreFilter {
        let (oldest, newest) =
            if self.is_newest_first { (self.last, self.after) } else { (self.after, self.last) };
        let tested_from = filter.tested_from.filter(|_| oldest.is_none());
        ScoreFilter {
            tested_from,
            tested_to: filter.tested_to.filter(|_| newest.is_none()),
            ..filter.clone()
        }
    }
}

/// Adds a `Slice` to a query on scores that has a `WHERE`.
macro_rules! push_slice {
    ($query:expr, $slice:expr) => {
        let comparisons = if $slice.is_newest_first { [" < ", " >= "] } else { [" > ", " <= "] };
        for (comparison, id) in comparisons.into_iter().zip([$slice.after, $slice.last]) {
            if let Some(id) = id {
                $query.push(concat!(" AND ", time_id!())).push(comparison).push_bind(id);
            }
        }
    };
}

impl Store {
    /// All that match, a slice of time after another. Within a slice there is no order.
    pub fn scores_in_slices<'a>(
        &'a self,
        filter: &'a ScoreFilter,
        is_newest_first: bool,
    ) -> BoxStream<'a, Result<Vec<AlikeScores>>> {
        let first = Slice { after: None, last: None, is_newest_first };
        let slices = stream::try_unfold(Some(first), move |rest| async move {
            let Some(rest) = rest else { return Ok(None) };
            let last = self.end_of_slice(filter, rest).await?;
            Ok(Some((Slice { last, ..rest }, last.map(|last| Slice { after: Some(last), ..rest }))))
        });
        slices.map_ok(move |slice| self.alike_scores(filter, slice)).try_buffered(SLICES_AT_ONCE).boxed()
    }

    /// `None` if the rest fits in one.
    async fn end_of_slice(&self, filter: &ScoreFilter, rest: Slice) -> Result<Option<Uuid>> {
        let filter = rest.rest_of(filter);
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(concat!("SELECT ", time_id!(), " FROM scores WHERE true"));
            push_slice!(query, rest);
            push_conditions!(query, filter);
            query.push(concat!(" ORDER BY ", time_id!())).push(if rest.is_newest_first {
                " DESC"
            } else {
                ""
            });
            query.push(format!(" LIMIT 1 OFFSET {SCORES_A_SLICE}"));
            query.build_query_scalar().fetch_optional(pool).await
        })
    }

    async fn alike_scores(&self, filter: &ScoreFilter, slice: Slice) -> Result<Vec<AlikeScores>> {
        let filter = slice.rest_of(filter);
        macro_rules! select_alike {
            ($lists:expr) => {{
                let mut query = QueryBuilder::new("SELECT station, passed, is_retest, alpha, mark, ");
                query.push($lists).push(" FROM scores WHERE true");
                push_slice!(query, slice);
                push_conditions!(query, filter);
                query.push(" GROUP BY 1, 2, 3, 4, 5");
                query
            }};
        }
        Ok(match &self.pools {
            Pools::Postgres(postgres) => {
                let rows: Vec<Row<Vec<f64>>> =
                    select_alike!(POSTGRES_LISTS).build_query_as().fetch_all(postgres.handle()).await?;
                rows.into_iter().map(|row| alike(row, |list| list)).collect()
            }
            Pools::Sqlite(super::Sqlite { readers, .. }) => {
                let rows: Vec<Row<Json<Vec<f64>>>> =
                    select_alike!(SQLITE_LISTS).build_query_as().fetch_all(readers).await?;
                rows.into_iter().map(|row| alike(row, |Json(list)| list)).collect()
            }
        })
    }
}

type Row<List> = (String, bool, bool, f64, String, Vec<u8>, List);

fn alike<List>(row: Row<List>, numbers: fn(List) -> Vec<f64>) -> AlikeScores {
    let (station, passed, is_retest, alpha, mark, ids, log10_ps) = row;
    let ids = ids.as_chunks().0.iter().copied().map(Uuid::from_bytes);
    AlikeScores { station, passed, is_retest, alpha, mark, scores: ids.zip(numbers(log10_ps)).collect() }
}
