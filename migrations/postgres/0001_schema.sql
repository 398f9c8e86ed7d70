-- A deleted dataset loses its name at once, and its rows when no training job needs them.
CREATE TABLE datasets (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name       text COLLATE "C" UNIQUE,
    layout     jsonb NOT NULL,
    warnings   jsonb NOT NULL,
    upload     jsonb NOT NULL,
    runs       bigint NOT NULL,
    samples    bigint NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE TABLE trajectories (
    dataset_id bigint NOT NULL REFERENCES datasets ON DELETE CASCADE,
    position   bigint NOT NULL,
    id         text NOT NULL,
    samples    bigint NOT NULL,
    digest     bytea NOT NULL,
    data       bytea NOT NULL,
    PRIMARY KEY (dataset_id, position),
    UNIQUE (dataset_id, id)
);

-- A row outlives its versions, so that a version number is never given out twice.
CREATE TABLE models (
    name           text COLLATE "C" PRIMARY KEY,
    last_version   bigint NOT NULL,
    active_version bigint NOT NULL DEFAULT 0
);

CREATE TABLE versions (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    model       text COLLATE "C" NOT NULL REFERENCES models,
    version     bigint NOT NULL,
    recipe      jsonb NOT NULL,
    status      text NOT NULL CHECK (status IN ('queued', 'training', 'ready', 'failed', 'cancelled')),
    progress    double precision NOT NULL DEFAULT 0,
    error_code  text NOT NULL DEFAULT '',
    error       text NOT NULL DEFAULT '',
    report      jsonb,
    artifact    bytea,
    created_at  timestamptz NOT NULL,
    finished_at timestamptz,
    UNIQUE (model, version)
);

-- `runs` fixes the training data at the time of the request, whatever is appended later.
-- `claims` is the fencing token: only the latest claim may report or publish.
CREATE TABLE jobs (
    version_id  bigint PRIMARY KEY REFERENCES versions ON DELETE CASCADE,
    dataset_id  bigint NOT NULL REFERENCES datasets,
    runs        bigint NOT NULL,
    claims      bigint NOT NULL DEFAULT 0,
    attempts    bigint NOT NULL DEFAULT 0,
    lease_until timestamptz NOT NULL
);

-- No foreign key: a score is a quality record, and outlives its model.
-- Ids are version 7 UUIDs that begin with `created_at`, so they also order and filter by time.
CREATE TABLE scores (
    id           uuid PRIMARY KEY,
    model        text COLLATE "C" NOT NULL,
    version      bigint NOT NULL,
    passed       boolean NOT NULL,
    verdict      text NOT NULL,
    p_value      double precision NOT NULL,
    log10_p      double precision NOT NULL,
    alpha        double precision NOT NULL,
    summary      text NOT NULL,
    serial       text COLLATE "C" NOT NULL,
    station      text COLLATE "C" NOT NULL,
    request_id   text COLLATE "C" NOT NULL,
    run          text NOT NULL,
    key_name     text NOT NULL,
    likely_fault text NOT NULL,
    mark         text NOT NULL,
    fault        text NOT NULL,
    note         text NOT NULL DEFAULT '',
    labels       jsonb NOT NULL,
    created_at   timestamptz NOT NULL,
    record       bytea NOT NULL
) WITH (toast_tuple_target = 8160);

-- A row is mostly its run, so statistics over many are read from this index alone.
CREATE INDEX scores_by_model ON scores (model, id) INCLUDE (version, passed, log10_p, alpha, serial, station, mark);
CREATE INDEX scores_by_serial ON scores (serial, id, model) WHERE serial <> '';
CREATE INDEX scores_by_station ON scores (station, id) WHERE station <> '';
CREATE INDEX scores_marked ON scores (id) WHERE mark <> '';
CREATE INDEX scores_failed ON scores (id) WHERE NOT passed;
CREATE UNIQUE INDEX scores_by_request ON scores (model, request_id) WHERE request_id <> '';

-- A revoked key stays, so that revoking the last one does not open the service again.
CREATE TABLE keys (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name       text NOT NULL,
    role       text NOT NULL CHECK (role IN ('read', 'score', 'admin')),
    hash       bytea NOT NULL UNIQUE,
    created_at timestamptz NOT NULL,
    revoked_at timestamptz
);

CREATE UNIQUE INDEX keys_by_name ON keys (name) WHERE revoked_at IS NULL;

CREATE TABLE sessions (
    hash       bytea NOT NULL PRIMARY KEY,
    key_id     bigint NOT NULL REFERENCES keys,
    expires_at timestamptz NOT NULL
);

CREATE TABLE audit (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    created_at timestamptz NOT NULL,
    actor      text NOT NULL,
    action     text NOT NULL,
    subject    text NOT NULL,
    detail     text NOT NULL
);

-- The bad runs of each known fault that a job learns.
CREATE TABLE job_faults (
    version_id bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
    position   bigint NOT NULL,
    dataset_id bigint NOT NULL REFERENCES datasets,
    runs       bigint NOT NULL,
    PRIMARY KEY (version_id, position)
);

-- `samples` is the fencing token: a chunk is stored only if no other has come since the row was read.
CREATE TABLE streams (
    id         uuid NOT NULL PRIMARY KEY,
    terms      jsonb NOT NULL,
    status     jsonb NOT NULL,
    samples    bigint NOT NULL,
    closed     boolean NOT NULL,
    updated_at timestamptz NOT NULL,
    state      bytea NOT NULL
);

CREATE TABLE chunks (
    stream_id    uuid NOT NULL REFERENCES streams ON DELETE CASCADE,
    first_sample bigint NOT NULL,
    end_sample   bigint NOT NULL,
    data         bytea NOT NULL,
    PRIMARY KEY (stream_id, end_sample)
);

-- Floating-point samples hardly compress, and trying costs more than writing them.
ALTER TABLE trajectories ALTER data SET STORAGE EXTERNAL;
ALTER TABLE versions ALTER artifact SET STORAGE EXTERNAL;
ALTER TABLE scores ALTER record SET STORAGE EXTERNAL;
ALTER TABLE streams ALTER state SET STORAGE EXTERNAL;
ALTER TABLE chunks ALTER data SET STORAGE EXTERNAL;
