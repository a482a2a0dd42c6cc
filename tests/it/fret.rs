//! FRET exports: each trap of the format against the formula that it should mean.

use secateur::{Source, Specification};
use serde_json::{Value, json};

use crate::support::{Folder, secateur};

fn requirement(reqid: &str, semantics: Value) -> Value {
    let mut all = json!({"component_name": "pump", "scope": {"type": "null"}, "condition": "null"});
    all.as_object_mut().unwrap().extend(semantics.as_object().unwrap().clone());
    json!({"reqid": reqid, "project": "plant", "fulltext": "the pump shall\nwork", "semantics": all})
}

fn variable(name: &str, role: &str, sort: &str, assignment: &str) -> Value {
    json!({"project": "plant", "component_name": "pump", "variable_name": name, "idType": role,
           "dataType": sort, "assignment": assignment, "modeRequirement": assignment})
}

/// The export is equivalent to `expected`, and so is its translation.
#[track_caller]
fn assert_means(semantics: Value, variables: &[Value], question: &str, expected: &str) {
    let export = json!({"requirements": [requirement("R-1", semantics)], "variables": variables});
    let folder = Folder::new();
    let original = folder.file("project.json", export.to_string());
    let translation = secateur(&["translate", &original]);
    assert_eq!(translation.status, 0, "{translation:?}");
    for path in [original, folder.file("project.ltlf", &translation.stdout)] {
        let run = secateur(&[question, "-t", "60", "-d", "Real", &path, "-f", expected]);
        assert_eq!(run.verdict(), ("VALID", 0), "{expected}: {run:?}\n{}", translation.stdout);
    }
}

#[test]
fn formulas_are_read_with_frets_precedence_and_spellings() {
    for (formula, expected) in [
        ("(LAST V (a | b -> c))", "G((a | b) -> c)"),
        ("(a & b => c <=> d)", "((a & b) -> c) <-> d"),
        ("(a | b xor c & d)", "(a | b) xor (c & d)"),
        ("(! x = 1 & - x ^ 2 < 0 - 0)", "x != 1 & x * x > 0"),
        ("(x - (y - 1) * 2 = 1.5e1)", "x - 2 * y = 13"),
        ("(LAST V (a -> (LAST | (X b))))", "G(a -> wX b)"),
        ("((a & (! LAST)) & (X (! a)))", "a & X !a"),
        ("(LAST V (FTP -> (a = true)))", "a"),
        ("((F[<=2] a) | (F[<2] LAST))", "F[0,2] a | F[0,1] wX False"),
        ("((G[=2] a) & (G[<0] b) & !(F[<0] c))", "G[2,2] a"),
        ("(X <b><i>a | b</i></b>) & (F[<<b><i>2</i></b>+1] c)", "X(a | b) & F[0,2] c"),
        ("((X T) & (X V (F > T_DOT_max)))", "X {T} & ({X} R {F} > {T.max})"),
        ("(_DQT_tank_SPC_2_DQT_ > absReal(minReal(x, 0)))", "{tank 2} > abs(min(x, 0))"),
        ("(LAST V (x = preReal(0.0, x) + 1))", "x = 1 & G(wnext(x) = x + 1)"),
        ("(LAST V (a = preBool(TRUE, !a)))", "a & G(a -> wX !a) & G(!a -> wX a)"),
        ("((F[0,1.5] a) & (G[<=2.5] b))", "F[0,1] a & G[0,2] b"),
        ("(F persisted(2, a))", "F(a & X a & X X a)"),
        ("(LAST V (b -> occurred(1, a)))", "G(b -> (a | Y a))"),
    ] {
        assert_means(json!({"ftExpanded": formula}), &[], "equiv", expected);
    }
}

#[test]
fn persisted_and_occurred_stay_within_the_scope_interval() {
    let scoped =
        |formula: &str| json!({"ftExpanded": formula, "scope": {"type": "in"}, "scope_mode": "m"});
    assert_means(scoped("(F (m & persisted(1, a)))"), &[], "equiv", "F(m & a & Y(m & a))");
    assert_means(scoped("(F (m & occurred(1, a)))"), &[], "equiv", "F(m & (a | Y(m & a)))");
}

#[test]
fn assignments_are_lustre() {
    let variables = [
        variable("sum", "Internal", "double", "0.0 -> if on then pre sum + x else pre sum"),
        variable("gain", "Internal", "double", "twice / 2.0"),
        variable("twice", "Internal", "double", "6.0"),
        variable("late", "Internal", "double", "1.0 -> pre (2.0 -> pre 3.0)"),
        variable("busy", "Mode", "", "not on and x <> 0.0 or on => on => x > 1.0"),
        variable("on", "Input", "boolean", ""),
        variable("unused", "Internal", "double", "{ not Lustre"),
    ];
    for (formula, follows) in [
        ("(LAST V (on & x = 2 & y = sum))", "y = 0 & G(wnext(y) = y + 2)"),
        ("(y = gain * x)", "y = 3 * x"),
        ("(LAST V (y = late))", "y = 1 & wX(y = 2 & wX G(y = 3))"),
        ("(! busy)", "on & x <= 1"),
    ] {
        assert_means(json!({"ftExpanded": formula}), &variables, "entails", follows);
    }
}

#[test]
fn labels_are_unique_and_a_draft_is_reported() {
    let formula = || json!({"ftExpanded": "a"});
    let rows = ["R {1}", "", "R {1}"].map(|reqid| requirement(reqid, formula()));
    let export = json!([rows[0], rows[1], rows[2], {"reqid": "draft", "semantics": {}}]);
    let read = Specification::read(Source::new("p.json", &export.to_string()), None).unwrap();
    assert!(read.requirements().eq(["R {1}", "#2", "R {1}#3"]));
    let [warning] = read.warnings() else { panic!("{:?}", read.warnings()) };
    assert!(warning.message().contains("`draft` has no formula"));
}

#[test]
fn a_component_must_be_chosen_where_there_are_several() {
    let valve = requirement("V", json!({"ftExpanded": "(a & !a)", "component_name": "valve"}));
    let export = json!([requirement("P", json!({"ftExpanded": "a"})), valve]);
    let folder = Folder::new();
    let path = folder.file("project.JSON", export.to_string());
    secateur(&["solve", &path]).assert_refused("pump, valve");
    secateur(&["solve", &path, "--component", "tank"]).assert_refused("no component `tank`");
    assert_eq!(secateur(&["solve", &path, "--component", "pump"]).verdict(), ("SAT", 0));
    assert_eq!(secateur(&["solve", &path, "--component", "valve"]).verdict(), ("UNSAT", 0));
}

#[test]
fn a_broken_export_is_refused_with_the_place_and_the_cause() {
    let export = |formula: &str| {
        serde_json::to_string_pretty(&[requirement("R-7", json!({"ftExpanded": formula}))]).unwrap()
    };
    let folder = Folder::new();
    for (text, cause) in [
        (export("a")[..60].to_owned(), "truncated"),
        ("[1, 2]".into(), "not an object"),
        (r#"{"name": "a package"}"#.into(), "no FRET requirements"),
        (r#"[{"reqid": "R", "semantics": {"ftExpanded": []}}]"#.into(), "not a string"),
        (export("(a & )"), "`R-7` cannot be read from `)`"),
        (export("(a & a > 1)"), "`R-7` uses `a` as a number"),
        (export(&"(".repeat(20_000)), "`R-7` is nested deeper"),
        (export("(x / 0 > 1)"), "\"reqid\": \"R-7\""),
    ] {
        secateur(&["solve", &folder.file("project.json", text)]).assert_refused(cause);
    }
}

#[test]
fn our_own_language_is_read_under_any_extension() {
    let folder = Folder::new();
    for name in ["rules.json", "rules.decl", "rules.pnml"] {
        assert_eq!(secateur(&["solve", &folder.file(name, "F p & G !p")]).verdict(), ("UNSAT", 0));
    }
}
