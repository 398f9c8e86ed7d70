-- The latest time that the clock was believed at, in one row. Retention holds back while it is far ahead of that.
CREATE TABLE clock (
    is_only_row boolean NOT NULL PRIMARY KEY DEFAULT true CHECK (is_only_row),
    believed_at text NOT NULL,
    -- Whether the audit list tells of the present jump.
    is_doubted  boolean NOT NULL DEFAULT false
);

-- Whether any open stream has moved is asked five times a second while one is followed.
CREATE INDEX streams_open ON streams (samples, updated_at, closed) WHERE NOT closed;
