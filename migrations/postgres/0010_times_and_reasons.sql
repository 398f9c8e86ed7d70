-- An alarm's samples are only numbered, and a person wants to know when it was.
ALTER TABLE alarms ADD COLUMN began_at timestamptz;
ALTER TABLE alarms ADD COLUMN ended_at timestamptz;

-- Whether the reason why a round made no version ends with the next run, as a lack of new runs does.
ALTER TABLE learning ADD COLUMN refusal_lapses boolean NOT NULL DEFAULT true;
