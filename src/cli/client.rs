//! A small blocking client for the service's API.

use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use serde_json::{Value, json};
use ureq::Body;
use ureq::http::{HeaderMap, Method, Response, header};
use ureq::tls::TlsConfig;

use super::multipart::Multipart;
use crate::runtime::certificates;
use crate::runtime::outbound::{Content, Remote, Silence};

#[derive(clap::Args)]
pub struct Connection {
    /// The service's address
    #[arg(long, env = "PLUMBLINE_URL", default_value = "http://127.0.0.1:8080")]
    url: String,
    /// The key, if the service has keys
    #[arg(long, env = "PLUMBLINE_KEY", hide_env_values = true)]
    key: Option<String>,
    /// For https, the PEM certificate of your own authority, or a self-signed one
    #[arg(long, env = "PLUMBLINE_CA_CERT")]
    ca_cert: Option<PathBuf>,
    /// How many seconds a request may take
    #[arg(long, env = "PLUMBLINE_TIMEOUT", default_value = "300")]
    timeout: u32,
}

/// Of the files that `watch` writes beside those of a bench.
pub const VERDICT_ENDING: &str = ".verdict.json";

pub struct Client {
    remote: Remote,
    patience: Duration,
    /// The flag that gives the service's address.
    address_flag: &'static str,
}

/// The service's answer to a request that it refused.
#[derive(Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Refusal {
    pub status: u16,
    pub code: String,
    detail: String,
}

impl Refusal {
    pub fn is(error: &anyhow::Error, code: &str) -> bool {
        error.downcast_ref::<Self>().is_some_and(|refusal| refusal.code == code)
    }
}

impl Connection {
    pub fn open(&self) -> anyhow::Result<Client> {
        Ok(self.with(certificates::trusting(self.ca_cert.as_deref())?))
    }

    fn with(&self, tls: TlsConfig) -> Client {
        let remote = Remote::new(&self.url, self.key.as_deref(), tls);
        Client { remote, patience: Duration::from_secs(self.timeout.into()), address_flag: "--url" }
    }
}

impl Client {
    /// For the service that listens on `address` on this machine. Its certificate is for another name, and is not checked.
    pub fn local(mut address: SocketAddr, is_https: bool, key: Option<String>) -> anyhow::Result<Self> {
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let url = format!("{}://{address}", if is_https { "https" } else { "http" });

        let client = Connection { url, key, ca_cert: None, timeout: 300 }
            .with(TlsConfig::builder().disable_verification(true).build());
        Ok(Self { address_flag: "--listen", ..client })
    }

    pub fn url(&self) -> &str {
        &self.remote.url
    }

    pub fn get(&self, path: &str) -> anyhow::Result<Value> {
        self.json_of(self.successful(Method::GET, path, None)?)
    }

    /// Of all pages of a list.
    pub fn all_items(&self, path: &str, mut query: Vec<(String, String)>) -> anyhow::Result<Vec<Value>> {
        query.extend([("limit".to_owned(), "1000".to_owned()), ("cursor".to_owned(), String::new())]);
        let mut items = Vec::new();
        loop {
            let page = self.get(&with_query(path, &query))?;
            items.extend_from_slice(list(&page["items"]));
            match (text(&page["next"]), query.last_mut()) {
                ("", _) | (_, None) => return Ok(items),
                (next, Some((_, cursor))) => next.clone_into(cursor),
            }
        }
    }

    /// The file appears only once it is whole. Returns the answer's headers.
    pub fn save(&self, path: &str, file: &Path) -> anyhow::Result<HeaderMap> {
        let cannot = || format!("cannot write {}", file.display());
        let draft = file.with_added_extension("part");
        let mut written = std::fs::File::create(&draft).with_context(cannot)?;
        let downloaded = self.download(path, &mut written);
        drop(written);
        let headers = downloaded.inspect_err(|_| drop(std::fs::remove_file(&draft)))?;
        std::fs::rename(&draft, file).with_context(cannot)?;
        Ok(headers)
    }

    pub fn post(&self, path: &str, body: &Value) -> anyhow::Result<Value> {
        self.send(Method::POST, path, body)
    }

    pub fn put(&self, path: &str, body: &Value) -> anyhow::Result<Value> {
        self.send(Method::PUT, path, body)
    }

    pub fn delete(&self, path: &str) -> anyhow::Result<()> {
        self.successful(Method::DELETE, path, None).map(drop)
    }

    /// Has the service record a unit as refused, so that its station does not go on showing the pass before it.
    pub fn report_missing_run(
        &self,
        model: &str,
        mut query: Vec<(String, String)>,
        reason: &str,
    ) -> anyhow::Result<()> {
        query.push(("no_run".to_owned(), reason.to_owned()));
        match self.send(Method::POST, &with_query(&format!("/v1/models/{model}/score"), &query), &json!({})) {
            Err(error) if error.downcast_ref::<Refusal>().is_some_and(|refusal| refusal.status == 422) => {
                Ok(())
            }
            answer => answer.map(drop),
        }
    }

    pub fn post_files(
        &self,
        path: &str,
        query: &[(String, String)],
        files: &[PathBuf],
    ) -> anyhow::Result<Value> {
        self.post_multipart(path, query, Multipart::of_files(files)?)
    }

    pub fn post_multipart(
        &self,
        path: &str,
        query: &[(String, String)],
        mut body: Multipart,
    ) -> anyhow::Result<Value> {
        let content = Content { media_type: &body.media_type(), bytes: body.bytes, reader: &mut body };
        self.json_of(self.successful(Method::POST, &with_query(path, query), Some(content))?)
    }

    fn download(&self, path: &str, to: &mut impl Write) -> anyhow::Result<HeaderMap> {
        let (head, body) = self.successful(Method::GET, path, None)?.into_parts();
        std::io::copy(&mut body.into_reader(), to).context("the download broke off")?;
        Ok(head.headers)
    }

    fn send(&self, method: Method, path: &str, body: &Value) -> anyhow::Result<Value> {
        let body = body.to_string();
        let content = Content {
            media_type: "application/json",
            bytes: body.len() as u64,
            reader: &mut body.as_bytes(),
        };
        self.json_of(self.successful(method, path, Some(content))?)
    }

    fn json_of(&self, mut response: Response<Body>) -> anyhow::Result<Value> {
        let status = response.status();
        let json = response.body_mut().with_config().limit(u64::MAX).read_json();
        json.with_context(|| format!("{} answered {status}, but not as Plumbline does", self.url()))
    }

    fn successful(
        &self,
        method: Method,
        path: &str,
        content: Option<Content>,
    ) -> anyhow::Result<Response<Body>> {
        let response = self.remote.send(method, path, content, self.patience).map_err(|error| {
            let (url, reason) = (self.url(), Silence::of(&error, "--ca-cert").reason);
            let flag = self.address_flag;
            anyhow!("no answer from {url}: {reason}. The service starts with `plumbline serve`, and {flag} gives its address")
        })?;
        let status = response.status();
        if status.is_success() {
            return Ok(response);
        }
        if let Some(target) = response.headers().get(header::LOCATION).filter(|_| status.is_redirection()) {
            bail!("{} redirects to {target:?}; give the service's own address as --url", self.url());
        }
        let answer = match self.json_of(response) {
            // A proxy has a limit of its own, and says so in HTML.
            Err(_) if status == 413 => {
                json!({"code": "body_too_large", "detail": "a proxy before the service refuses a body of this size"})
            }
            answer => answer?,
        };
        let hint = if status == 401 { ", which here means --key or PLUMBLINE_KEY" } else { "" };
        Err(Refusal {
            status: status.as_u16(),
            code: text(&answer["code"]).into(),
            detail: format!("{}{hint}", text(&answer["detail"])),
        }
        .into())
    }
}

pub fn read(file: &Path) -> anyhow::Result<Vec<u8>> {
    std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))
}

/// A folder stands for the data files in it.
pub fn files_in(paths: &[PathBuf]) -> anyhow::Result<Vec<PathBuf>> {
    let mut all = Vec::new();
    for path in paths {
        let Ok(entries) = std::fs::read_dir(path) else {
            all.push(path.clone());
            continue;
        };
        let endings: Vec<&str> = plumbline_ingest::endings().chain(["gz"]).collect();
        let is_data = |file: &PathBuf| {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            file.is_file()
                && !name.starts_with(['.', '~'])
                && !name.ends_with(VERDICT_ENDING)
                && file.extension().is_some_and(|extension| {
                    endings.iter().any(|ending| extension.eq_ignore_ascii_case(ending))
                })
        };
        let mut files: Vec<PathBuf> =
            entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
        files.retain(is_data);
        ensure!(!files.is_empty(), "{} holds no file that ends in {}", path.display(), endings.join(", "));
        files.sort();
        all.extend(files);
    }
    Ok(all)
}

pub fn with_query(path: &str, query: &[(String, String)]) -> String {
    format!("{path}?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish())
}

/// Parses `NAME=VALUE`.
pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.into(), value.into())).ok_or("expected NAME=VALUE")
}

/// The pairs that have a value.
pub fn given<const N: usize>(pairs: [(&str, Option<String>); N]) -> Vec<(String, String)> {
    pairs.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
