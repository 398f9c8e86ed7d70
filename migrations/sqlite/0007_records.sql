-- The same changes as in ../postgres, which gives the reasons.
CREATE INDEX audit_by_subject ON audit (subject, id);

ALTER TABLE models ADD COLUMN locked_by text;
ALTER TABLE models ADD COLUMN locked_at text;

ALTER TABLE versions ADD COLUMN trained_by text NOT NULL DEFAULT '';
ALTER TABLE versions ADD COLUMN retired_at text;
UPDATE versions SET retired_at = strftime('%Y-%m-%dT%H:%M:%f+00:00', 'now'), trained_by = coalesce((
    SELECT actor FROM audit
    WHERE subject = versions.model AND action IN ('training_requested', 'version_imported')
        AND detail LIKE 'version ' || versions.version || ',%'
    ORDER BY audit.id DESC LIMIT 1
), '');

CREATE TABLE activations (
    id         integer PRIMARY KEY AUTOINCREMENT,
    version_id integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    actor      text NOT NULL,
    note       text NOT NULL,
    created_at text NOT NULL
);

CREATE INDEX activations_by_version ON activations (version_id, id);
INSERT INTO activations (version_id, actor, note, created_at)
    SELECT versions.id, actor, '', audit.created_at FROM audit JOIN versions ON subject = model
    WHERE action = 'version_activated' AND detail = 'version ' || version ORDER BY audit.id;

CREATE TABLE evaluations (
    id         integer PRIMARY KEY AUTOINCREMENT,
    version_id integer NOT NULL REFERENCES versions ON DELETE CASCADE,
    actor      text NOT NULL,
    result     text NOT NULL,
    created_at text NOT NULL
);

CREATE INDEX evaluations_by_version ON evaluations (version_id, id);

ALTER TABLE datasets ADD COLUMN made_for integer;
UPDATE datasets SET made_for = (
    SELECT min(id) FROM versions
    WHERE recipe LIKE '%"parent"%' AND instr(recipe, '"' || datasets.name || '"') > 0
        AND instr(datasets.name, substr(model, 1, 45) || '-v' || version) = 1
) WHERE (SELECT count(*) FROM versions WHERE instr(recipe, '"' || datasets.name || '"') > 0) = 1;

ALTER TABLE scores ADD COLUMN position text NOT NULL DEFAULT '';
ALTER TABLE scores ADD COLUMN master text NOT NULL DEFAULT '';
ALTER TABLE scores ADD COLUMN tested_id blob;
ALTER TABLE scores ADD COLUMN marked_by text NOT NULL DEFAULT '';
UPDATE scores SET marked_by = coalesce((
    SELECT actor FROM audit
    WHERE action = 'score_marked' AND subject = lower(format('%s-%s-%s-%s-%s',
        substr(hex(scores.id), 1, 8), substr(hex(scores.id), 9, 4), substr(hex(scores.id), 13, 4),
        substr(hex(scores.id), 17, 4), substr(hex(scores.id), 21)))
    ORDER BY audit.id DESC LIMIT 1
), '') WHERE mark <> '';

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

DROP INDEX scores_by_model;
CREATE INDEX scores_by_model
    ON scores (model, id, version, passed, log10_p, serial, station, mark, is_episode, master, tested_id);
CREATE INDEX scores_by_test_time ON scores (
    model, coalesce(tested_id, id), version, passed, log10_p, alpha, station, mark, is_episode, is_retest, master,
    tested_id, id
);
CREATE INDEX scores_with_test_time ON scores (id, tested_id) WHERE tested_id IS NOT NULL;
CREATE INDEX scores_of_masters ON scores (model, id) WHERE master <> '';

ALTER TABLE refusals ADD COLUMN position text NOT NULL DEFAULT '';
ALTER TABLE refusals ADD COLUMN master text NOT NULL DEFAULT '';
ALTER TABLE refusals ADD COLUMN tested_id blob;

DROP INDEX measurements_by_quantity;
ALTER TABLE measurements ADD COLUMN time_id blob NOT NULL DEFAULT x'';
ALTER TABLE measurements ADD COLUMN is_of_whole_unit boolean NOT NULL DEFAULT true;
ALTER TABLE measurements ADD COLUMN is_retest boolean NOT NULL DEFAULT false;
UPDATE measurements SET time_id = score_id, is_retest = score_id IN (SELECT id FROM scores WHERE is_retest);
CREATE INDEX measurements_of_first_attempts ON measurements (model, quantity, time_id, value, score_id)
    WHERE is_of_whole_unit AND NOT is_retest;

-- SQLite has one writer at a time, so these numbers are in the order of commit.
CREATE TABLE feed (
    number   integer PRIMARY KEY AUTOINCREMENT,
    score_id blob NOT NULL
);

INSERT INTO feed (score_id) SELECT id FROM (
    SELECT id, coalesce(order_id, id) AS place FROM scores UNION ALL SELECT id, order_id FROM refusals
) ORDER BY place;
CREATE TRIGGER feed_scores AFTER INSERT ON scores BEGIN INSERT INTO feed (score_id) VALUES (NEW.id); END;
CREATE TRIGGER feed_refusals AFTER INSERT ON refusals BEGIN INSERT INTO feed (score_id) VALUES (NEW.id); END;

CREATE TABLE sweeps (
    name    text PRIMARY KEY,
    reached blob NOT NULL
);
