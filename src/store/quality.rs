//! Sums over many scores, for capability and for the Pareto of failures.

use sqlx::{FromRow, QueryBuilder};
use uuid::Uuid;

use super::{Result, ScoreFilter, Store};

/// Of values less an offset.
#[derive(FromRow)]
pub struct Moments {
    pub count: i64,
    pub sum: f64,
    pub squares: f64,
}

#[derive(FromRow)]
pub struct CauseCount {
    pub cause: String,
    pub count: i64,
}

/// Ends a query on one quantity in the first attempts of whole units. Scores are looked at only if the filter needs them.
macro_rules! push_measurements {
    ($query:expr, $filter:expr, $quantity:expr) => {
        $query
            .push(" FROM measurements WHERE model = ")
            .push_bind($filter.model.as_deref().unwrap_or_default());
        $query.push(" AND is_of_whole_unit AND NOT is_retest AND quantity = ").push_bind($quantity);
        let (start, end) = $filter.tested_ids();
        for (condition, id) in [(" AND time_id >= ", start), (" AND time_id < ", end)] {
            if let Some(id) = id {
                $query.push(condition).push_bind(id);
            }
        }
        if $filter.looks_at_columns() {
            $query.push(" AND score_id IN (SELECT id FROM scores WHERE true");
            push_conditions!($query, $filter);
            $query.push(")");
        }
    };
}

impl Store {
    /// Newest first.
    pub async fn latest_values(&self, filter: &ScoreFilter, quantity: i64, limit: i64) -> Result<Vec<f64>> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new("SELECT value");
            push_measurements!(query, filter, quantity);
            query
                .push(" ORDER BY time_id DESC LIMIT ")
                .push_bind(limit)
                .build_query_scalar()
                .fetch_all(pool)
                .await
        })
    }

    /// An `offset` near the values keeps their variance from being lost in rounding.
    pub async fn moments(&self, filter: &ScoreFilter, quantity: i64, offset: f64) -> Result<Moments> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(
                "SELECT count(*) AS count, coalesce(sum(own), 0.0) AS sum, coalesce(sum(own * own), 0.0) AS squares
                 FROM (SELECT value - ",
            );
            query.push_bind(offset).push(" AS own");
            push_measurements!(query, filter, quantity);
            query.push(") AS offset_values").build_query_as().fetch_one(pool).await
        })
    }

    /// Each with its score and its quantity.
    pub async fn values_of_scores(&self, ids: &[Uuid]) -> Result<Vec<(Uuid, i64, f64)>> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(
                "SELECT score_id, quantity, value FROM measurements WHERE score_id IN (NULL",
            );
            for id in ids {
                query.push(", ").push_bind(id);
            }
            query.push(")").build_query_as().persistent(false).fetch_all(pool).await
        })
    }

    /// Most frequent first. The fault that an operator found takes the place of any but a broken limit.
    pub async fn cause_counts(&self, filter: &ScoreFilter) -> Result<Vec<CauseCount>> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(
                "SELECT CASE WHEN fault <> '' AND verdict <> 'out_of_limits' THEN fault WHEN cause <> '' THEN cause
                 WHEN likely_fault <> '' THEN likely_fault ELSE verdict END AS cause, count(*) AS count
                 FROM scores WHERE NOT passed",
            );
            push_conditions!(query, filter);
            query.push(" GROUP BY 1 ORDER BY 2 DESC, 1").build_query_as().fetch_all(pool).await
        })
    }
}
