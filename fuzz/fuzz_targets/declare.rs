//! Any bytes are refused with a short message, or give a model whose translation reads back and
//! finds the same violations in a log.
#![no_main]

use std::io::Cursor;

use libfuzzer_sys::fuzz_target;
use secateur::{LogOptions, Options, Source, Specification};

const LOG: &str = include_str!("../../examples/processes/repairs.xes");

fn violations(specification: &Specification) -> Option<Vec<usize>> {
    let (format, options) = (LogOptions::default(), Options::default());
    let check = specification.check_log("log", Cursor::new(LOG), &format, &options).ok()?;
    Some(check.requirements.iter().map(|each| each.violated).collect())
}

fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("input.decl", bytes) else { return };
    match Specification::read(source.clone(), None) {
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < 10_000 && !message.contains('\u{1b}'), "{message}");
        }
        Ok(model) => {
            let text = source.translate(None).unwrap();
            let again = Specification::read(Source::new("again.ltlf", &text), None).unwrap();
            // Only the translation holds a log to the model's domains, and may refuse it.
            if let (Some(ours), Some(theirs)) = (violations(&model), violations(&again)) {
                assert_eq!(ours, theirs, "{text}");
            }
        }
    }
});
