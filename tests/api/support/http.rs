use serde_json::Value;
use ureq::Agent;
use ureq::http::{HeaderMap, Request};

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    pub bytes: Vec<u8>,
}

/// Sends no `Content-Type`, as the service must not need one.
pub fn send(method: &str, url: &str, headers: &[(&str, &str)], body: &[u8]) -> Result<Reply, ureq::Error> {
    let agent: Agent = Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
    let request =
        headers.iter().fold(Request::builder(), |request, (name, value)| request.header(*name, *value));
    let request = request.method(method).uri(url);
    let response = if matches!(method, "POST" | "PUT") {
        agent.run(request.body(body)?)
    } else {
        agent.run(request.body(())?)
    };
    let (parts, mut body) = response?.into_parts();
    let bytes = body.with_config().limit(u64::MAX).read_to_vec()?;
    let text = String::from_utf8_lossy(&bytes).into_owned();
    Ok(Reply { status: parts.status.as_u16(), headers: parts.headers, text, bytes })
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// The body, after checking the status.
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:.2000}", self.text);
        if self.text.is_empty() { Value::Null } else { serde_json::from_str(&self.text).unwrap() }
    }

    #[track_caller]
    pub fn assert_problem(&self, status: u16, code: &str, mention: &str) {
        let problem = self.json(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!((&problem["code"], &problem["status"]), (&code.into(), &status.into()), "{problem}");
        assert!(problem["detail"].as_str().unwrap().contains(mention), "no `{mention}` in {problem}");
    }
}
