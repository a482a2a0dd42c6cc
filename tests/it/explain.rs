//! `secateur explain`: the paper's figures, each rule, and each form of output.

use serde_json::{Value, json};

use crate::support::{Folder, secateur};

const DRIFT: &str = "examples/paper/drift.ltlf";

fn tree(arguments: &[&str]) -> Value {
    secateur(&[&["explain", "-o", "json"], arguments].concat()).json()
}

fn nodes(tree: &Value) -> &[Value] {
    tree["nodes"].as_array().unwrap()
}

/// The values at a JSON pointer, in the nodes that have one.
fn each(tree: &Value, pointer: &str) -> Value {
    nodes(tree).iter().filter_map(|node| node.pointer(pointer)).cloned().collect()
}

/// A line for each node, indented by depth. A poised label is between underscores.
fn figure(tree: &Value) -> String {
    let (mut lines, mut stack) = (String::new(), vec![(0, 0)]);
    while let Some((id, depth)) = stack.pop() {
        let node = &nodes(tree)[id];
        let label: Vec<_> =
            node["label"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
        let (mark, rule) = (if node["poised"] == true { "_" } else { "" }, node["rule"].as_str());
        lines += &format!("\n{:depth$}{mark}{}{mark} {}", "", label.join(", "), rule.unwrap());
        let children = node["children"].as_array().unwrap().iter().rev();
        stack.extend(children.map(|child| (child.as_u64().unwrap() as usize, depth + 1)));
    }
    lines
}

#[test]
fn figure_1_and_its_three_histories() {
    let tree = tree(&[DRIFT]);
    // The paper shortens the first rejected label to `x = y`.
    let expected = "
ψ CONJUNCTION
 x < 0, y = 1, ψ1 UNTIL
  _x < 0, y = 1, x = y_ CONTRADICTION
  _x < 0, y = 1, next(y) > y, next(x) <= x, X ψ1_ STEP
   ψ1 UNTIL
    _x = y_ CONTRADICTION
    _next(y) > y, next(x) <= x, X ψ1_ STEP
     ψ1 UNTIL
      _x = y_ CONTRADICTION
      _next(y) > y, next(x) <= x, X ψ1_ PRUNE";
    assert_eq!(figure(&tree), expected);
    let after = "x < 0 & y > 1 & ℓ";
    for (id, before) in [
        (3, "∃ x₀ y₀ . (x₀ < 0 & y₀ = 1 & y > y₀ & x <= x₀ & ℓ)"),
        (6, "∃ x₁ y₁ . (x₁ < 0 & y₁ > 1 & y > y₁ & x <= x₁ & ℓ)"),
        (9, "∃ x₂ y₂ . (x₂ < 0 & y₂ > 1 & y > y₂ & x <= x₂ & ℓ)"),
    ] {
        let history = &nodes(&tree)[id]["history"];
        assert_eq!((&history["before"], &history["after"]), (&json!(before), &json!(after)));
    }
    let prune = json!({"ancestor": 6, "premise": after, "conclusion": after, "by": "lookup"});
    assert_eq!((each(&tree, "/prune"), &tree["result"]), (json!([prune]), &json!("UNSAT")));
}

#[test]
fn figure_2() {
    let tree = tree(&["examples/paper/predicate.ltlf"]);
    let expected = "
ψ UNTIL
 p(next(x)) & X !p(x) CONJUNCTION
  _p(next(x)), X !p(x)_ STEP
   _!p(x)_ CONTRADICTION
 _X ψ_ STEP
  ψ UNTIL
   p(next(x)) & X !p(x) CONJUNCTION
    _p(next(x)), X !p(x)_ STEP
     _!p(x)_ CONTRADICTION
   _X ψ_ PRUNE";
    assert_eq!(figure(&tree), expected);
    let prune = json!({"ancestor": 3, "premise": "True", "conclusion": "True", "by": "lookup"});
    assert_eq!(each(&tree, "/prune"), json!([prune]));
    assert_eq!(each(&tree, "/clash"), json!([["p(x₁)", "!p(x₁)"], ["p(x₂)", "!p(x₂)"]]));
}

#[test]
fn the_other_rules() {
    let release = "
ψ CONJUNCTION
 a R b, !b RELEASE
  _a, b, !b_ CONTRADICTION
  _b, !b, wX(a R b)_ CONTRADICTION";
    let disjunction = "
ψ DISJUNCTION
 _a, !a_ CONTRADICTION
 G b RELEASE
  _b, wX G b_ EMPTY";
    let past = "
ψ CONJUNCTION
 !p, X Y p FORECAST
  _!p, p, X Y p, [p]_ CONTRADICTION
  _!p, X Y p_ STEP
   Y p YESTERDAY";
    for (text, expected) in
        [("(a R b) & !b", release), ("a & !a | G b", disjunction), ("!p & X Y p", past)]
    {
        assert_eq!(figure(&tree(&["-f", text])), expected);
    }
}

#[test]
fn a_prune_says_what_settled_it() {
    for (text, by) in [
        ("x : Real; x > 0 & (next(x) > x U x < 0)", "lookup"),
        ("x : Real; x > 0 & (next(x) > x + 1 U x < 0)", "lp"),
        ("x : Int; x % 2 = 0 & (next(x) = 2 * x U x = 1)", "cases"),
        (
            "x : Int; G(p(x) & wnext(x) = f(x)) & X(x = 0) & F(q & !q) & G(wnext(x) = x)",
            "embedding",
        ),
    ] {
        let tree = tree(&["-f", text]);
        assert_eq!(
            (&each(&tree, "/prune/by")[0], &tree["result"]),
            (&json!(by), &json!("UNSAT")),
            "{text}"
        );
    }
}

#[test]
fn histories_read_as_in_the_paper() {
    for (text, after) in [
        ("x : Real; x = 0 & wnext(x) > x & X p", "ℓ -> x > 0"),
        ("x : Real; wnext(x) > x & wnext(x) < x", "!ℓ"),
        ("x : Real; x = 0 & abs(next(x) - x) > 1", "(x < -1 | x > 1) & ℓ"),
        ("x : Int; exists k : Int . next(x) = 6 * k + 1", "x % 6 = 1 & ℓ"),
        ("x : Int; x > 0 & X(x < prev(x))", "ℓ -> prev(x) >= 1"),
        ("x : Int; p(x) & next(x) > x", "∃ u1 . (x > u1 & p(u1) & ℓ)"),
        ("ℓ, u : Int; p(u) & next(ℓ) > u", "∃ u'1 . (ℓ > u'1 & p(u'1) & ℓ')"),
    ] {
        assert_eq!(each(&tree(&["-f", text]), "/history/after")[0], after, "{text}");
    }
}

#[test]
fn a_clash_has_nothing_to_spare() {
    let tree =
        tree(&["-d", "Real", "-f", "next(x) > 5 & next(y) = 2 & X(z > 0 & x < z & z < 3 & p)"]);
    assert_eq!(each(&tree, "/clash"), json!([["x₁ > 5", "x₁ < z₁", "z₁ < 3"]]));
}

#[test]
fn the_ends_of_a_trace_are_named() {
    let first = tree(&["-d", "Int", "-f", "x > prev(x)"]);
    assert_eq!(each(&first, "/clash"), json!([["x > prev(x) at the first instant"]]));
    let weak = tree(&["-d", "Int", "-f", "x > wprev(x)"]);
    assert_eq!(each(&weak, "/history/before"), json!(["ℓ -> ∃ x₀ . (True & prev(x) = x₀)"]));
    let last = tree(&["-d", "Int", "-f", "wnext(x) > x & wnext(x) < x & X p"]);
    assert_eq!(each(&last, "/clash"), json!([["there is no instant 1"]]));
}

#[test]
fn without_prune_the_branch_grows_until_a_limit_cuts_it() {
    let cut = secateur(&["explain", "--no-prune", "--max-nodes", "40", DRIFT]);
    assert!(
        cut.stdout.ends_with("cut at the node limit (40 nodes).\nUNKNOWN\n") && cut.status == 3
    );
    assert!(cut.stdout.contains("poised at instant 12") && !cut.stdout.contains("✂"));
    for (limit, reason, size) in
        [(["--max-nodes", "7"], "node-limit", 7), (["-k", "3"], "bound", 13)]
    {
        let tree = tree(&[&["--no-prune", DRIFT], &limit[..]].concat());
        assert_eq!((&tree["reason"], nodes(&tree).len()), (&json!(reason), size));
        assert_eq!(
            (&tree["decidable"], &nodes(&tree)[size - 1]["rule"]),
            (&json!(false), &Value::Null)
        );
    }
    let endless = tree(&["--max-nodes", "99999999", "-t", "0.2", "examples/counter.ltlf"]);
    assert_eq!(endless["reason"], "timeout");
}

#[test]
fn an_endless_branch_does_not_starve_an_accepted_one() {
    let text = "n : Int; n = 0 & ((next(n) = n + 1 U n < 0) | X X X(n = 7))";
    let tree = tree(&["-f", text]);
    assert_eq!((&tree["result"], &tree["model"]["states"][3]), (&json!("SAT"), &json!({"n": "7"})));
}

#[test]
fn what_has_no_exact_history_is_unknown() {
    for (text, reason, culprit) in [
        ("x * y = 2", "nonlinear", "x * y"),
        ("G(1 / x > 0)", "nonlinear", "1 / x"),
        ("forall u : Real . p(u)", "quantifier", "forall u : Real . p(u)"),
    ] {
        let tree = tree(&["-d", "Real", "-f", text]);
        assert_eq!((&tree["reason"], &tree["culprit"]), (&json!(reason), &json!(culprit)));
    }
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    let (html, dot) = (folder.path("page.html"), folder.path("tree.dot"));
    let text = "{</script><script>} & X {a\"b\\N&lt;\u{1b}[2J}";
    let run = secateur(&["explain", "--html", &html, "--dot", &dot, "-f", text]);
    assert!(run.status == 0 && !run.stdout.contains('\u{1b}'), "{run:?}");
    let page = std::fs::read_to_string(html).unwrap();
    assert_eq!((page.matches("<script").count(), page.matches("</script").count()), (2, 2));
    assert!(page.contains(r"{\u003c/script>\u003cscript>}"));
    assert!(std::fs::read_to_string(dot).unwrap().contains(r#"{a\"b\\\\N&amp;lt;\\1b;[2J}"#));
}

#[test]
fn dot_has_every_edge_and_the_prune() {
    let folder = Folder::new();
    let path = folder.path("tree.dot");
    assert!(secateur(&["explain", "--dot", &path, DRIFT]).stdout.ends_with("\nUNSAT\n"));
    let dot = std::fs::read_to_string(path).unwrap();
    assert_eq!((dot.matches(" -> n").count(), dot.matches("peripheries=2").count()), (10, 6));
    assert!(dot.contains("n9 -> n6 [label=\" PRUNE\", style=dashed"));
}

#[test]
fn an_output_never_replaces_the_input_or_the_other_output() {
    let folder = Folder::new();
    let (input, output) = (folder.file("rules.ltlf", "F p"), folder.path("out"));
    secateur(&["explain", &input, "--html", &input]).assert_refused("is an input");
    secateur(&["explain", &input, "--html", &output, "--dot", &output]).assert_refused("same file");
    secateur(&["explain", "-f", "F (", "--dot", &input]).assert_refused("error");
    assert_eq!(std::fs::read_to_string(input).unwrap(), "F p");
}
