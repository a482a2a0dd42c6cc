//! What the front end says about text: errors, warnings, and the builder's way into it.

use secateur::{Formula, Question, Sort, Specification, Term, Variable};

use crate::support::rejection;

#[test]
fn errors_give_the_place_and_the_cause() {
    for (text, line, column, cause) in [
        ("", 1, 1, "empty"),
        ("# nothing yet\n", 1, 1, "empty"),
        ("p;\nG(a & b", 2, 2, "never closed"),
        ("G(a; b", 1, 2, "never closed"),
        ("a)", 1, 2, "closes nothing"),
        ("a &", 1, 3, "the input ends"),
        ("é & ß ? b", 1, 7, "U+003F"),
        ("a\r\n&\r\r{b", 4, 1, "never closed"),
        ("{} > 0", 1, 1, "cannot be empty"),
        ("x / (1 - 1) > 0", 1, 6, "division by zero"),
        ("x / (7 % 7) > 0", 1, 6, "division by zero"),
        ("x div abs(0) > 0", 1, 7, "division by zero"),
        ("x ≡_0 y", 1, 3, "division by zero"),
        ("x div 0.5 = 0", 1, 7, "integer constant"),
        ("(x / 2) % 3 = 0", 1, 2, "need not be an integer"),
        ("x % (0.5 div 1 + 2) = 0", 1, 6, "need not be an integer"),
        ("r : Real; r ≡_2 0", 1, 11, "need not be an integer"),
        ("p(x + 0.5)", 1, 3, "need not be an integer"),
        ("r : Real; p(r)", 1, 13, "need not be an integer"),
        ("x : Int;\nx : Real", 2, 1, "declared Real here and Int"),
        ("p & p > 0", 1, 5, "a number is needed"),
        ("x : Int; G x", 1, 12, "a formula is needed"),
        ("b : Bool; b = 1", 1, 11, "a number is needed"),
        ("p(x) & f(p(x)) = 0", 1, 10, "a number is needed"),
        ("f(x) = f(x, x)", 1, 8, "2 argument(s) here and 1"),
        ("k : Int; k(x + 1) = 0", 1, 10, "declared as a variable"),
        ("min(x) = 0", 1, 1, "two arguments"),
        ("forall u : Int . F(x = u)", 1, 18, "under a quantifier"),
        ("forall u : Int . (p U x = u)", 1, 19, "under a quantifier"),
        ("forall u : Int . (next(p) | x = u)", 1, 19, "under a quantifier"),
        ("F[3,1] p", 1, 1, "empty window"),
        ("F[0,1.5] p", 1, 1, "whole numbers"),
        ("X[1,2] p", 1, 1, "not an operator"),
    ] {
        let error = rejection(text, Some(Sort::Int));
        assert!(error.message().contains(cause), "{error}");
        assert_eq!((error.line(), error.column()), (Some(line), Some(column)), "{error}");
    }
}

#[test]
fn habits_from_other_tools_get_our_spelling() {
    for (text, remedy) in [
        ("x' > x", "`next(x)` to require a next instant, or `wnext(x)`"),
        ("x’ > x", "`wnext(x)`"),
        ("X[!] p", "`X`"),
        ("WX p", "`wX`"),
        ("p & WX(p)", "`wX`"),
        ("WX(x > 0)", "`wX`"),
        ("WX !p", "`wX`"),
        ("GF p", "`G F`"),
        ("[] p", "`G`"),
        ("G [](p)", "`G`"),
        ("<> p", "`F`"),
        ("x <> 1", "`!=`"),
        ("x < 0,5", "decimal point"),
        ("G(0,5 < x)", "decimal point"),
        ("x > .5", "`0.5`"),
        ("2x > 1", "`2 * x`"),
        ("a /\\ b", "`&`"),
        ("a \\/ b", "`|`"),
        ("a and b", "`&`"),
        ("not a", "`!`"),
        ("a until b", "`U`"),
        ("a --> b", "`->`"),
        ("x =< 1", "`<=`"),
        ("x ~= 1", "`!=`"),
        ("x := 1", "`wnext(x) = x + 1`"),
        ("x^2 > 1", "product"),
        ("x² > 1", "product"),
        ("F[1..3] p", "`F[1,5] p`"),
        ("F[1:3] p", "`F[1,5] p`"),
        ("/* note */ p", "`#`"),
        ("\"a b\" > 0", "braces"),
        ("pump.on", "braces"),
        ("T > 0", "`{T}`"),
        ("x < F", "`{F}`"),
        ("x : int; x > 0", "`Int`"),
        ("a = !b", "parentheses"),
        ("exists u . u > 0", "a sort"),
    ] {
        let error = rejection(text, Some(Sort::Int));
        assert!(error.help().is_some_and(|help| help.contains(remedy)), "{error}");
    }
}

#[test]
fn a_variable_without_a_sort_is_named_with_both_remedies() {
    for text in ["speed > 0", "speed = 1", "n : Int; n = speed + n", "{speed} = -y"] {
        let error = rejection(text, None).to_string();
        assert!(
            ["`speed`", "speed : Int;", "-d Real"].iter().all(|part| error.contains(part)),
            "{error}"
        );
    }
}

#[test]
fn an_error_shows_the_line_with_a_caret() {
    let expected = "\
error: division by zero: the divisor is `0`
 --> <formula>:2:7
  |
2 | G(x / 0 > 1)
  |       ^";
    assert_eq!(rejection("x : Real;\nG(x / 0 > 1)", None).to_string(), expected);
}

#[test]
fn a_message_is_short_and_cannot_steer_a_terminal() {
    let padding = "p & ".repeat(5000);
    let error =
        rejection(&format!("{padding}{{\u{1b}[2J\u{202e}}} > 0 & {padding}p"), None).to_string();
    assert!(error.len() < 600 && error.contains(":1:20001"), "{error}");
    assert!(!error.contains(['\u{1b}', '\u{202e}']), "{error:?}");
}

fn warnings(text: &str) -> Vec<String> {
    let specification = Specification::parse(text, Some(Sort::Int)).unwrap();
    specification.warnings().iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn a_doubtful_reading_is_shown() {
    for (text, shown) in [
        ("a & b -> c", "`a & (b -> c)`"),
        ("a -> b | c", "`(a -> b) | c`"),
        ("a <-> b & c xor d", "`(a <-> b) & (c xor d)`"),
        ("a -> b -> c", "`(a -> b) -> c`"),
        ("a U b R c", "`(a U b) R c`"),
        ("exists u : Int . u > 0 & u < x", "`(exists u : Int . u > 0)`"),
        ("X(x) > x", "`X((x) > x)`"),
        ("G(Y(x) + 1 = x)", "`Y((x) + 1 = x)`"),
        ("WX(p)", "uninterpreted symbol"),
        ("r: a; r: b", "also named `r`"),
        ("x : Int", "no formula"),
    ] {
        assert!(matches!(&warnings(text)[..], [only] if only.contains(shown)), "{text}");
    }
}

#[test]
fn what_every_reader_agrees_on_gets_no_warning() {
    for text in [
        "a | b & c",
        "(a & b) -> c",
        "a & (b -> c)",
        "a -> (b -> c)",
        "(a U b) U c",
        "a U b -> c U d",
        "a U b & c",
        "u > 0 & exists u : Int . (u > 0 & u < x)",
        "(exists u : Int . u > 0) & forall u : Int . u < x",
        "exists u : Int . u > 0; u < x",
        "{WX}(x)",
        "X(p) & X((x) > 0) & X (x + 1) * 2 > 0",
    ] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn warnings_are_few_however_many_apply() {
    let shown = warnings(&"a -> b -> c;".repeat(1000));
    assert_eq!((shown.len(), shown[20].as_str()), (21, "further warnings not shown: 980"));
}

#[test]
fn two_inputs_share_declarations_and_keep_their_places() {
    let question = Question::entails("x > 0; p", "x : Real; x >= 1; p", None).unwrap();
    let expected = "x : Real;\np : Bool;\nx > 0;\np;\n{the conclusion fails}: !(x >= 1 & p);\n";
    assert_eq!(question.counterexamples().to_string(), expected);

    let second = secateur::Source::new("second", "p;\n  y > 0");
    let error = Question::equiv("a;\nb;\nc", second, None).unwrap_err().to_string();
    assert!(error.contains("second:2:3"), "{error}");
}

#[test]
fn built_formulas_keep_their_shape_whatever_the_names() {
    let (x, u) = (Variable::real("a} | {b"), Variable::real("u"));
    let p = || Formula::proposition("G");
    let below =
        Formula::forall(&u, u.now().less_than(x.prev()) | Formula::predicate("q", [-u.now()]));
    let sum = (x.now() - (x.next() - 1)) * -2 / Term::apply("abs", [x.now()]);
    let built = Specification::build([
        ("first", (p() & p()).implies(p().until(!p()).eventually_within(1, 2))),
        ("second one", below & sum.at_most(0)),
    ]);
    let expected = "\
{G} : Bool;
{a\\} | {b} : Real;
first: ({G} & {G}) -> F[1,2]({G} U !{G});
{second one}: (forall u : Real . (u < prev({a\\} | {b}) | q(-u))) & \
({a\\} | {b} - (next({a\\} | {b}) - 1)) * -2 / abs({a\\} | {b}) <= 0;
";
    assert_eq!(built.unwrap().to_string(), expected);
}

#[test]
fn built_formulas_pass_the_same_checks_as_text() {
    let (n, r) = (Variable::int("n"), Variable::real("r"));
    for (formula, cause) in [
        ((r.now() % 2).equals(0), "need not be an integer"),
        (n.now().equals(Variable::real("n").now()), "is declared"),
        (Formula::exists(&n, n.now().equals(0).always()), "under a quantifier"),
    ] {
        let error = Specification::read(formula, None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn any_text_is_refused_with_a_place_or_prints_to_a_fixed_point() {
    let pieces: Vec<_> = "x y p é {a\\}} f( min( next( wprev( ( ( ) ) 0 2 1.5 1e−3 = != < ≡_2 + - * / % \
        & | -> xor U X ! F[1,2] True ∃u:Int. u ; : , . Real real ' [ ] { } # \\ ^ ² \u{301} \n \t 😀"
        .split(' ')
        .collect();
    let mut rng = fastrand::Rng::with_seed(7);
    let mut accepted = vec!["x = 0".to_owned()];
    for _ in 0..4000 {
        let mut words: Vec<_> = accepted[rng.usize(..accepted.len())].split(' ').collect();
        let at = rng.usize(..=words.len());
        for _ in 0..rng.usize(1..4) {
            words.insert(at, pieces[rng.usize(..pieces.len())]);
        }
        let text = words.join(if rng.u8(..8) == 0 { "" } else { " " });
        let domain = [None, Some(Sort::Int), Some(Sort::Real)][rng.usize(..3)];
        match Specification::parse(&text, domain) {
            Err(error) => assert!(error.to_string().contains("--> <formula>:"), "{text}"),
            Ok(specification) => {
                let reprint = |text: &str| Specification::parse(text, domain).unwrap().to_string();
                // The first reading may split one requirement into its conjuncts.
                let printed = reprint(&specification.to_string());
                assert_eq!(reprint(&printed), printed, "{text}");
                accepted.push(text);
            }
        }
    }
    assert!(accepted.len() > 100);
}
