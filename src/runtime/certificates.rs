//! Which certificates a client trusts, and what to change when a server's is refused. The TLS library is stricter than OpenSSL.

use std::path::Path;

use anyhow::{Context, ensure};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

const MAKE: &str = "`openssl req -x509 -nodes -days 365 -newkey rsa:2048 -keyout server.key -out server.crt -subj /CN=HOST \
    -addext subjectAltName=DNS:HOST -addext basicConstraints=CA:FALSE`";

/// Must come before any use of TLS.
pub fn choose_cryptography() {
    #[allow(deprecated, reason = "the provider that replaces it is a slow C build")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}

/// Trusts the certificates in a PEM file, or else the public authorities.
pub fn trusting(file: Option<&Path>) -> anyhow::Result<TlsConfig> {
    let Some(file) = file else { return Ok(TlsConfig::default()) };
    let pem = std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))?;
    let of_item = |item| if let Ok(PemItem::Certificate(der)) = item { Some(der) } else { None };
    let certificates: Vec<_> = parse_pem(&pem).filter_map(of_item).collect();
    ensure!(!certificates.is_empty(), "{} holds no PEM certificate", file.display());
    Ok(TlsConfig::builder().root_certs(RootCerts::new_with_certs(&certificates)).build())
}

/// Goes by the error's text, as the libraries between hide its type. `trust` names the option for trusted certificates.
pub fn advice(error: &str, trust: &str) -> Option<String> {
    let says = |words: &[&str]| words.iter().any(|word| error.contains(word));
    let again = format!("make it again with {MAKE}, and give that file as {trust}");
    Some(if says(&["UnsupportedCertVersion"]) {
        format!("the server's certificate is X.509 version 1, and version 3 is needed; {again}")
    } else if says(&["CaUsedAsEndEntity"]) {
        format!(
            "the server's certificate is marked as an authority (CA:TRUE), as a self-signed one is by default; {again}"
        )
    } else if says(&["NotValidForName", "not valid for"]) {
        format!(
            "the server's certificate does not have this host in its subjectAltName, and its CN does not count; use a name that it has, or {again}"
        )
    } else if says(&["UnknownIssuer", "BadSignature"]) {
        format!(
            "the server's certificate is from no trusted authority; give that authority's certificate as {trust}"
        )
    } else if says(&["xpired", "not valid yet"]) {
        "the server's certificate is not valid now; renew it, or set this machine's clock".to_owned()
    } else {
        return None;
    })
}
