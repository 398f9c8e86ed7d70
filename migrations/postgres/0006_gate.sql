-- The SHA-256 of `artifact`. Null in rows older than the column.
ALTER TABLE versions ADD COLUMN checksum bytea;

-- Whether it was marked bad, and a key that is no admin's has changed that.
ALTER TABLE scores ADD COLUMN is_disputed boolean NOT NULL DEFAULT false;
UPDATE scores SET is_disputed = true WHERE mark <> 'bad' AND id IN (
    SELECT CAST(marking.subject AS uuid) FROM audit AS marking
    WHERE marking.action = 'score_marked'
    GROUP BY marking.subject
    HAVING max(CASE WHEN marking.detail LIKE 'bad%' THEN marking.id END) >= coalesce(max(
        CASE WHEN marking.actor NOT IN (SELECT name FROM keys WHERE role <> 'admin') THEN marking.id END
    ), 0)
);
CREATE INDEX scores_disputed ON scores (model, id) WHERE is_disputed;

-- Ids hold the time. Where the clock was behind an earlier score, this stands for the id in the order of scores.
ALTER TABLE scores ADD COLUMN order_id uuid;
CREATE INDEX scores_displaced ON scores (order_id) WHERE order_id IS NOT NULL;
CREATE INDEX scores_displaced_by_model ON scores (model, order_id) WHERE order_id IS NOT NULL;
CREATE INDEX scores_displaced_by_station ON scores (station, order_id) WHERE order_id IS NOT NULL;

-- Runs that named a serial or a station and got no verdict. They stand apart from the scores, and so from all figures.
CREATE TABLE refusals (
    id         uuid NOT NULL PRIMARY KEY,
    order_id   uuid NOT NULL,
    model      text NOT NULL,
    version    bigint NOT NULL,
    code       text NOT NULL,
    detail     text NOT NULL,
    run        text NOT NULL,
    serial     text NOT NULL,
    station    text NOT NULL,
    request_id text NOT NULL,
    key_name   text NOT NULL,
    labels     jsonb NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE INDEX refusals_in_order ON refusals (order_id);
CREATE INDEX refusals_by_serial ON refusals (serial, order_id);
CREATE INDEX refusals_by_station ON refusals (station, order_id);
-- A client that tries again and again leaves one row.
CREATE UNIQUE INDEX refusals_by_request ON refusals (model, request_id, serial, code) WHERE request_id <> '';
