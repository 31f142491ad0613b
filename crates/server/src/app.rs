//! The browser app as the console of the service. Its files are the same for everybody, so they need no token.

use std::{collections::BTreeMap, sync::Arc};

use axum::{
    Router,
    body::Bytes,
    extract::State,
    http::{StatusCode, Uri, header},
    middleware,
    response::{IntoResponse, Response},
    routing::get,
};

use crate::{access, site::content_type};

/// Where it is served.
pub const PATH: &str = "/app/";
/// The files that a console needs. It runs no simulation of its own.
const NEEDED: [&str; 4] = ["index.html", "app.js", "app.css", "LICENSES.txt"];
/// In place of a site's scenario, this tells the app where the service is.
const LISTING: (&str, &str) = ("scenario/scenario.json", r#"{"service": "../../"}"#);
const MISSING: &str = "This smpw was built without the browser app. `cargo xtask dist` builds one that has it.";

type Files = BTreeMap<String, Bytes>;

pub fn router(app: Vec<(String, Vec<u8>)>) -> Router {
    let needed = app.into_iter().filter(|(path, _)| NEEDED.contains(&path.as_str()));
    let mut files: Files = needed.map(|(path, bytes)| (path, bytes.into())).collect();
    files.insert(LISTING.0.to_owned(), LISTING.1.into());
    let file = get(answer).layer(middleware::map_response(access::close));
    Router::new().route(PATH, file.clone()).route("/app/{*file}", file).with_state(Arc::new(files))
}

async fn answer(State(files): State<Arc<Files>>, uri: Uri) -> Response {
    let path = uri.path().strip_prefix(PATH).filter(|path| !path.is_empty()).unwrap_or("index.html");
    let Some(bytes) = files.get(path) else {
        let cause = if path == "index.html" { MISSING } else { "there is no such file" };
        return (StatusCode::NOT_FOUND, cause).into_response();
    };
    let headers = [
        (header::CONTENT_TYPE, content_type(path)),
        (header::CACHE_CONTROL, "no-cache"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        // Another site's page must not frame it, and have the user press its buttons.
        (header::CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"),
    ];
    (headers, bytes.clone()).into_response()
}
