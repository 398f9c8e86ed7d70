//! What several files' queries share. Macros, since each is compiled for both databases.
//!
//! One that runs statements evaluates to a future, for the caller to await.

/// Runs `$body` with `$pool` bound to a pool that may write.
macro_rules! writing {
    ($store:expr, |$pool:ident| $body:expr) => {
        match &$store.pools {
            $crate::store::Pools::Postgres(postgres) => {
                let $pool = postgres.handle();
                $body
            }
            $crate::store::Pools::Sqlite($crate::store::Sqlite { writer: $pool, .. }) => $body,
        }
    };
}

/// Runs `$body` with `$pool` bound to a pool that does not wait for writers.
macro_rules! reading {
    ($store:expr, |$pool:ident| $body:expr) => {
        match &$store.pools {
            $crate::store::Pools::Postgres(postgres) => {
                let $pool = postgres.handle();
                $body
            }
            $crate::store::Pools::Sqlite($crate::store::Sqlite { readers: $pool, .. }) => $body,
        }
    };
}

/// Adds a `ScoreFilter` to a query on scores that has a `WHERE`.
macro_rules! push_conditions {
    ($query:expr, $filter:expr) => {
        push_shared_conditions!($query, $filter);
        if let Some((name, value)) = &$filter.label {
            $query.push(" AND id IN (SELECT score_id FROM score_labels WHERE name = ").push_bind(name);
            $query.push(" AND value = ").push_bind(value).push(")");
        }
        $query.push($filter.kinds.condition());
        $query.push(
            $filter
                .disputed
                .map_or("", |disputed| if disputed { " AND is_disputed" } else { " AND NOT is_disputed" }),
        );
        $query.push(
            $filter.marked.map_or("", |marked| if marked { " AND mark <> ''" } else { " AND mark = ''" }),
        );
        $query
            .push($filter.passed.map_or("", |passed| if passed { " AND passed" } else { " AND NOT passed" }));
    };
}

/// The same for a query on refusals. `$has_label` is `Store::has_label`.
macro_rules! push_refusal_conditions {
    ($query:expr, $filter:expr, $has_label:expr) => {
        push_shared_conditions!($query, $filter);
        if let Some((name, value)) = &$filter.label {
            $query.push($has_label).push_bind(name).push(" AND value = ").push_bind(value).push(")");
        }
        $query.push($filter.kinds.condition_on_masters());
    };
}

/// Those on the columns that scores and refusals both have.
macro_rules! push_shared_conditions {
    ($query:expr, $filter:expr) => {
        for (condition, text) in $filter.texts() {
            $query.push(condition).push_bind(text);
        }
        // Unlike LIKE, this has no wildcards to escape.
        if let Some(part) = &$filter.serial_contains {
            $query.push(" AND replace(lower(serial), lower(").push_bind(part).push("), '') <> lower(serial)");
        }
        for (condition, id) in $filter.ids() {
            $query.push(condition).push_bind(id);
        }
        if let Some(version) = $filter.version {
            $query.push(" AND version = ").push_bind(version);
        }
    };
}

/// The start of a statement that inserts `NewScore`s, up to what to do on a conflict.
macro_rules! insert_scores {
    ($scores:expr, are_retests: $are_retests:expr) => {
        sqlx::QueryBuilder::new(concat!(
            "INSERT INTO scores (",
            plain_columns!(),
            ", tested_id, record, is_retest) "
        ))
        .push_values($scores, |mut row, $crate::store::NewScore { entry, record, .. }| {
            row.push_bind(entry.id).push_bind(&entry.model).push_bind(entry.version);
            row.push_bind(entry.passed).push_bind(&entry.verdict).push_bind(entry.p_value);
            row.push_bind(entry.log10_p).push_bind(entry.alpha).push_bind(&entry.summary);
            row.push_bind(&entry.likely_fault).push_bind(&entry.mark).push_bind(&entry.fault);
            row.push_bind(&entry.run).push_bind(&entry.serial).push_bind(&entry.station);
            row.push_bind(&entry.request_id).push_bind(&entry.key_name);
            row.push_bind(sqlx::types::Json(&entry.labels)).push_bind(entry.created_at);
            row.push_bind(entry.is_episode).push_bind(&entry.cause).push_bind(entry.is_disputed);
            row.push_bind(entry.order_id).push_bind(&entry.position).push_bind(&entry.master);
            row.push_bind(entry.tested_id()).push_bind(record).push_bind($are_retests);
        })
    };
}

/// Those that a `ScoreEntry` holds as they are.
macro_rules! plain_columns {
    () => {
        "id, model, version, passed, verdict, p_value, log10_p, alpha, summary, likely_fault, mark, fault, run, serial,
         station, request_id, key_name, labels, created_at, is_episode, cause, is_disputed, order_id, position, master"
    };
}

/// A score's id with the time of its test. An index is on this very expression.
macro_rules! time_id {
    () => {
        "coalesce(tested_id, id)"
    };
}

macro_rules! entry_columns {
    () => {
        concat!(plain_columns!(), ", ", time_id!(), " AS time_id")
    };
}

/// Adds runs to a dataset, from the position `$first` on.
macro_rules! insert_runs {
    ($transaction:expr, $dataset_id:expr, $first:expr, $runs:expr) => {
        async {
            for (before, chunk) in $crate::store::datasets::in_statements(&$runs) {
                let positions = $first + before as i64..;
                sqlx::QueryBuilder::new(
                    "INSERT INTO trajectories (dataset_id, position, id, samples, digest, data) ",
                )
                .push_values(chunk.iter().zip(positions), |mut row, (run, position)| {
                    row.push_bind($dataset_id).push_bind(position).push_bind(&run.id);
                    row.push_bind(run.samples).push_bind(&run.digest).push_bind(&run.data);
                })
                .build()
                .persistent(false)
                .execute(&mut *$transaction)
                .await?;
            }
            Ok::<_, sqlx::Error>(())
        }
    };
}

/// Makes a dataset of an `Upload`. Gives its id, or `None` if the name is taken.
macro_rules! insert_dataset {
    ($transaction:expr, $name:expr, $layout:expr, $upload:expr) => {
        async {
            let $crate::store::Upload { runs, warnings, report } = $upload;
            let id: Option<i64> = sqlx::query_scalar(
                "INSERT INTO datasets (name, layout, warnings, runs, samples, created_at, upload)
                 VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (name) DO NOTHING RETURNING id",
            )
            .bind($name)
            .bind($crate::store::json::json($layout))
            .bind($crate::store::json::json(warnings))
            .bind(runs.len() as i64)
            .bind(runs.iter().map(|run| run.samples).sum::<i64>())
            .bind($crate::runtime::clock::now())
            .bind($crate::store::json::json(report))
            .fetch_optional(&mut *$transaction)
            .await?;
            if let Some(id) = id {
                insert_runs!($transaction, id, 0, runs).await?;
            }
            Ok::<_, sqlx::Error>(id)
        }
    };
}

/// Queues a version. `$datasets` holds the id and the number of runs of the good dataset, then of each fault's.
/// Gives the version's id.
macro_rules! insert_job {
    ($transaction:expr, $model:expr, $version:expr, $recipe:expr, $datasets:expr, $actor:expr) => {
        async {
            let sql = "INSERT INTO versions (model, version, recipe, status, created_at, trained_by)
                       VALUES ($1, $2, $3, 'queued', $4, $5) RETURNING id";
            let insert =
                sqlx::query_scalar(sql).bind($model).bind($version).bind($crate::store::json::json($recipe));
            let id: i64 =
                insert.bind($crate::runtime::clock::now()).bind($actor).fetch_one(&mut *$transaction).await?;

            let sql = "INSERT INTO jobs (version_id, dataset_id, runs, lease_until) VALUES ($1, $2, $3, $4)";
            let job = sqlx::query(sql).bind(id).bind($datasets[0].0).bind($datasets[0].1);
            job.bind(chrono::DateTime::UNIX_EPOCH).execute(&mut *$transaction).await?;
            let sql =
                "INSERT INTO job_faults (version_id, position, dataset_id, runs) VALUES ($1, $2, $3, $4)";
            for (position, (dataset_id, runs)) in (0i64..).zip(&$datasets[1..]) {
                let fault = sqlx::query(sql).bind(id).bind(position).bind(dataset_id).bind(runs);
                fault.execute(&mut *$transaction).await?;
            }
            let detail = format!("version {}, on the dataset {}", $version, ($recipe).dataset);
            $crate::store::audit::audit(&mut $transaction, $actor, "training_requested", $model, &detail)
                .await?;
            Ok::<_, sqlx::Error>(id)
        }
    };
}
