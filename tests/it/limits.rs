//! Input up to the stated limits is read and printed; input beyond them is refused and quoted.

use secateur::{Sort, Source, Specification};

use crate::support::rejection;

const NESTING: usize = 50_000;

fn nested(open: &str, core: &str, close: &str, levels: usize) -> String {
    format!("{}{core}{}", open.repeat(levels), close.repeat(levels))
}

/// Each way to nest, `levels` deep.
fn deep_inputs(levels: usize) -> [String; 11] {
    let term = |open, close| format!("{} = 0", nested(open, "x", close, levels - 1));
    [
        nested("X ", "p", "", levels),
        nested("!(", "p", ")", levels),
        nested("p <-> (", "q", ")", levels),
        nested("(", "q", " U p)", levels),
        nested("(wnext(p) = ", "True", ")", levels),
        nested("exists u : Int . ", "p", "", levels),
        term("-", ""),
        term("f(", ")"),
        term("1 + (", ")"),
        term("", " % 7"),
        format!("x / {} = 0", nested("(1 / ", "2", ")", levels - 2)),
    ]
}

#[test]
fn nesting_is_read_up_to_the_limit() {
    for text in deep_inputs(NESTING) {
        let printed = Specification::parse(&text, Some(Sort::Int)).unwrap().to_string();
        assert!((NESTING..100 * NESTING).contains(&printed.len()), "{text:.40}");
    }
}

#[test]
fn deeper_nesting_is_refused() {
    for text in
        deep_inputs(NESTING + 1).into_iter().chain(["(".repeat(2_000_000), "!".repeat(2_000_000)])
    {
        let error = rejection(&text, Some(Sort::Int));
        assert!(error.message().contains("nested deeper than the limit"), "{error}");
        assert!(error.to_string().len() < 600, "{error}");
    }
}

#[test]
fn flat_chains_are_not_nesting() {
    let count = 100_000;
    for (text, requirements) in [
        (vec!["G p"; count].join(";\n"), count),
        (vec!["x > 0"; count].join(" & "), count),
        (nested("(", "p", " & q)", count - 1), count),
        (nested("p | (", "q", ")", count), 1),
        (vec!["x"; count].join(" - ") + " = 0", 1),
        (vec!["x"; count].join(" <= "), 1),
    ] {
        let specification = Specification::parse(&text, Some(Sort::Int)).unwrap();
        let labels: std::collections::HashSet<_> = specification.requirements().collect();
        assert_eq!(labels.len(), requirements, "{text:.40}");
    }
}

#[test]
fn numbers_and_windows_are_exact_up_to_their_limits() {
    let text = "x : Real;\nr: G[0,100000](1e-100000 < x & x < 7e100000);\n";
    assert_eq!(Specification::parse(text, None).unwrap().to_string(), text);
}

#[test]
fn larger_numbers_and_windows_are_refused() {
    for (text, quoted) in [
        ("x = 1e100001", "1e100001"),
        ("x = 1e-99999999999999999999", "1e-99999999999999999999"),
        ("F[0,100001] p", "F[0,100001]"),
        ("G[0,99999999999999999999] p", "G[0,99999999999999999999]"),
        (&format!("x = {}", "9".repeat(200_001)), "999 … 999"),
        (&format!("x / ({}1) = 0", "1e100000 * ".repeat(1000)), "1e100000 * 1e100000"),
    ] {
        let error = rejection(text, Some(Sort::Real));
        assert!(error.message().contains(quoted) && error.message().contains("limit"), "{error}");
    }
}

#[test]
fn an_endless_input_is_refused() {
    let error = Source::from_reader("endless", std::io::repeat(b'p')).unwrap_err().to_string();
    assert!(error.contains("`pppp") && error.contains("limit of 128 MB"), "{error}");
}
