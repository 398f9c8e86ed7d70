//! What to change when a server's certificate is refused. The TLS library is stricter than OpenSSL.

const MAKE: &str = "`openssl req -x509 -nodes -days 365 -newkey rsa:2048 -keyout server.key -out server.crt -subj /CN=HOST \
    -addext subjectAltName=DNS:HOST -addext basicConstraints=CA:FALSE`";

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
