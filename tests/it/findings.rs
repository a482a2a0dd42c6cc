//! Inputs on which a target of `fuzz/` once failed, made small.

use secateur::{Sort, Specification};

#[test]
fn a_name_that_is_a_variable_and_a_function_is_printed_undeclared() {
    let printed = Specification::parse("r: f * f(a) != 0", Some(Sort::Real)).unwrap().to_string();
    assert_eq!(printed, "a : Real;\nr: f * f(a) != 0;\n");
}
