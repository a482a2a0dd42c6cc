//! The result of quantifier elimination has the input's truth value at every point tried. The
//! evaluator, which decides quantifiers by a method of its own, is the judge.
#![no_main]

use libfuzzer_sys::fuzz_target;
use secateur::Elimination;
use secateur_fuzz::{Formulas, agree, brief, holds};

fuzz_target!(|bytes: &[u8]| {
    let mut formulas = Formulas::new(bytes);
    formulas.shifts = formulas.below(4) == 1;
    let input = formulas.quantified(5);
    let Elimination::Equivalent(result) = formulas.parse(&input).eliminate(&brief()).unwrap()
    else {
        return;
    };
    let text = result.to_string();
    assert!(!text.contains("exists") && !text.contains("forall"), "{input}\n{text}");
    result.to_specification().unwrap();
    let claim = format!("G(({input}) <-> ({text}))");
    let same = formulas.parse(&claim);
    // In a trace of one instant, both ends coincide.
    for instants in [1, 16] {
        let log = formulas.log(instants);
        let trace = same.read_trace("points", log.as_bytes()).unwrap();
        agree(holds(&same, &trace), Some(true), &format!("{}: {claim}\n{log}", formulas.sort));
    }
});
