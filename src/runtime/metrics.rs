//! What Prometheus scrapes. No label holds a user's text, but for model names.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

type Labels<const N: usize> = [(&'static str, String); N];
type Timings = Family<Labels<1>, Histogram>;

pub struct Metrics {
    registry: Registry,
    requests: Family<Labels<3>, Counter>,
    request_seconds: Timings,
    verdicts: Family<Labels<2>, Counter>,
    training_seconds: Timings,
    pub compute_queue_depth: Gauge,
    pub training_queue_depth: Gauge,
    pub database_up: Gauge,
    pub reserved_memory_bytes: Gauge,
}

impl Metrics {
    pub fn new() -> Self {
        let mut metrics = Self {
            registry: Registry::with_prefix("plumbline"),
            requests: Family::default(),
            request_seconds: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.0005, 2.0, 16))
            }),
            verdicts: Family::default(),
            training_seconds: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.125, 2.0, 14))
            }),
            compute_queue_depth: Gauge::default(),
            training_queue_depth: Gauge::default(),
            database_up: Gauge::default(),
            reserved_memory_bytes: Gauge::default(),
        };
        let registry = &mut metrics.registry;
        registry.register("http_requests", "Answered requests", metrics.requests.clone());
        registry.register(
            "http_request_duration_seconds",
            "Time to the answer's first byte",
            metrics.request_seconds.clone(),
        );
        registry.register("verdicts", "Scored runs", metrics.verdicts.clone());
        registry.register(
            "training_duration_seconds",
            "Training jobs that this process ended",
            metrics.training_seconds.clone(),
        );
        registry.register(
            "compute_queue_depth",
            "Places taken of --queue-limit",
            metrics.compute_queue_depth.clone(),
        );
        registry.register(
            "training_queue_depth",
            "Jobs that wait or run, in all replicas",
            metrics.training_queue_depth.clone(),
        );
        registry.register(
            "database_up",
            "Whether the database can be written to",
            metrics.database_up.clone(),
        );
        registry.register(
            "reserved_memory_bytes",
            "What requests and jobs hold of --memory-mb",
            metrics.reserved_memory_bytes.clone(),
        );
        metrics
    }

    /// `route` is the pattern, not the path.
    pub fn count_request(&self, method: &str, route: &str, status: &str, time: Duration) {
        self.requests
            .get_or_create(&[("method", method.into()), ("route", route.into()), ("status", status.into())])
            .inc();
        self.request_seconds.get_or_create(&[("route", route.into())]).observe(time.as_secs_f64());
    }

    pub fn count_verdict(&self, model: &str, verdict: &str) {
        self.verdicts.get_or_create(&[("model", model.into()), ("verdict", verdict.into())]).inc();
    }

    pub fn count_training(&self, outcome: &str, time: Duration) {
        self.training_seconds.get_or_create(&[("outcome", outcome.into())]).observe(time.as_secs_f64());
    }

    pub fn text(&self) -> Result<String, std::fmt::Error> {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry).map(|()| text)
    }
}
