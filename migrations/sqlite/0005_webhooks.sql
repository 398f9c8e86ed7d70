-- `events` has commas between them. Until `due_at`, one process is sending or the receiver is left to recover.
CREATE TABLE webhooks (
    name       text NOT NULL PRIMARY KEY,
    url        text NOT NULL,
    events     text NOT NULL,
    model      text NOT NULL,
    secret     text NOT NULL,
    created_at text NOT NULL,
    due_at     text NOT NULL,
    failures   integer NOT NULL DEFAULT 0,
    last_error text NOT NULL DEFAULT ''
);

CREATE TABLE deliveries (
    id         integer PRIMARY KEY AUTOINCREMENT,
    webhook    text NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    event_id   text NOT NULL,
    kind       text NOT NULL,
    body       text NOT NULL,
    created_at text NOT NULL,
    due_at     text NOT NULL,
    delivered  boolean NOT NULL DEFAULT false,
    attempts   integer NOT NULL DEFAULT 0,
    last_error text NOT NULL DEFAULT ''
);

CREATE INDEX deliveries_by_webhook ON deliveries (webhook, id);
CREATE INDEX deliveries_due ON deliveries (webhook, due_at, id) WHERE NOT delivered;
CREATE INDEX deliveries_done ON deliveries (due_at) WHERE delivered;

-- The drifts that have been announced and still last. The key lets only one process announce each.
CREATE TABLE drifts (
    model   text NOT NULL,
    version integer NOT NULL,
    station text NOT NULL,
    PRIMARY KEY (model, version, station)
);
