//! The migrations and the console are embedded, so a new file among them must trigger a rebuild.

fn main() {
    println!("cargo:rerun-if-changed=migrations");
    println!("cargo:rerun-if-changed=src/console/assets");
}
