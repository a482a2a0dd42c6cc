//! Any bytes, as XES or as CSV with cases, are refused with a short message or give counts that
//! agree with one another.
#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use secateur::{LogOptions, Options, Source, Specification};

static SPECIFICATIONS: LazyLock<[Specification; 2]> = LazyLock::new(|| {
    let rules = "price : Real; time : Int; G(wnext(time) >= time); F(price > 100)";
    let model = include_str!("../../examples/processes/repairs.decl");
    [Source::new("rules.ltlf", rules), Source::new("repairs.decl", model)]
        .map(|source| Specification::read(source, None).unwrap())
});

fuzz_target!(|bytes: &[u8]| {
    let mut format = LogOptions::default();
    format.case = Some("job".into());
    format.carry_forward = bytes.len() % 2 == 1;
    for specification in &*SPECIFICATIONS {
        match specification.check_log("input", Cursor::new(bytes), &format, &Options::default()) {
            Err(error) => {
                let message = error.to_string();
                assert!(message.len() < 10_000 && !message.contains('\u{1b}'), "{message}");
            }
            Ok(check) => {
                assert!(check.violating_cases + check.undefined_cases <= check.cases);
                assert!(check.cases <= check.events);
                for each in &check.requirements {
                    assert!(each.violated <= check.violating_cases);
                    assert_eq!(each.violated, each.violations.len());
                }
            }
        }
    }
});
