//! A network link on loopback, which a test may slow down or silence.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

pub struct Link {
    pub port: u16,
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    /// 0 while nothing can be reached.
    target: AtomicU16,
    accepted: AtomicUsize,
    /// The connections with lower numbers pass nothing on.
    first_alive: AtomicUsize,
    /// 0 for no limit.
    bytes_a_second: AtomicUsize,
}

impl Link {
    pub fn to(target: u16) -> Self {
        let (listener, state) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(State::default()));

        let link = Self { port: listener.local_addr().unwrap().port(), state: state.clone() };
        link.lead_to(target);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(("127.0.0.1", state.target.load(SeqCst))) else {
                    continue;
                };
                let number = state.accepted.fetch_add(1, SeqCst);
                for (from, to) in [(&client, &server), (&server, &client)] {
                    let (from, to, state) =
                        (from.try_clone().unwrap(), to.try_clone().unwrap(), state.clone());
                    std::thread::spawn(move || relay(from, to, number, &state));
                }
            }
        });
        link
    }

    pub fn url(&self) -> String {
        format!("postgres://plumbline@127.0.0.1:{}/postgres", self.port)
    }

    /// For new connections.
    pub fn lead_to(&self, target: u16) {
        self.state.target.store(target, SeqCst);
    }

    /// As a firewall does that forgets the open connections, and tells neither side.
    pub fn drop_connections(&self) {
        self.state.first_alive.store(self.state.accepted.load(SeqCst), SeqCst);
    }

    pub fn limit(&self, bytes_a_second: usize) {
        self.state.bytes_a_second.store(bytes_a_second, SeqCst);
    }
}

fn relay(mut from: TcpStream, mut to: TcpStream, number: usize, state: &State) {
    let (mut buffer, is_alive) = ([0; 8192], || number >= state.first_alive.load(SeqCst));
    to.set_nodelay(true).unwrap();
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        if is_alive() && to.write_all(&buffer[..count]).is_err() {
            break;
        }
        if let rate @ 1.. = state.bytes_a_second.load(SeqCst) {
            std::thread::sleep(Duration::from_secs_f64(count as f64 / rate as f64));
        }
    }
    if is_alive() {
        let _ = to.shutdown(Shutdown::Both);
    }
}
