-- The same tables as in ../postgres, which gives the reasons.
CREATE TABLE datasets (
    id         integer PRIMARY KEY AUTOINCREMENT,
    name       text UNIQUE,
    layout     text NOT NULL,
    warnings   text NOT NULL,
    upload     text NOT NULL,
    runs       integer NOT NULL,
    samples    integer NOT NULL,
    created_at text NOT NULL
);

CREATE TABLE trajectories (
    dataset_id integer NOT NULL REFERENCES datasets ON DELETE CASCADE,
    position   integer NOT NULL,
    id         text NOT NULL,
    samples    integer NOT NULL,
    digest     blob NOT NULL,
    data       blob NOT NULL,
    PRIMARY KEY (dataset_id, position),
    UNIQUE (dataset_id, id)
);

CREATE TABLE models (
    name           text PRIMARY KEY,
    last_version   integer NOT NULL,
    active_version integer NOT NULL DEFAULT 0
);

CREATE TABLE versions (
    id          integer PRIMARY KEY AUTOINCREMENT,
    model       text NOT NULL REFERENCES models,
    version     integer NOT NULL,
    recipe      text NOT NULL,
    status      text NOT NULL CHECK (status IN ('queued', 'training', 'ready', 'failed', 'cancelled')),
    progress    real NOT NULL DEFAULT 0,
    error_code  text NOT NULL DEFAULT '',
    error       text NOT NULL DEFAULT '',
    report      text,
    artifact    blob,
    created_at  text NOT NULL,
    finished_at text,
    UNIQUE (model, version)
);

CREATE TABLE jobs (
    version_id  integer PRIMARY KEY REFERENCES versions ON DELETE CASCADE,
    dataset_id  integer NOT NULL REFERENCES datasets,
    runs        integer NOT NULL,
    claims      integer NOT NULL DEFAULT 0,
    attempts    integer NOT NULL DEFAULT 0,
    lease_until text NOT NULL
);

CREATE TABLE scores (
    id           blob NOT NULL PRIMARY KEY,
    model        text NOT NULL,
    version      integer NOT NULL,
    passed       boolean NOT NULL,
    verdict      text NOT NULL,
    p_value      real NOT NULL,
    log10_p      real NOT NULL,
    alpha        real NOT NULL,
    summary      text NOT NULL,
    serial       text NOT NULL,
    station      text NOT NULL,
    request_id   text NOT NULL,
    run          text NOT NULL,
    key_name     text NOT NULL,
    likely_fault text NOT NULL,
    mark         text NOT NULL,
    fault        text NOT NULL,
    note         text NOT NULL DEFAULT '',
    labels       text NOT NULL,
    created_at   text NOT NULL,
    record       blob NOT NULL
);

CREATE INDEX scores_by_model ON scores (model, id, version, passed, log10_p, alpha, serial, station, mark);
CREATE INDEX scores_by_serial ON scores (serial, id, model) WHERE serial <> '';
CREATE INDEX scores_by_station ON scores (station, id) WHERE station <> '';
CREATE INDEX scores_marked ON scores (id) WHERE mark <> '';
CREATE INDEX scores_failed ON scores (id) WHERE NOT passed;
CREATE UNIQUE INDEX scores_by_request ON scores (model, request_id) WHERE request_id <> '';

CREATE TABLE keys (
    id         integer PRIMARY KEY AUTOINCREMENT,
    name       text NOT NULL,
    role       text NOT NULL CHECK (role IN ('read', 'score', 'admin')),
    hash       blob NOT NULL UNIQUE,
    created_at text NOT NULL,
    revoked_at text
);

CREATE UNIQUE INDEX keys_by_name ON keys (name) WHERE revoked_at IS NULL;

CREATE TABLE sessions (
    hash       blob NOT NULL PRIMARY KEY,
    key_id     integer NOT NULL REFERENCES keys,
    expires_at text NOT NULL
);

CREATE TABLE audit (
    id         integer PRIMARY KEY AUTOINCREMENT,
    created_at text NOT NULL,
    actor      text NOT NULL,
    action     text NOT NULL,
    subject    text NOT NULL,
    detail     text NOT NULL
);

CREATE TABLE job_faults (
    version_id integer NOT NULL REFERENCES jobs ON DELETE CASCADE,
    position   integer NOT NULL,
    dataset_id integer NOT NULL REFERENCES datasets,
    runs       integer NOT NULL,
    PRIMARY KEY (version_id, position)
);

CREATE TABLE streams (
    id         blob NOT NULL PRIMARY KEY,
    terms      text NOT NULL,
    status     text NOT NULL,
    samples    integer NOT NULL,
    closed     boolean NOT NULL,
    updated_at text NOT NULL,
    state      blob NOT NULL
);

CREATE TABLE chunks (
    stream_id    blob NOT NULL REFERENCES streams ON DELETE CASCADE,
    first_sample integer NOT NULL,
    end_sample   integer NOT NULL,
    data         blob NOT NULL,
    PRIMARY KEY (stream_id, end_sample)
);
