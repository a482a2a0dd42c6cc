//! The forms that a net may take, and the errors for those that it may not.

use secateur::{Error, Source, Specification};

use super::{pnml, read, report, summary};

fn translation(text: &str) -> String {
    Source::new("net.pnml", text).translate(None).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn plain() -> String {
    pnml(&["Integer x", "Boolean b", "String s"], &[("t", "x' > x", "i", "o")])
}

const ARC: &str = r#"<arc source="i" target="t"/>"#;

fn with_arc(labels: &str) -> String {
    plain().replace(ARC, &format!(r#"<arc source="i" target="t">{labels}</arc>"#))
}

/// Asserts the cause of the error, and the text that its place points at.
#[track_caller]
fn assert_refused(text: &str, cause: &str, at: &str) {
    let Err(Error::Input(error)) = Specification::read(Source::new("net.pnml", text), None) else {
        panic!("accepted: {text:.2000}");
    };
    assert!(error.message().contains(cause), "{error}");
    let line = text.lines().nth(error.line().unwrap() - 1).unwrap();
    let rest: String = line.chars().skip(error.column().unwrap() - 1).collect();
    assert!(rest.starts_with(at), "{error}");
}

#[test]
fn other_spellings_give_the_same_net() {
    let expected = translation(&plain());
    for (from, to) in [
        ("<pnml>", "\u{feff}<?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE pnml><pnml>"),
        (
            "<pnml>",
            "\n <?xml version='1.0'?><pnml xmlns='http://www.pnml.org/version-2009/grammar/pnml'>",
        ),
        ("\n", "\r\n"),
        ("x' > x", " (x_w &gt;&#10;x_r) "),
        ("Integer", "java.lang.Long"),
        ("<initialMarking><text>1</text></initialMarking>", "<initialMarking tokens='1'/>"),
        ("<text>1</text>", "<graphics/><text> <![CDATA[1]]> </text>"),
        (
            ARC,
            "<arc source='i' target='t'><name><text>1</text></name><arctype><text>normal</text></arctype></arc>",
        ),
        (
            ARC,
            "<page id='inner'><referencePlace id='r2' ref='r1'/><referencePlace id='r1' ref='i'/>\
             <referenceTransition id='r3' ref='t'/><arc source='r2' target='r3'/></page>",
        ),
        (ARC, "<arc source='i' target='t'/><toolspecific tool='x'><place id='no'/></toolspecific>"),
        (
            "</page>",
            "</page><finalmarkings><marking><place idref='o'><text>0</text></place></marking></finalmarkings>",
        ),
        (
            "<finalMarking><text>1</text></finalMarking></place>",
            "</place><finalmarkings><marking><place idref='o'><text>1</text></place></marking></finalmarkings>",
        ),
    ] {
        let text = plain().replace(from, to);
        assert_eq!(translation(&text), expected, "{to}");
        assert!(read(&text).warnings().is_empty(), "{to}");
    }
}

#[test]
fn a_weight_has_several_homes() {
    let doubled = translation(&plain().replace(ARC, &ARC.repeat(2)));
    assert!(doubled.contains("i >= 2 & next(i) = i - 2"), "{doubled}");
    for label in ["name", "weight", "inscription"] {
        assert_eq!(translation(&with_arc(&format!("<{label}><text>2</text></{label}>"))), doubled);
    }
    let both = "<name><text>7</text></name><inscription><text>2</text></inscription>";
    assert_eq!(translation(&with_arc(both)), doubled);
}

#[test]
fn guards_have_the_precedence_of_java() {
    for (guard, meaning) in [
        ("b || x > 1 && !b_w", "(b | (x > 1 & !X b))"),
        ("x - (x' - 1) * 2 >= -1.5E1", "x - ((next(x) - 1) * 2) >= -15"),
        ("x < 1 == b", "(x < 1 <-> b)"),
        ("b == False && b' != FALSE", "!b & X b"),
        (r#"s' != "a \"b\"""#, r#"next(s) != {"a "b""}"#),
    ] {
        let text = pnml(&["Integer x", "Boolean b", "String s"], &[("t", guard, "", "")]);
        assert!(translation(&text).contains(&format!("-> ({meaning}))")), "{}", translation(&text));
        assert!(read(&text).warnings().is_empty(), "{guard}");
    }
}

#[test]
fn a_variable_that_is_written_and_left_free_takes_any_value() {
    let net = pnml(&["Integer x"], &[("a", "", "i", "p"), ("b", "x == 0", "p", "o")]);
    let access =
        |how: &str| net.replace("guard=\"\"/>", &format!("><{how}>x</{how}></transition>"));
    assert_eq!(summary(&report(&access("readVariable"))), "");
    assert_eq!(summary(&report(&access("writeVariable"))), "stuck");
    let started = net.replace("type=\"Integer\"", "type=\"Integer\" initialValue=\"2\"");
    assert_eq!(summary(&report(&started)), "stuck, dead b");
}

#[test]
fn final_markings_are_alternatives() {
    let net = pnml(&[], &[("a", "", "i", "p"), ("b", "", "i", "q")]);
    let marking =
        |place| format!("<marking><place idref='{place}'><text>1</text></place></marking>");
    let list = format!("</place><finalmarkings>{}{}</finalmarkings>", marking("p"), marking("q"));
    let net = net.replace("<finalMarking><text>1</text></finalMarking></place>", &list);
    assert_eq!(report(&net).sound, Some(true));
}

#[test]
fn names_that_clash_or_look_like_syntax_stay_apart() {
    let names = ["X", "fired", "o", "a}b\\", "none", "i", "x", "x", "if", "1 + 1"];
    let mut text = pnml(&["Real x", "Real i", "Real final"], &[("t", "i' > x + final", "i", "o")]);
    for (at, name) in names.iter().enumerate() {
        let name = format!("<name><text>{name}</text></name>");
        let more =
            format!("<place id='p{at}'>{name}</place><transition id='u{at}'>{name}</transition>");
        text = text.replace("<variables>", &(more + "<variables>"));
    }
    assert_eq!(report(&text).sound, Some(true));
    assert_eq!(Specification::parse(&translation(&text), None).unwrap().variables().len(), 16);
}

#[test]
fn what_is_passed_over_earns_a_warning() {
    for (text, cause) in [
        (with_arc("<delay>3</delay>"), "`delay` of `arc` is ignored"),
        (with_arc("<name><text>to t</text></name>"), "its weight as 1"),
        (plain().replace("type=\"String\"", "type=\"String\" maxValue=\"9\""), "only a number"),
        (plain().replace("<finalMarking><text>1</text></finalMarking>", ""), "one token in `o`"),
    ] {
        assert_eq!(translation(&text), translation(&plain()));
        let net = read(&text);
        assert!(
            matches!(net.warnings(), [only] if only.message().contains(cause)),
            "{:?}",
            net.warnings()
        );
    }
}

#[test]
fn errors_in_guards_point_at_their_cause() {
    for (guard, cause, at) in [
        ("x < 1 && y > 2", "not a declared variable", "y > 2"),
        ("x < 1 && x = 2", "needs an operator", "= 2"),
        ("x < 0,5", "not a number", "0,5"),
        ("x % 2 == 0", "needs an operator", "% 2"),
        ("(x < 1", "ends where it needs `)`", "\"/>"),
        ("b && s < \"é\"", "orders a string", "s &lt;"),
        ("s == \"é\" && x == b", "compares a number and a condition", "x == b"),
        ("b && x + 1", "not a condition", "x + 1"),
        ("x / (1 - 1) > 0", "divides by zero", "x / "),
        ("x > 1e401", "limit of 400 digits", "1e401"),
        (&format!("{}b", "!".repeat(1001)), "limit of 1000", "!b"),
    ] {
        assert_refused(
            &pnml(&["Integer x", "Boolean b", "String s"], &[("t", guard, "i", "o")]),
            cause,
            at,
        );
    }
    let deepest = format!("{}b{}", "(!".repeat(500), ")".repeat(500));
    assert_eq!(
        summary(&report(&pnml(&["Boolean b"], &[("t", &deepest, "i", "o")]))),
        "stuck, dead t"
    );
}

#[test]
fn errors_in_the_structure_point_at_their_cause() {
    let attributes: String = (0..101).map(|at| format!(" a{at}=''")).collect();
    for (from, to, cause, at) in [
        ("</page>", "</pgae>", "not well-formed", "</pgae>"),
        ("x' > x", "x' < x", "not well-formed", "< x"),
        ("</net></pnml>", "", "not well-formed", ""),
        ("<pnml>", "<!DOCTYPE a [<!ENTITY e 'e'>]><pnml>", "entity declarations", "<!ENTITY"),
        (
            "<pnml>",
            "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><pnml>",
            "entity declarations",
            "<!ENTITY",
        ),
        ("<pnml>", &format!("<pnml{attributes}>"), "limit of 100", "<pnml"),
        ("pnml>", "log>", "not a Petri net", "<log"),
        ("</net>", "</net><net id='two'/>", "second `net`", "<net id='two'"),
        ("target=\"t\"", "target=\"u\"", "not the id of", "u\""),
        ("target=\"t\"", "target=\"o\"", "join a place and a transition", "<arc"),
        ("target=\"t\"", "target=\"t\" type=\"reset\"", "`reset` arcs", "reset"),
        ("id=\"t\"", "id=\"o\"", "id of two", "o\""),
        ("id=\"t\"", "", "has no `id`", "<transition"),
        (
            "<place id=\"o\">",
            "<place id=\"o\"><capacity>1</capacity>",
            "not supported",
            "<capacity",
        ),
        ("<place id=\"o\">", "<place color=\"Item\" id=\"o\">", "not supported", "color"),
        (ARC, "<referencePlace id='r' ref='r'/>", "does not lead to", "r' ref"),
        (ARC, "<referencePlace id='r' ref='t'/>", "other kind", "r' ref"),
        ("<initialMarking><text>1", "<initialMarking><text>-1", "number of tokens", "<text>-1"),
        ("\"String\"", "\"java.util.List\"", "not a supported type", "java"),
        ("<name>b<", "<name>x<", "two variables", "<name>x"),
        ("\"Integer\"", "\"Integer\" minValue='0.2' maxValue='0.8'", "no value between", "<name>x"),
        (
            "<finalMarking><text>1</text></finalMarking></place>",
            "</place><place id='p'/>",
            "no final marking",
            "<net",
        ),
    ] {
        assert_refused(&plain().replace(from, to), cause, at);
    }
    assert_refused(
        &with_arc("<arctype><text>inhibitor</text></arctype>"),
        "`inhibitor` arcs",
        "<text>inhibitor",
    );
    assert_refused(
        &with_arc("<inscription><text>0</text></inscription>"),
        "positive weight",
        "<text>0",
    );
    assert_refused(&with_arc("<name><text>1.5</text></name>"), "number of tokens", "<text>1.5");
}
