-- A relay may hand over runs of any version that was once active.
ALTER TABLE versions ADD COLUMN was_active boolean NOT NULL DEFAULT false;
UPDATE versions SET was_active = true
    WHERE version = (SELECT active_version FROM models WHERE name = model) OR id IN (SELECT version_id FROM activations);

-- What each relay last said of itself.
CREATE TABLE relays (
    id            uuid PRIMARY KEY,
    name          text NOT NULL,
    key_name      text NOT NULL,
    waiting       bigint NOT NULL,
    waiting_since timestamptz,
    is_full       boolean NOT NULL,
    trouble       text NOT NULL,
    seen_at       timestamptz NOT NULL
);

-- A relayed record's id here is fixed before it is stored, so that sending it again stores nothing more.
CREATE TABLE relayed_ids (
    id_at_relay uuid PRIMARY KEY,
    score_id    uuid NOT NULL,
    order_id    uuid,
    is_replaced boolean NOT NULL DEFAULT false
);

CREATE INDEX relayed_ids_by_score ON relayed_ids (score_id);

-- Only a relay's store has a row here. The server has all of its feed up to the number `sent`.
CREATE TABLE outbox (
    relay_id uuid PRIMARY KEY,
    sent     bigint NOT NULL
);
