//! Any bytes are refused with a short message, or give a net whose translation reads back and whose
//! analysis passes its own checks.
#![no_main]

use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use secateur::{Error, Options, Source, Specification};

fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::from_bytes("input.pnml", bytes) else { return };
    let translation = match source.translate(None) {
        Ok(translation) => translation,
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < 10_000 && !message.contains('\u{1b}'), "{message}");
            return;
        }
    };
    // Text in our own language is read as such, whatever its file is called.
    if !translation.starts_with("# A data Petri net") || !bytes.contains(&b'<') {
        return;
    }
    let net = Specification::read(source, None).unwrap();
    let again = Specification::parse(&translation, None).unwrap();
    assert!(net.variables().eq(again.variables()));
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(200));
    if let Err(Error::Internal(flaw)) = net.analyse(&options) {
        panic!("{flaw}");
    }
});
