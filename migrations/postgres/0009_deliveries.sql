ALTER TABLE webhooks ADD COLUMN format text NOT NULL DEFAULT 'standard';
-- Why it is switched off. Empty while it is on.
ALTER TABLE webhooks ADD COLUMN off_reason text NOT NULL DEFAULT '';
-- What the receiver asked for with Retry-After.
ALTER TABLE webhooks ADD COLUMN paused_until timestamptz;
-- Its waiting deliveries tell.
ALTER TABLE webhooks DROP COLUMN last_error;

-- The attempts that reached the receiver and failed.
ALTER TABLE deliveries ADD COLUMN refusals bigint NOT NULL DEFAULT 0;
CREATE INDEX deliveries_unrefused ON deliveries (webhook, id) WHERE NOT delivered AND refusals = 0;
