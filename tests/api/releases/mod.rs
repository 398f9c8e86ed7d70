//! What each release stored, answered and documented must still hold.

mod compare;
mod help;
mod openapi;
mod release;
mod replay;

use serde_json::Value;

use self::release::Release;
use self::replay::{Models, replay};
use crate::support::{TestApp, eventually, text};

/// Runs each of the checks on one release.
macro_rules! tests_of {
    ($module:ident, $release:expr) => {
        mod $module {
            use super::*;

            #[test]
            fn its_client_still_works() {
                replay(&TestApp::start(), $release, "client", Models::TrainedNow);
            }

            #[test]
            fn its_store_opens_whole_and_its_queued_job_runs() {
                check_store($release);
            }

            #[test]
            fn its_model_files_import_and_score_the_same() {
                replay(&TestApp::start(), $release, "files", Models::Released);
            }

            #[test]
            fn its_commands_keep_their_options() {
                help::check($release);
            }

            #[test]
            fn its_api_is_still_documented() {
                openapi::check($release);
            }
        }
    };
}

tests_of!(release_1, Release(1));
tests_of!(release_2, Release(2));

fn check_store(release: Release) {
    let (store, expected) = (release.store(), release.expected());
    replay(&release.serve(&store, "serve"), release, "stored", Models::Released);

    let app = release.serve(&store, "all");
    app.get("/readyz").json(200);
    let is_pending = |version: Value| matches!(text(&version["status"]), "queued" | "training");
    eventually(|| (!is_pending(app.get(text(&expected["queued"][0]["path"])).json(200))).then_some(()));
    replay(&app, release, "queued", Models::TrainedNow);
}
