//! Files in memory, served to the browsers of this machine.

use std::{
    collections::BTreeMap,
    io,
    net::{Ipv4Addr, SocketAddr, TcpListener},
    sync::Arc,
};

use axum::{
    Router,
    body::Bytes,
    extract::State,
    http::{HeaderMap, StatusCode, Uri, header},
    response::{IntoResponse, Response},
    routing::get,
};

use crate::access::names_loopback;

type Files = BTreeMap<String, Bytes>;

/// A static site that has its port on loopback, and does not answer yet.
#[derive(Debug)]
pub struct Site {
    listener: TcpListener,
    files: Files,
}

impl Site {
    /// Takes a port, or with 0 a free one. The files are named by their paths, without the first `/`.
    pub fn bind(port: u16, files: impl IntoIterator<Item = (String, Vec<u8>)>) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, files: files.into_iter().map(|(path, bytes)| (path, bytes.into())).collect() })
    }

    /// Where it listens.
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Answers for as long as the process lives.
    pub fn run(self) -> io::Result<()> {
        let router = Router::new().fallback(get(answer)).with_state(Arc::new(self.files));
        let serve = async { axum::serve(tokio::net::TcpListener::from_std(self.listener)?, router).await };
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(serve)
    }
}

async fn answer(State(files): State<Arc<Files>>, uri: Uri, headers: HeaderMap) -> Response {
    // A page whose name has been pointed at loopback must not read the user's models.
    if !names_loopback(&headers) {
        return (StatusCode::FORBIDDEN, "this site is served as `localhost` only").into_response();
    }
    let path = uri.path().strip_prefix('/').filter(|path| !path.is_empty()).unwrap_or("index.html");
    let Some(bytes) = files.get(path) else { return (StatusCode::NOT_FOUND, "there is no such file").into_response() };
    // The next scenario on this port has files of the same names.
    let headers = [(header::CONTENT_TYPE, content_type(path)), (header::CACHE_CONTROL, "no-store")];
    (headers, [(header::X_CONTENT_TYPE_OPTIONS, "nosniff")], bytes.clone()).into_response()
}

pub(crate) fn content_type(path: &str) -> &'static str {
    match path.rsplit('.').next().unwrap_or_default() {
        "html" => "text/html; charset=utf-8",
        "js" => "text/javascript",
        "css" => "text/css",
        "json" => "application/json",
        "svg" => "image/svg+xml",
        "txt" => "text/plain; charset=utf-8",
        "wasm" => "application/wasm",
        _ => "application/octet-stream",
    }
}
