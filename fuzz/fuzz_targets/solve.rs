//! `solve` agrees with the paper's tableau, and with the evaluator on traces that are known.
#![no_main]

use libfuzzer_sys::fuzz_target;
use secateur::{Options, Specification, TableauOptions, Verdict};
use secateur_fuzz::{Formulas, agree, brief, holds};

/// Whether the verdict is `Sat`, if there is one. The evaluator must accept its trace.
fn satisfiable(specification: &Specification, verdict: &Verdict, context: &str) -> Option<bool> {
    match verdict {
        Verdict::Sat(trace) => {
            agree(holds(specification, trace), Some(true), context);
            Some(true)
        }
        Verdict::Unsat => Some(false),
        _ => None,
    }
}

fn solve(specification: &Specification, options: &Options, context: &str) -> Option<bool> {
    let outcome = specification.solve(options).unwrap_or_else(|error| panic!("{error}\n{context}"));
    satisfiable(specification, &outcome.verdict, context)
}

fuzz_target!(|bytes: &[u8]| {
    let (mut formulas, mut options) = (Formulas::new(bytes), brief());
    (formulas.shifts, formulas.symbols) = (true, formulas.below(4) == 1);
    options.flexible_symbols = formulas.symbols && formulas.below(4) == 1;
    options.threads = 1;
    let requirements: Vec<_> = (0..=formulas.below(5)).map(|_| formulas.temporal(3)).collect();
    let instants = 1 + formulas.below(5);
    let log = formulas.log(instants);
    let (sort, flexible) = (formulas.sort, options.flexible_symbols);
    let context = |text: &str| format!("{sort}, flexible {flexible}: {text}\n{log}");

    let text = requirements.join(";\n");
    let (specification, mut growth) = (formulas.parse(&text), TableauOptions::default());
    growth.max_nodes = 150;
    let tableau = specification.explain(&growth, &options);
    let tableau = tableau.unwrap_or_else(|error| panic!("{error}\n{}", context(&text)));
    let expected = satisfiable(&specification, tableau.verdict(), &context(&text));
    agree(solve(&specification, &options, &context(&text)), expected, &context(&text));

    // With the signs that they have on the log, the requirements are satisfiable.
    let signed = |requirement: &String| {
        let alone = formulas.parse(requirement);
        let truth = holds(&alone, &alone.read_trace("log", log.as_bytes()).unwrap())?;
        Some(format!("{}({requirement});\n", if truth { "" } else { "!" }))
    };
    let length = format!("{}!X True", "X ".repeat(instants - 1));
    let text: String = requirements.iter().filter_map(signed).chain([length]).collect();
    agree(solve(&formulas.parse(&text), &options, &context(&text)), Some(true), &context(&text));
});
