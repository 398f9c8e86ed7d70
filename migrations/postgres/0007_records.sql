CREATE INDEX audit_by_subject ON audit (subject, id);

-- Null unless the model is locked.
ALTER TABLE models ADD COLUMN locked_by text;
ALTER TABLE models ADD COLUMN locked_at timestamptz;

-- The key that asked for the training or the import. Empty for a schedule.
ALTER TABLE versions ADD COLUMN trained_by text NOT NULL DEFAULT '';
-- When another version last took its place. Older versions count from now, so that nothing of theirs expires at once.
ALTER TABLE versions ADD COLUMN retired_at timestamptz;
UPDATE versions SET retired_at = now(), trained_by = coalesce((
    SELECT actor FROM audit
    WHERE subject = versions.model AND action IN ('training_requested', 'version_imported')
        AND detail LIKE 'version ' || versions.version || ',%'
    ORDER BY audit.id DESC LIMIT 1
), '');

CREATE TABLE activations (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    version_id bigint NOT NULL REFERENCES versions ON DELETE CASCADE,
    actor      text NOT NULL,
    note       text NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE INDEX activations_by_version ON activations (version_id, id);
INSERT INTO activations (version_id, actor, note, created_at)
    SELECT versions.id, actor, '', audit.created_at FROM audit JOIN versions ON subject = model
    WHERE action = 'version_activated' AND detail = 'version ' || version ORDER BY audit.id;

-- `result` is the answer as the API gave it.
CREATE TABLE evaluations (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    version_id bigint NOT NULL REFERENCES versions ON DELETE CASCADE,
    actor      text NOT NULL,
    result     jsonb NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE INDEX evaluations_by_version ON evaluations (version_id, id);

-- The id of the version that retraining made it for, until a person trains on it or adds to it.
ALTER TABLE datasets ADD COLUMN made_for bigint;
UPDATE datasets SET made_for = (
    SELECT min(id) FROM versions
    WHERE recipe::text LIKE '%"parent"%' AND strpos(recipe::text, '"' || datasets.name || '"') > 0
        AND strpos(datasets.name, substr(model, 1, 45) || '-v' || version) = 1
) WHERE (SELECT count(*) FROM versions WHERE strpos(recipe::text, '"' || datasets.name || '"') > 0) = 1;

ALTER TABLE scores ADD COLUMN position text NOT NULL DEFAULT '';
-- `good` or `bad` for a check with a master part, which is no unit.
ALTER TABLE scores ADD COLUMN master text NOT NULL DEFAULT '';
-- The id with `tested_at` in place of its own time. Null where they are the same.
ALTER TABLE scores ADD COLUMN tested_id uuid;
ALTER TABLE scores ADD COLUMN marked_by text NOT NULL DEFAULT '';
UPDATE scores SET marked_by = coalesce((
    SELECT actor FROM audit WHERE action = 'score_marked' AND subject = scores.id::text ORDER BY audit.id DESC LIMIT 1
), '') WHERE mark <> '';

-- Spaces around a serial do not make another unit.
DROP INDEX scores_first_attempts;
CREATE TEMPORARY TABLE trimmed AS SELECT DISTINCT trim(serial) AS serial FROM scores WHERE serial <> '' AND serial <> trim(serial);
UPDATE scores SET serial = trim(serial) WHERE serial <> '' AND serial <> trim(serial);
UPDATE scores SET is_retest = serial <> '' AND EXISTS (
    SELECT 1 FROM scores AS earlier
    WHERE earlier.serial <> '' AND earlier.serial = scores.serial AND earlier.id < scores.id
        AND earlier.model = scores.model AND NOT earlier.is_episode
) WHERE serial <> '' AND serial IN (SELECT serial FROM trimmed) AND NOT is_episode;
DROP TABLE trimmed;
CREATE UNIQUE INDEX scores_first_attempts ON scores (model, serial, position)
    WHERE serial <> '' AND NOT is_episode AND NOT is_retest AND master = '';

-- Lists, charts and retraining go by the order of recording, and stats by the time of the test.
DROP INDEX scores_by_model;
CREATE INDEX scores_by_model ON scores (model, id)
    INCLUDE (version, passed, log10_p, serial, station, mark, is_episode, master, tested_id);
CREATE INDEX scores_by_test_time ON scores (model, coalesce(tested_id, id))
    INCLUDE (version, passed, log10_p, alpha, station, mark, is_episode, is_retest, master, tested_id, id);
CREATE INDEX scores_with_test_time ON scores (id, tested_id) WHERE tested_id IS NOT NULL;
CREATE INDEX scores_of_masters ON scores (model, id) WHERE master <> '';

ALTER TABLE refusals ADD COLUMN position text NOT NULL DEFAULT '';
ALTER TABLE refusals ADD COLUMN master text NOT NULL DEFAULT '';
ALTER TABLE refusals ADD COLUMN tested_id uuid;

-- Capability counts the first attempts of whole units, by the time of their tests.
DROP INDEX measurements_by_quantity;
ALTER TABLE measurements ADD COLUMN time_id uuid;
ALTER TABLE measurements ADD COLUMN is_of_whole_unit boolean NOT NULL DEFAULT true;
ALTER TABLE measurements ADD COLUMN is_retest boolean NOT NULL DEFAULT false;
UPDATE measurements SET time_id = score_id, is_retest = scores.is_retest FROM scores WHERE scores.id = score_id;
ALTER TABLE measurements ALTER COLUMN time_id SET NOT NULL;
CREATE INDEX measurements_of_first_attempts ON measurements (model, quantity, time_id) INCLUDE (value, score_id)
    WHERE is_of_whole_unit AND NOT is_retest;

-- Numbers each score and refusal. `score_id` is no reference, which would cost each score a lookup.
CREATE TABLE feed (
    number   bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    score_id uuid NOT NULL
);

INSERT INTO feed (score_id) SELECT id FROM (
    SELECT id, coalesce(order_id, id) AS place FROM scores UNION ALL SELECT id, order_id FROM refusals
) AS recorded ORDER BY place;

-- Writers share a lock from taking their numbers until they commit. A reader that has had it alone knows that every
-- number up to the last one is settled.
CREATE FUNCTION add_to_feed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared('feed'::regclass::oid::bigint);
    INSERT INTO feed (score_id) SELECT id FROM inserted ORDER BY coalesce(order_id, id);
    RETURN NULL;
END
$$;

CREATE TRIGGER feed_scores AFTER INSERT ON scores REFERENCING NEW TABLE AS inserted
    FOR EACH STATEMENT EXECUTE FUNCTION add_to_feed();
CREATE TRIGGER feed_refusals AFTER INSERT ON refusals REFERENCING NEW TABLE AS inserted
    FOR EACH STATEMENT EXECUTE FUNCTION add_to_feed();

-- The id up to which a sweep over old scores has come.
CREATE TABLE sweeps (
    name    text PRIMARY KEY,
    reached uuid NOT NULL
);
