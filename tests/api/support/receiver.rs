//! A webhook's receiver on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::atomic::{AtomicU16, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use serde_json::Value;

use super::eventually;

/// Answers with `status`, and keeps the bodies that it accepts.
pub struct Receiver {
    pub url: String,
    pub status: Arc<AtomicU16>,
    events: Arc<Mutex<Vec<Value>>>,
}

impl Receiver {
    pub fn start(status: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/events", listener.local_addr().unwrap());
        let receiver = Self { url, status: Arc::new(status.into()), events: Arc::default() };
        let (status, events) = (receiver.status.clone(), receiver.events.clone());
        std::thread::spawn(move || {
            for mut socket in listener.incoming().flatten().map(BufReader::new) {
                let head = socket.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
                let lengths: Vec<u64> =
                    head.filter_map(|line| line.strip_prefix("content-length: ")?.parse().ok()).collect();
                let body = serde_json::from_reader(socket.by_ref().take(lengths.iter().sum()));
                let status = status.load(SeqCst);
                events.lock().unwrap().extend(body.ok().filter(|_| status == 200));
                let _ = write!(
                    socket.get_mut(),
                    "HTTP/1.1 {status} X\r\nlocation: /elsewhere\r\nconnection: close\r\ncontent-length: 0\r\n\r\n"
                );
            }
        });
        receiver
    }

    pub fn of_type(&self, kind: &str) -> Vec<Value> {
        self.events
            .lock()
            .unwrap()
            .iter()
            .filter(|event| event["type"] == kind)
            .map(|event| event["data"].clone())
            .collect()
    }

    pub fn first(&self, kind: &str) -> Value {
        eventually(|| self.of_type(kind).into_iter().next())
    }
}
