//! Who may use the service.

use std::{
    io,
    net::{IpAddr, SocketAddr},
};

use axum::{
    extract::{Request, State},
    http::{HeaderMap, HeaderValue, StatusCode, header, uri::Authority},
    middleware::Next,
    response::{IntoResponse, Response},
};
use sha2::{Digest, Sha256};

use crate::problem::Problem;

const SHORTEST_TOKEN: usize = 16;

/// Ends the connection after this answer. A client that has not shown the token could otherwise keep it for ever.
pub(crate) async fn close(mut response: Response) -> Response {
    response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
    response
}

/// 128 random bits, in hexadecimal.
pub fn new_token() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| io::Error::other(cause.to_string()))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

pub(crate) fn check(address: SocketAddr, token: Option<&str>) -> Result<(), String> {
    match token {
        None if !address.ip().is_loopback() => Err("any address but loopback needs a token".into()),
        Some(token) if token.len() < SHORTEST_TOKEN || !token.bytes().all(|byte| byte.is_ascii_graphic()) => {
            Err(format!("a token needs {SHORTEST_TOKEN} or more ASCII characters, and no spaces"))
        }
        _ => Ok(()),
    }
}

/// Tokens are compared by their digests, so that the time that takes tells nothing of them.
pub(crate) fn digest(token: &str) -> [u8; 32] {
    Sha256::digest(token).into()
}

pub(crate) async fn guard(State(token): State<Option<[u8; 32]>>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    match token {
        Some(token) if bearer(headers).map(digest) != Some(token) => {
            let problem = Problem::new(StatusCode::UNAUTHORIZED, "send the token as `Authorization: Bearer TOKEN`");
            close(([(header::WWW_AUTHENTICATE, "Bearer")], problem).into_response()).await
        }
        None if is_from_a_foreign_page(headers) => {
            let problem =
                Problem::new(StatusCode::FORBIDDEN, "without a token, only local programs and the app are served");
            close(problem.into_response()).await
        }
        _ => next.run(request).await,
    }
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(token.trim())
}

/// Any web page can send to loopback, and one whose name has been pointed there can read the answers too.
fn is_from_a_foreign_page(headers: &HeaderMap) -> bool {
    let host = headers.get(header::HOST).map(HeaderValue::as_bytes);
    let is_foreign = |origin: &HeaderValue| origin.as_bytes().strip_prefix(b"http://") != host;
    headers.get_all(header::ORIGIN).iter().any(is_foreign) || !names_loopback(headers)
}

pub(crate) fn names_loopback(headers: &HeaderMap) -> bool {
    let authority = headers.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
    let is_local = |host: &str| {
        host.eq_ignore_ascii_case("localhost")
            || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    };
    authority.is_some_and(|authority| is_local(authority.host()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_addresses_than_loopback_need_a_token() {
        let allowed = |address: &str, token| check(address.parse().unwrap(), token).is_ok();
        assert!(
            allowed("127.0.0.1:1", None) && allowed("[::1]:1", None) && allowed("0.0.0.0:1", Some("0123456789abcdef"))
        );
        assert!(!allowed("0.0.0.0:1", None) && !allowed("[::]:1", None) && !allowed("127.0.0.1:1", Some("short")));
    }
}
