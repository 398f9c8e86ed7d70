//! Puts events into the queue of deliveries.

use chrono::{DateTime, Utc};
use sqlx::{Database, Encode, Executor, IntoArguments, QueryBuilder, Transaction, Type};

use super::Result;
use crate::records::Event;

/// Queues each event for the webhooks that want it, in the transaction of its cause.
pub(super) async fn announce<DB>(transaction: &mut Transaction<'_, DB>, events: &[Event]) -> Result<()>
where
    DB: Database<Arguments: IntoArguments<DB>>,
    for<'c> &'c mut DB::Connection: Executor<'c, Database = DB>,
    for<'q> &'q str: Encode<'q, DB> + Type<DB>,
    for<'q> DateTime<Utc>: Encode<'q, DB> + Type<DB>,
{
    for events in events.chunks(500) {
        let mut insert = QueryBuilder::new(
            "INSERT INTO deliveries (webhook, event_id, kind, body, created_at, due_at)
             SELECT name, column1, column2, column3, column4, column4 FROM webhooks, (",
        );
        insert.push_values(events, |mut row, event| {
            row.push_bind(event.id.as_str()).push_bind(event.kind.name()).push_bind(event.body.as_str());
            row.push_bind(event.time).push_bind(event.model.as_str());
        });
        insert.push(") AS event WHERE off_reason = '' AND events LIKE '%' || column2 || '%' AND model IN ('', column5)");
        insert.build().execute(&mut **transaction).await?;
    }
    Ok(())
}
