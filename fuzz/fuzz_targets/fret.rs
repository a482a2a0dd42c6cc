//! Any bytes are refused with a short message, or give components whose translations read back
//! and mean the same.
#![no_main]

use libfuzzer_sys::fuzz_target;
use secateur::{Source, Specification, Verdict};
use secateur_fuzz::{agree, brief};

fn satisfiable(specification: &Specification) -> Option<bool> {
    match specification.solve(&brief()).unwrap().verdict {
        Verdict::Sat(_) => Some(true),
        Verdict::Unsat => Some(false),
        _ => None,
    }
}

fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("input.json", bytes) else { return };
    match Specification::read(source.clone(), None) {
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < 10_000 && !message.contains('\u{1b}'), "{message}");
        }
        Ok(component) => {
            let text = source.translate(None).unwrap();
            let again = Specification::read(Source::new("again.ltlf", &text), None).unwrap();
            agree(satisfiable(&component), satisfiable(&again), &text);
        }
    }
});
