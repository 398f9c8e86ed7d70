-- What a failure is counted under. Empty for a run that passed, and in rows older than the column.
ALTER TABLE scores ADD COLUMN cause text NOT NULL DEFAULT '';

-- Whether its serial had been scored with this model before. The unique index decides that for new rows.
ALTER TABLE scores ADD COLUMN is_retest boolean NOT NULL DEFAULT false;
UPDATE scores SET is_retest = true WHERE serial <> '' AND NOT is_episode AND EXISTS (
    SELECT 1 FROM scores AS earlier
    WHERE earlier.serial <> '' AND earlier.serial = scores.serial AND earlier.id < scores.id
        AND earlier.model = scores.model AND NOT earlier.is_episode
);
CREATE UNIQUE INDEX scores_first_attempts ON scores (model, serial)
    WHERE serial <> '' AND NOT is_episode AND NOT is_retest;

DROP INDEX scores_by_model;
CREATE INDEX scores_by_model
    ON scores (model, id, version, passed, log10_p, alpha, serial, station, mark, is_episode, is_retest);

-- These repeat parts of a score, so that figures over many need not read any stored run.
CREATE TABLE measurements (
    score_id blob NOT NULL REFERENCES scores ON DELETE CASCADE,
    quantity integer NOT NULL,
    model    text NOT NULL,
    value    real NOT NULL,
    PRIMARY KEY (score_id, quantity)
) WITHOUT ROWID;

CREATE INDEX measurements_by_quantity ON measurements (model, quantity, score_id, value);

CREATE TABLE score_labels (
    score_id blob NOT NULL REFERENCES scores ON DELETE CASCADE,
    name     text NOT NULL,
    value    text NOT NULL,
    PRIMARY KEY (score_id, name)
) WITHOUT ROWID;

INSERT INTO score_labels SELECT scores.id, label.key, label.value FROM scores, json_each(scores.labels) AS label;
CREATE INDEX score_labels_by_value ON score_labels (name, value, score_id);
