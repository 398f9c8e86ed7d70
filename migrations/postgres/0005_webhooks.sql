-- `events` has commas between them. Until `due_at`, one process is sending or the receiver is left to recover.
CREATE TABLE webhooks (
    name       text COLLATE "C" NOT NULL PRIMARY KEY,
    url        text NOT NULL,
    events     text NOT NULL,
    model      text NOT NULL,
    secret     text NOT NULL,
    created_at timestamptz NOT NULL,
    due_at     timestamptz NOT NULL,
    failures   bigint NOT NULL DEFAULT 0,
    last_error text NOT NULL DEFAULT ''
);

CREATE TABLE deliveries (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    webhook    text COLLATE "C" NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    event_id   text NOT NULL,
    kind       text NOT NULL,
    body       text NOT NULL,
    created_at timestamptz NOT NULL,
    due_at     timestamptz NOT NULL,
    delivered  boolean NOT NULL DEFAULT false,
    attempts   bigint NOT NULL DEFAULT 0,
    last_error text NOT NULL DEFAULT ''
);

CREATE INDEX deliveries_by_webhook ON deliveries (webhook, id);
CREATE INDEX deliveries_due ON deliveries (webhook, due_at, id) WHERE NOT delivered;
CREATE INDEX deliveries_done ON deliveries (due_at) WHERE delivered;

-- The drifts that have been announced and still last. The key lets only one process announce each.
CREATE TABLE drifts (
    model   text COLLATE "C" NOT NULL,
    version bigint NOT NULL,
    station text NOT NULL,
    PRIMARY KEY (model, version, station)
);
