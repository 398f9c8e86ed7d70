//! Feeds the reader's parsers.

#![no_main]

use std::collections::HashSet;
use std::io::{Cursor, Write};
use std::sync::LazyLock;

use plumbline_ingest::memory::Budget;
use plumbline_ingest::{
    NoFields, Quality, ReadOptions, Request, SizeLimits, UnpackedBody, Wanted, infer_layout,
};
use plumbline_runs::{Error, Signals};

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").unwrap_or_default());

libfuzzer_sys::fuzz_target!(init: ignore_caught_panics(), |bytes: &[u8]| {
    let body = match PARSER.as_str() {
        "workbook" => workbook(bytes),
        "ods" => zipped([("mimetype", &[][..]), ("content.xml", bytes)]),
        _ => bytes.to_vec(),
    };
    let known = Signals { channels: vec!["a".into()], inputs: vec!["b".into()] };
    let any = Signals::default();
    let _ = read(body, if bytes.len().is_multiple_of(4) { Wanted::Known(&known, &[]) } else { Wanted::New(&any) });
});

/// The reader turns a panic of a library into a refusal.
fn ignore_caught_panics() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|location| location.file().contains("registry")) {
            abort(panic);
        }
    }));
}

fn read(body: Vec<u8>, wanted: Wanted) -> Result<(), Error> {
    let limits = SizeLimits { body_bytes: 1 << 20, ..SizeLimits::default() };
    let size = body.len();
    let options = serde_json::json!({
        "layout": ([None, None, None, Some("rows"), Some("long")][size % 5]),
        "groups": ([Some("runs"), Some("signals")].get(size % 11).copied().flatten()),
        "fields": size.is_multiple_of(13).then_some("serial:a"),
        "resample": size.is_multiple_of(7),
    });
    let options: ReadOptions = serde_json::from_value(options).unwrap();
    let dt = size.is_multiple_of(3).then_some(0.5);
    let memory = Budget::new(256 << 20).reservation();
    let files = UnpackedBody::open(body.into(), &limits, &memory)?.files;
    let mut found =
        Request::<NoFields, NoFields>::read(&files, options, None, limits, memory)?.runs(wanted, dt)?;
    let runs = found.take_all()?;
    let (signals, units) = found.signals.unwrap_or_default();
    let layout = infer_layout(signals, units, found.axis, dt, &runs, &limits)?;
    Quality::of_all(&layout, &layout.admit(runs, HashSet::new())?.runs);
    Ok(())
}

/// Zips the input as a sheet, its strings and its styles, since no mutation would get past a checksum.
fn workbook(bytes: &[u8]) -> Vec<u8> {
    const LINK: &str = r#"<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/"#;
    let (root, sheet) = (
        format!(r#"{LINK}officeDocument" Target="xl/workbook.xml"/></Relationships>"#),
        format!(r#"{LINK}worksheet" Target="worksheets/s.xml"/></Relationships>"#),
    );
    let fixed = [
        ("_rels/.rels", root.as_bytes()),
        ("xl/_rels/workbook.xml.rels", sheet.as_bytes()),
        ("xl/workbook.xml", br#"<workbook><sheets><sheet name="s" r:id="r"/></sheets></workbook>"#),
    ];
    let given = ["xl/worksheets/s.xml", "xl/sharedStrings.xml", "xl/styles.xml"]
        .into_iter()
        .zip(bytes.split(|byte| *byte == b'\n'));
    zipped(fixed.into_iter().chain(given))
}

fn zipped<'a>(parts: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        let stored =
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
