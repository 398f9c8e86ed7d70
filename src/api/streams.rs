//! Live runs.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::body::{Payload, Samples};
use super::extract::{Path, Query};
use super::openapi::{ChunkRequest, StreamRequest, TABLE_EXAMPLE};
use super::page::{Page, PageQuery};
use super::problem::{Problem, Result};
use super::{App, AppState, json_bytes, score};
use crate::access::Caller;
use crate::detector::Promise;
use crate::ingest::{self, NoFields, RawRun, ReadOptions, excerpt};
use crate::packed::{pack, unpack};
use crate::scoring::{Answer, LoadedModel, ScoreOptions};
use crate::store::{self, Chunk, Stream};
use crate::streaming::{self, Live, Status, StreamAnswer, Terms};
use crate::warning::Warning;

/// Endless monitoring keeps this many of its latest samples, and closing scores those.
const ENDLESS_SAMPLES_KEPT: i64 = 100_000;
/// A chunk's steps are whitened together with up to this many samples before it.
const CONTEXT_SAMPLES: usize = 400;

#[derive(Deserialize, ToSchema)]
pub struct StreamFields {
    #[schema(example = "pump")]
    model: String,
    /// For endless monitoring, in place of `alpha`: the least mean number of samples between false alarms.
    samples_between_false_alarms: Option<f64>,
}

#[derive(Default, Deserialize, ToSchema, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ChunkFields {
    /// How many samples came before this chunk. With it, a repeat is harmless.
    offset: Option<u64>,
}

/// Open a live run
///
/// `alpha` bounds the chance that a good run alarms at any point.
#[utoipa::path(post, path = "/v1/streams", tag = "Streams", operation_id = "open_stream", request_body = StreamRequest,
    responses((status = 201, description = "Open", body = Status)))]
pub async fn open(
    State(app): AppState,
    Extension(caller): Extension<Caller>,
    Payload(body): Payload,
) -> Result<impl IntoResponse> {
    let read = app
        .compute
        .ticket(body.len())
        .read(move || ingest::read_json_in_two::<StreamFields, ScoreOptions>(&body))
        .await;
    let (fields, mut options) = read??;
    ingest::check_name("model", &fields.model)?;
    options.check()?;
    let model = app.catalog.get(&fields.model, options.version.unwrap_or(0).into()).await?;
    options.noise.iter().try_for_each(|noise| model.model.check_noise(noise))?;
    options.dt.iter().try_for_each(|dt| {
        model.layout.check_rate(&(0..9).map(|sample| f64::from(sample) * dt).collect::<Vec<_>>())
    })?;
    let promise = match fields.samples_between_false_alarms.filter(|samples| *samples != 0.0) {
        None => Promise::Alpha(options.alpha.unwrap_or(model.alpha)),
        Some(samples) if (10.0..=1e15).contains(&samples) && options.alpha.is_none() => {
            Promise::SamplesBetween(samples)
        }
        Some(_) => {
            return Err(Problem::unprocessable(
                "invalid_field",
                "`samples_between_false_alarms` must be from 10 to 1e15, and takes the place of `alpha`",
            ));
        }
    };

    let (id, alpha) = (Uuid::now_v7(), model.model.level(promise));
    options.version = Some(model.version as u32);
    // Closing twice then records one score.
    options.request_id.get_or_insert(format!("stream:{id}"));
    let status = Status {
        id: id.to_string(),
        model: fields.model,
        version: model.version,
        channels: model.layout.signals.channels.clone(),
        serial: options.serial.clone().unwrap_or_default(),
        station: options.station.clone().unwrap_or_default(),
        alarm_at: -1,
        p_value: 1.0,
        alpha,
        samples_between_false_alarms: fields.samples_between_false_alarms.unwrap_or(0.0),
        warnings: model.model.alpha_warning(alpha).into_iter().collect(),
        created_at: store::now(),
        updated_at: store::now(),
        ..Status::default()
    };
    let stream = Stream {
        id,
        terms: Terms { options, promise, key_name: caller.name },
        status,
        state: pack(&Live::new(&model.layout)),
    };
    app.store.create_stream(&stream).await?;
    Ok((StatusCode::CREATED, [(header::LOCATION, format!("/v1/streams/{id}"))], Json(stream.status)))
}

/// Add samples to a live run
///
/// The body takes the same forms as that of a score. The answer leaves once the samples are stored.
#[utoipa::path(post, path = "/v1/streams/{id}/samples", tag = "Streams", operation_id = "add_samples",
    params(("id" = String, Path), ChunkFields, ReadOptions),
    request_body(content((ChunkRequest = "application/json"), (String = "text/csv", example = json!(TABLE_EXAMPLE)))),
    responses((status = 200, description = "The verdict so far", body = StreamAnswer)))]
pub async fn add(State(app): AppState, Path(id): Path<String>, samples: Samples) -> Result<Response> {
    app.training.scoring_began.notify_waiters();
    let (mut ticket, query, mut request) = samples.read::<ChunkFields, ChunkFields, NoFields>(&app).await?;
    let offset = ingest::Error::unless_agreed(
        "offset",
        request.fields.take().unwrap_or_default().offset,
        query.offset,
    )?;
    let (mut stream, model) = find(&app, &id).await?;
    let (reader, bytes) = (model.clone(), request.table_bytes());
    let chunk = Arc::new(ticket.read_bytes(bytes, move || read_chunk(request, &reader)).await??);

    // Another request may get in between reading the stream and storing it.
    loop {
        let (had, first) =
            (stream.status.samples, offset.map_or(stream.status.samples, |offset| offset as usize));
        if first > had {
            return Err(Problem::conflict(
                "samples_missing",
                format!("`offset` is {first}, but only {had} samples have arrived; send the rest from there"),
            ));
        }
        let end = first + chunk.samples();
        if stream.status.closed && end > had {
            return Err(Problem::conflict("stream_closed", "the stream is closed; open another"));
        }
        let is_endless = matches!(stream.terms.promise, Promise::SamplesBetween(_));
        app.limits.check_samples(if is_endless { chunk.samples() } else { end })?;
        let repeated = if first < had { app.store.chunks(stream.id, first, end).await? } else { Vec::new() };

        let (model, chunk) = (model.clone(), chunk.clone());
        let operations = model.model.operations(chunk.samples() + CONTEXT_SAMPLES.min(had));
        let advance = move || {
            for Chunk { first_sample, data } in repeated {
                let differs = |error: ingest::Error| Problem::conflict(error.code, error.detail);
                streaming::check_repeat((first, &chunk), (first_sample as usize, &unpack(&data)?))
                    .map_err(differs)?;
            }
            let (new, mut live) = (
                streaming::part(&chunk, had.min(end) - first, chunk.samples()),
                unpack::<Live>(&stream.state)?,
            );
            let steps = live.advance(&model, &stream.terms, &new, &mut stream.status)?;
            stream.state = pack(&live);
            let answer = live.answer(&model.layout, &stream.terms, &stream.status, &steps);
            Ok::<_, Problem>((stream, Chunk { first_sample: had as i64, data: pack(&new) }, answer))
        };
        let (advanced, new, answer) = ticket.run(operations, advance).await??;
        let keep_from = if is_endless { end as i64 - ENDLESS_SAMPLES_KEPT } else { 0 };
        if end <= had || app.store.extend_stream(&advanced, &new, keep_from).await? {
            return Ok(json_bytes(answer));
        }
        stream = find(&app, &id).await?.0;
    }
}

fn read_chunk(request: ingest::Request<ChunkFields, NoFields>, model: &LoadedModel) -> Result<RawRun> {
    let mut chunk = request.runs(model.layout.wanted(), None)?.one("a stream takes one")?;
    chunk.check_part(&model.layout.signals)?;
    if chunk.t_counts_from_start {
        model.layout.check_rate(&std::mem::take(&mut chunk.t))?;
    }
    Ok(chunk)
}

/// Close a live run
///
/// The answer is the score that the whole run would get, and a repeat gets the same.
#[utoipa::path(post, path = "/v1/streams/{id}/close", tag = "Streams", operation_id = "close_stream",
    params(("id" = String, Path)), responses((status = 200, description = "The verdict", body = Answer)))]
pub async fn close(State(app): AppState, Path(id): Path<String>) -> Result<Response> {
    loop {
        let (Stream { id, terms, mut status, .. }, model) = find(&app, &id).await?;
        let chunks = app.store.chunks(id, 0, status.samples).await?;
        let mut ticket = app.compute.ticket(chunks.iter().map(|chunk| chunk.data.len()).sum());
        let alarm = status.alarm.then(|| {
            Warning::new("stream_alarmed", format!("the live run raised an alarm: {}", status.summary))
        });
        let work = move || {
            let mut run = streaming::joined(
                chunks.iter().map(|chunk| unpack(&chunk.data)).collect::<std::result::Result<Vec<_>, _>>()?,
            );
            run.notes.extend(alarm);
            Ok::<_, Problem>(model.score(run, ScoreOptions { key_name: terms.key_name, ..terms.options })?)
        };
        let scored = ticket.run(usize::MAX, work).await??;
        if !status.closed {
            (status.closed, status.updated_at) = (true, store::now());
            if !app.store.close_stream(id, &status).await? {
                continue;
            }
        }
        let request_id = scored.row.as_ref().map(|_| scored.request_id.clone());
        let answer = score::record(&app, &mut ticket, &status.model, scored).await?;
        if let Some(request_id) = request_id.filter(|_| status.score_id.is_empty()) {
            status.score_id = app.store.score_id_of_request(&status.model, &request_id).await?.to_string();
            app.store.close_stream(id, &status).await?;
        }
        return Ok(json_bytes(answer));
    }
}

/// List live runs
#[utoipa::path(get, path = "/v1/streams", tag = "Streams", operation_id = "list_streams", params(PageQuery),
    responses((status = 200, description = "Newest first, closed ones too until they expire", body = Page<Status>)))]
pub async fn list(State(app): AppState, Query(query): Query<PageQuery>) -> Result<Json<Page<Status>>> {
    let rows = app.store.streams(query.after()?.unwrap_or(Uuid::max()), query.rows_to_fetch()).await?;
    Ok(Json(query.page(rows, |status| status.id.clone())))
}

/// Get a live run's state
#[utoipa::path(get, path = "/v1/streams/{id}", tag = "Streams", operation_id = "get_stream", params(("id" = String, Path)),
    responses((status = 200, description = "The verdict so far", body = Status)))]
pub async fn get(State(app): AppState, Path(id): Path<String>) -> Result<Json<Status>> {
    app.store.stream_status(parse_id(&id)?).await?.map(Json).ok_or_else(|| missing(&id))
}

/// Drop a live run without scoring it
#[utoipa::path(delete, path = "/v1/streams/{id}", tag = "Streams", operation_id = "delete_stream", params(("id" = String, Path)),
    responses((status = 204, description = "Deleted")))]
pub async fn delete(State(app): AppState, Path(id): Path<String>) -> Result<StatusCode> {
    if app.store.delete_stream(parse_id(&id)?).await? {
        Ok(StatusCode::NO_CONTENT)
    } else {
        Err(missing(&id))
    }
}

async fn find(app: &App, id: &str) -> Result<(Stream, Arc<LoadedModel>)> {
    let stream = app.store.stream(parse_id(id)?).await?.ok_or_else(|| missing(id))?;
    let model = app.catalog.get(&stream.status.model, stream.status.version).await?;
    Ok((stream, model))
}

pub fn parse_id(id: &str) -> Result<Uuid> {
    id.parse().map_err(|_| missing(id))
}

pub fn missing(id: &str) -> Problem {
    Problem::not_found(
        "stream_not_found",
        format!("there is no stream `{}`; one that stays idle expires", excerpt(id)),
    )
}
