//! The service's own certificate, which is read again when its files change.

use std::path::PathBuf;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use anyhow::{Context, ensure};
use rustls::ServerConfig;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

const POLL: Duration = Duration::from_secs(1);

pub struct Tls {
    /// The certificate with its chain, and the key.
    files: [PathBuf; 2],
    acceptor: RwLock<TlsAcceptor>,
}

impl Tls {
    /// With the task that keeps it current.
    pub async fn open(files: [PathBuf; 2]) -> anyhow::Result<(Arc<Self>, impl Future<Output = ()>)> {
        let contents = read(&files).await?;
        let tls = Arc::new(Self { acceptor: RwLock::new(acceptor(&contents)?), files });
        Ok((tls.clone(), tls.keep_current(contents)))
    }

    pub fn acceptor(&self) -> TlsAcceptor {
        self.acceptor.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Goes by content, since a swapped link or a copied file may keep its time.
    async fn keep_current(self: Arc<Self>, mut known: [Vec<u8>; 2]) {
        loop {
            tokio::time::sleep(POLL).await;
            let contents = read(&self.files).await.unwrap_or_default();
            if contents == known {
                continue;
            }
            match acceptor(&contents) {
                Ok(fresh) => {
                    *self.acceptor.write().unwrap_or_else(PoisonError::into_inner) = fresh;
                    tracing::info!("the certificate is renewed");
                }
                // One of the two files may not have been replaced yet.
                Err(error) => tracing::warn!("the earlier certificate stays in use: {error:#}"),
            }
            known = contents;
        }
    }
}

async fn read(files: &[PathBuf; 2]) -> anyhow::Result<[Vec<u8>; 2]> {
    let read = async |file: &PathBuf| {
        tokio::fs::read(file).await.with_context(|| format!("cannot read {}", file.display()))
    };
    Ok([read(&files[0]).await?, read(&files[1]).await?])
}

fn acceptor([certificates, key]: &[Vec<u8>; 2]) -> anyhow::Result<TlsAcceptor> {
    let chain =
        CertificateDer::pem_slice_iter(certificates).collect::<Result<Vec<_>, _>>().unwrap_or_default();
    ensure!(!chain.is_empty(), "--tls-cert holds no PEM certificate");
    let key = PrivateKeyDer::from_pem_slice(key).context("--tls-key holds no PEM key without a password")?;
    let provider = CryptoProvider::get_default().context("no cryptography is chosen")?.clone();
    let config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, key);
    let config = config.context(
        "--tls-key must be the key of the first certificate in --tls-cert, which must be X.509 version 3",
    )?;
    Ok(Arc::new(config).into())
}
