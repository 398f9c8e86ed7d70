-- `round` is the fencing token: of the processes that find a retraining due, only one can end the round.
CREATE TABLE learning (
    model       text NOT NULL PRIMARY KEY REFERENCES models,
    every       integer NOT NULL,
    promote     text NOT NULL CHECK (promote IN ('never', 'if_better')),
    round       integer NOT NULL DEFAULT 0,
    round_began text NOT NULL,
    refusal     text NOT NULL DEFAULT ''
);
