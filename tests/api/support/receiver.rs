//! A webhook's receiver on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicU16, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use serde_json::Value;

use super::eventually;

/// Keeps the bodies that it gets.
pub struct Receiver {
    pub url: String,
    pub status: Arc<AtomicU16>,
    /// Each with whether it was accepted.
    bodies: Arc<Mutex<Vec<(Value, bool)>>>,
}

impl Receiver {
    /// Answers with `status`.
    pub fn start(status: u16) -> Self {
        Self::answering(status, |_, status| format!("{status} X\r\nlocation: /elsewhere"))
    }

    /// `answer` makes the status line and any headers, from a body and `status`. It may take its time.
    pub fn answering(status: u16, answer: impl Fn(&Value, u16) -> String + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/events", listener.local_addr().unwrap());
        let receiver = Self { url, status: Arc::new(status.into()), bodies: Arc::default() };
        let (status, bodies) = (receiver.status.clone(), receiver.bodies.clone());
        let serve = Arc::new(move |mut socket: TcpStream| {
            let Some(body) = read_body(&socket) else { return };
            let head = answer(&body, status.load(SeqCst));
            bodies.lock().unwrap().push((body, head.starts_with("200")));
            let _ = write!(socket, "HTTP/1.1 {head}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n");
        });
        std::thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let serve = serve.clone();
                std::thread::spawn(move || serve(socket));
            }
        });
        receiver
    }

    /// How many it has answered, in whatever way.
    pub fn requests(&self) -> usize {
        self.bodies.lock().unwrap().len()
    }

    pub fn accepted(&self) -> Vec<Value> {
        let bodies = self.bodies.lock().unwrap();
        bodies.iter().filter(|(_, is_accepted)| *is_accepted).map(|(body, _)| body.clone()).collect()
    }

    pub fn of_type(&self, kind: &str) -> Vec<Value> {
        self.accepted()
            .iter()
            .filter(|event| event["type"] == kind)
            .map(|event| event["data"].clone())
            .collect()
    }

    pub fn first(&self, kind: &str) -> Value {
        eventually(|| self.of_type(kind).into_iter().next())
    }
}

fn read_body(socket: &TcpStream) -> Option<Value> {
    let mut socket = BufReader::new(socket);
    let head = socket.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let length = head.filter_map(|line| line.strip_prefix("content-length: ")?.parse::<u64>().ok()).sum();
    serde_json::from_reader(socket.take(length)).ok()
}
