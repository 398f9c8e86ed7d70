-- The same changes as in ../postgres, which gives the reasons.
ALTER TABLE alarms ADD COLUMN began_at text;
ALTER TABLE alarms ADD COLUMN ended_at text;

ALTER TABLE learning ADD COLUMN refusal_lapses boolean NOT NULL DEFAULT true;
