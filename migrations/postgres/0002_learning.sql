-- `round` is the fencing token: of the processes that find a retraining due, only one can end the round.
CREATE TABLE learning (
    model       text COLLATE "C" PRIMARY KEY REFERENCES models,
    every       bigint NOT NULL,
    promote     text NOT NULL CHECK (promote IN ('never', 'if_better')),
    round       bigint NOT NULL DEFAULT 0,
    round_began timestamptz NOT NULL,
    refusal     text NOT NULL DEFAULT ''
);
