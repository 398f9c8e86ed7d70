-- The same changes as in ../postgres, which gives the reasons.
ALTER TABLE versions ADD COLUMN was_active boolean NOT NULL DEFAULT false;
UPDATE versions SET was_active = true
    WHERE version = (SELECT active_version FROM models WHERE name = model) OR id IN (SELECT version_id FROM activations);

CREATE TABLE relays (
    id            blob PRIMARY KEY,
    name          text NOT NULL,
    key_name      text NOT NULL,
    waiting       integer NOT NULL,
    waiting_since text,
    is_full       boolean NOT NULL,
    trouble       text NOT NULL,
    seen_at       text NOT NULL
);

CREATE TABLE relayed_ids (
    id_at_relay blob PRIMARY KEY,
    score_id    blob NOT NULL,
    order_id    blob,
    is_replaced boolean NOT NULL DEFAULT false
);

CREATE INDEX relayed_ids_by_score ON relayed_ids (score_id);

CREATE TABLE outbox (
    relay_id blob PRIMARY KEY,
    sent     integer NOT NULL
);
