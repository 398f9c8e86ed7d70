-- An endless stream outlasts a pause that ends any other.
ALTER TABLE streams ADD COLUMN is_endless boolean NOT NULL DEFAULT false;
UPDATE streams SET is_endless = true WHERE terms::text LIKE '%"SamplesBetween"%';

-- One little-endian 32-bit float a sample.
ALTER TABLE chunks ADD COLUMN evidence bytea NOT NULL DEFAULT '';

-- `score` is no reference, since retention may delete that first.
CREATE TABLE alarms (
    stream_id  uuid NOT NULL REFERENCES streams ON DELETE CASCADE,
    number     bigint NOT NULL,
    onset      bigint NOT NULL,
    raised_at  bigint NOT NULL,
    cleared_at bigint NOT NULL,
    channel    text NOT NULL,
    summary    text NOT NULL,
    score      text NOT NULL,
    PRIMARY KEY (stream_id, number)
);

-- The samples around an alarm are a score, but no unit.
ALTER TABLE scores ADD COLUMN is_episode boolean NOT NULL DEFAULT false;
