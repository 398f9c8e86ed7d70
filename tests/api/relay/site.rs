use serde_json::{Value, json};

use crate::support::link::Link;
use crate::support::machine::Machine;
use crate::support::{TestApp, eventually, list, text};

/// A server with keys and the model `m`, and a relay that has copied it.
pub struct Site {
    pub server: TestApp,
    pub link: Link,
    pub relay: TestApp,
    pub machine: Machine,
}

fn port_of(app: &TestApp) -> u16 {
    app.base.rsplit(':').next().unwrap().parse().unwrap()
}

impl Site {
    pub fn start(relay_flags: &[&str]) -> Self {
        Self::around(TestApp::start_locked(), relay_flags)
    }

    pub fn around(server: TestApp, relay_flags: &[&str]) -> Self {
        let mut machine = Machine::new();
        server.train("m", &machine.dataset(10, 30), json!({"alpha": 1e-3}));
        let (link, key) = (Link::to(port_of(&server)), server.new_key("bench", "score"));
        let url = format!("127.0.0.1:{}", link.port);
        let flags = ["serve", "--upstream", &url, "--upstream-key", &key, "--relay-name", "bench-3"];
        let site =
            Self { server, link, relay: TestApp::start_with(&[&flags, relay_flags].concat()), machine };
        site.await_model("active_version", json!(1));
        site
    }

    pub fn await_model(&self, field: &str, value: Value) {
        eventually(|| {
            let reply = self.relay.get("/v1/models/m");
            (reply.status == 200 && reply.json(200)[field] == value).then_some(())
        });
    }

    /// What the relay says of itself, once it has this status.
    pub fn await_status(&self, status: &str) -> Value {
        eventually(|| {
            Some(self.relay.get("/v1/relays").json(200)["items"][0].take())
                .filter(|own| own["status"] == status)
        })
    }

    /// The port is given up first, since another test's server may get it next.
    pub fn restart_server(self, meanwhile: impl FnOnce(&TestApp, &mut Machine)) -> Self {
        let Self { server, link, relay, mut machine } = self;
        link.lead_to(0);
        let server = server.restart();
        meanwhile(&relay, &mut machine);
        link.lead_to(port_of(&server));
        Self { server, link, relay, machine }
    }

    pub fn cut_link(&self) {
        self.link.lead_to(0);
        self.link.drop_connections();
        self.await_status("offline");
    }

    pub fn mend_link(&self) {
        self.link.lead_to(port_of(&self.server));
    }

    /// The server's record of a score that the relay gave.
    pub fn handed_over(&self, score: &Value) -> Value {
        let path = format!("/v1/scores/{}", text(&score["id"]));
        eventually(|| Some(self.server.get(&path)).filter(|reply| reply.status == 200)).json(200)
    }

    /// The server's whole feed, once it has this many entries.
    pub fn feed(&self, count: usize) -> Vec<Value> {
        let (mut entries, mut after) = (Vec::new(), "0".to_owned());
        eventually(|| {
            let page = self.server.get(&format!("/v1/scores?errors=true&limit=1000&after={after}")).json(200);
            entries.extend_from_slice(list(&page["items"]));
            text(&page["next"]).clone_into(&mut after);
            (entries.len() >= count && list(&page["items"]).is_empty()).then_some(())
        });
        entries
    }
}
