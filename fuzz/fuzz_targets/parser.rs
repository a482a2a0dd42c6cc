//! Any bytes are refused with a short message, or print to a text that means the same.
#![no_main]

use std::collections::HashSet;

use libfuzzer_sys::fuzz_target;
use secateur::{Sort, Source, Specification, Trace};
use secateur_fuzz::{agree, holds};
use serde_json::{Map, json};

/// Three instants of varied values. `None` if the specification needs function tables.
fn sample(specification: &Specification) -> Option<Trace> {
    let state = |instant: usize| -> Map<_, _> {
        let value = |(at, (name, sort)): (usize, (&str, Sort))| {
            let number = (at + 2) * (instant + 1) % if sort == Sort::Bool { 2 } else { 5 };
            (name.to_owned(), json!(number))
        };
        specification.variables().enumerate().map(value).collect()
    };
    let text = json!({ "states": [state(0), state(1), state(2)] }).to_string();
    specification.read_trace("sample", text.as_bytes()).ok()
}

fuzz_target!(|bytes: &[u8]| {
    let domain = [None, Some(Sort::Int), Some(Sort::Real)][bytes.len() % 3];
    let read =
        Source::from_bytes("input", bytes).and_then(|text| Specification::read(text, domain));
    let first = match read {
        Ok(first) => first,
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < 10_000 && !message.contains('\u{1b}'), "{message}");
            return;
        }
    };
    first.warnings().iter().for_each(|warning| assert!(!warning.to_string().contains('\u{1b}')));
    let reread = |text: &str| {
        Specification::parse(text, domain).unwrap_or_else(|error| panic!("{text}\n{error}"))
    };
    let printed = first.to_string();
    let second = reread(&printed);
    let variables: HashSet<_> = first.variables().collect();
    assert_eq!(variables, second.variables().collect(), "{printed}");
    assert!(second.warnings().is_empty(), "{printed}\n{}", second.warnings()[0]);
    assert_eq!(first.classify().fragments, second.classify().fragments, "{printed}");
    if let Some(trace) = sample(&first) {
        agree(holds(&first, &trace), holds(&second, &trace), &printed);
    }
    // The second reading may split a lone requirement into its conjuncts. Then nothing changes.
    let settled = second.to_string();
    assert_eq!(reread(&settled).to_string(), settled);
});
