//! `secateur check`: verdicts, the account of a violation, and logs as people save them.

use serde_json::json;

use crate::support::{Folder, Run, secateur, secateur_with_input};

fn check(formula: &str, trace: impl AsRef<[u8]>) -> Run {
    secateur_with_input(&["check", "-f", formula, "-t", "-"], trace.as_ref())
}

const TANK: &str = "level : Real;
starts: level = 0;
fills: G(open -> wnext(level) > level);
bounded: G(0 <= level & level <= 10);
ends: F !open";

#[test]
fn each_violated_requirement_is_named_with_its_first_instant() {
    assert_eq!(check(TANK, "level,open\n0,1\n2.5,0\n").verdict(), ("TRUE", 0));
    let run = check(TANK, "time,level,open\n9:00,0,1\n9:01,12.5,1\n9:02,11,1\n9:03,11,1\n");
    let expected = "\
FALSE
fills is violated at instant 1: G(open -> wnext(level) > level)
  false there: open -> wnext(level) > level
  level = 12.5, next(level) = 11, open = true
bounded is violated at instant 1: G(0 <= level & level <= 10)
  false there: level <= 10
  level = 12.5
ends is violated: F !open
";
    assert_eq!((run.stdout.as_str(), run.status), (expected, 1));
}

#[test]
fn json_has_the_same_account_with_exact_values() {
    let arguments = ["check", "-o", "json", "-f", "x : Real;\nG(wprev(x) <= x)", "-t", "-"];
    let expected = json!({"result": "FALSE", "size": 3, "violations": [{
        "requirement": "line 2", "text": "G(wprev(x) <= x)", "instant": 2, "part": "wprev(x) <= x",
        "values": [
            {"variable": "x", "instant": 1, "value": "1/3"},
            {"variable": "x", "instant": 2, "value": "3/10"},
        ],
    }]});
    assert_eq!(secateur_with_input(&arguments, b"x\n0\n1/3\n0.3").json(), expected);
    let holding = secateur_with_input(&arguments, b"x\n0").json();
    assert_eq!(holding, json!({"result": "TRUE", "size": 1, "violations": []}));
}

#[test]
fn the_offending_instant_is_found_under_each_operator() {
    let log = "a,b\n1,0\n1,0\n0,0\n1,1\n";
    for (formula, instant) in [
        ("G a", Some(2)),
        ("!F b", Some(3)),
        ("a U b", Some(2)),
        ("a W b", Some(2)),
        ("b R a", Some(2)),
        ("X X a", Some(2)),
        ("G[1,2] a", Some(2)),
        ("a -> G !b", Some(3)),
        ("G(b -> X a)", Some(3)),
        ("G(b -> H a)", Some(3)),
        ("r: G !b & G a", Some(2)),
        ("F(b & !a)", None),
        ("G a | G !b", None),
    ] {
        let arguments = ["check", "-o", "json", "-f", formula, "-t", "-"];
        let report = secateur_with_input(&arguments, log.as_bytes()).json();
        assert_eq!(report["violations"][0]["instant"], json!(instant), "{formula}");
        assert_eq!(report["result"], "FALSE", "{formula}");
    }
}

#[test]
fn a_division_by_zero_is_unknown_only_if_it_matters() {
    let run = check("x : Real; ratio: G(1 / x > 0)", "x\n1\n0\n");
    assert_eq!(run.verdict(), ("UNKNOWN", 3));
    assert!(run.stdout.contains("ratio is undefined at instant 1"), "{run:?}");
    assert_eq!(check("x : Real; G(x = 0 | 1 / x > 0)", "x\n1\n0\n").verdict(), ("TRUE", 0));
}

/// True of exactly one trace.
const PINNED: &str = "débit : Real; n : Int;
débit = 1234.5 & n = -2 & on & X(débit = -0.25 & n = 1000 & !on & !X True)";

#[test]
fn logs_are_read_as_spreadsheets_save_them() {
    let plain = "débit,n,on\n1234.5,-2,true\n-0.25,1000,false\n";
    let texts = [
        plain,
        "débit;n;on\n1234,5;-2;WAHR\n-0,25;1000;FALSCH\n",
        "sep=;\ndébit;n;on\n1.234,5;-2;1\n-0,25;1 000;0",
        "débit\tn\ton\n1234,5\t\u{2212}2\tTRUE\n-.25\t1e3\tFalse\n",
        "débit,n,on\n\"1,234.50\",-2.0,yes\n-1/4,1E+03,no\n",
        " ON , N\u{a0}, Débit \n 1 , -2 , 1234.5 \n 0 , +1000 , -0.25 \n",
        "\"débit\", \"n\", \"on\"\n\"1234.5\", \"-2\", \"1\"\n\"-0.25\", \"1000\", \"0\"\n",
        "Pump test, run 4\n,,\n\ndébit,n,on\n1234.5,-2,1\n\n,,\n-0.25,1000,0\n,,\n\n",
        ",note,on,n,débit,\n0,\"a, b\nc\",1,-2,1234.5,\n1,,0,1000,-0.25,\n",
        "{débit}|{n}|{on}\n1234.5|-2|1\n-0.25|1000|0\n",
        "débit,n,on\n\"1,234.5\",-2,1\n-0.25,\"1,000\",0\n",
        "débit;n;on\n1234,5;-2;1\n-0,25;1.000;0\n",
        "débit,n,on\nm³/h,,-\n1234.5,-2,1\n-0.25,1000,0\n",
        "débit,n,on\n[furlongs],[1],\n1234.5,-2,1\n-0.25,1000,0\n",
        "t,débit,n,on\ns,-,-,\n0,1234.5,-2,1\n1,-0.25,1000,0\n",
        &format!("\u{feff}{plain}"),
        &plain.replace('\n', "\r\n"),
        &plain.replace('\n', "\r"),
        &plain.replace('é', "e\u{301}"),
    ];
    let encoded: [Vec<u8>; 3] = [
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plain.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        plain.chars().map(|c| c as u8).collect(),
    ];
    for log in texts.map(Vec::from).into_iter().chain(encoded) {
        let run = check(PINNED, &log);
        assert_eq!(run.verdict(), ("TRUE", 0), "{}: {run:?}", String::from_utf8_lossy(&log));
    }
}

#[test]
fn nothing_in_a_log_is_guessed() {
    for (log, cause) in [
        ("", "empty"),
        ("x,n,p\n", "empty"),
        ("x,p\n1,1", "row 1: the column `n` is missing"),
        ("x,n,p,x\n1,1,1,1", "columns 1 and 4 are both `x`"),
        ("x,n,p\n1,1,1\n\n1,,1", "row 4, column 2 (`n`): the cell is empty"),
        ("x,n,p\n1,1,1\n1,1", "row 3, column 3 (`p`): the cell is empty"),
        ("x,n,p\nNaN,1,1", "row 2, column 1 (`x`): `NaN` is not a number"),
        ("x,n,p\n1,1.5,1", "row 2, column 2 (`n`): `1.5` is not an integer"),
        ("x,n,p\n0.5,1.400,1", "if the separator sets off thousands"),
        ("x,n,p\n1,\"1,200\",1", "row 2, column 2 (`n`): `1,200` is ambiguous"),
        ("x,n,p\nabc,def,ghi\n1,1,1", "row 2, column 1 (`x`): `abc` is not a number"),
        ("x,n,p\nm,1,1\n1,1,1", "row 2, column 1 (`x`): `m` is not a number"),
        ("x,n,p\n1,1,1\nm,s,-", "row 3, column 1 (`x`): `m` is not a number"),
        ("x;n;p\n1;1;1\n01.05.2024;1;1", "`01.05.2024` is a date, and the first value is a number"),
        ("x,n,p\n01/02/2024,1,1", "`01/02/2024` is ambiguous"),
        ("x,n,p\n2023-02-29,1,1", "`2023-02-29` is not a number"),
        ("x,n,p\n1,1,2", "row 2, column 3 (`p`): `2` is not a truth value"),
        ("x,n,p\n\"1,234\",1,1", "row 2, column 1 (`x`): `1,234` is ambiguous"),
        ("x;n;p\n1.234;1;1", "row 2, column 1 (`x`): `1.234` is ambiguous"),
        ("x;n;p\n1;1,000;1", "row 2, column 2 (`n`): `1,000` is ambiguous"),
        ("x\tn\tp\n0,5\t1\t1\n1.234\t1\t1", "row 3, column 1 (`x`): `1.234` is ambiguous"),
        ("x,n,p\n0,5,1,1", "row 2, column 4: the row has more cells"),
        ("x,n,p,note\n1,1,1,\"open\n2,2,0,", "row 2: a quote opens here"),
        ("PK\u{3}\u{4}", "Excel"),
    ] {
        check("x : Real; n : Int; p", log).assert_refused(cause);
    }
}

#[test]
fn a_number_anywhere_in_the_file_settles_a_separator() {
    let pinned = "n : Int; n = 1200 & next(n) = 7";
    for log in [
        "n,price\n\"1,200\",3\n7,\"1,100.25\"\n",
        "n;price\n1.200;3\n7;1.100,25\n",
        "n\tprice\n1,200\t1,100.25\n7\t3\n",
    ] {
        assert_eq!(check(pinned, log).verdict(), ("TRUE", 0), "{log}");
        let with_price = format!("{pinned} & F(price = 1100.25); price : Real");
        assert_eq!(check(&with_price, log).verdict(), ("TRUE", 0), "{log}");
    }
    let real = "x : Real; x = 1200 & next(x) = 1100.25";
    assert_eq!(check(real, "x;y\n1,200;\n1,100.25;\n").verdict(), ("TRUE", 0));
    check(pinned, "n;a;b\n1,200;1,100.25;1.100,25\n7;;\n").assert_refused("is ambiguous");
}

#[test]
fn timestamps_are_seconds_since_1970() {
    // 2024-03-14 15:09:26 UTC.
    let second = 1_710_428_966;
    for (stamp, offset) in [
        ("2024-03-14T15:09:26Z", "0"),
        ("2024-03-14T16:09:26.250+01:00", "0.25"),
        ("2024-03-14 10:09:26-0500", "0"),
        ("2024-03-14 15:09:26,5", "0.5"),
        ("2024-03-14 17:09:26 +02:00", "0"),
        ("2024-03-14 15:09:26 UTC", "0"),
        ("2024-03-14", "-54566"),
        ("2024/03/14 15:09:26.000", "0"),
        ("14.03.2024 15:09", "-26"),
        ("14.3.24 15:09:26", "0"),
        ("14/03/2024 15:09:26", "0"),
        ("14-03-2024 15:09:26", "0"),
        ("3/14/2024 3:09:26 PM", "0"),
        ("3/14/24 3:09 pm", "-26"),
        ("14-Mar-2024 15:09:26", "0"),
        ("March 14, 2024, 3:09:26\u{202f}PM", "0"),
        ("Thu, 14 Mar 2024 16:09:26 +0100", "0"),
        ("9:00:01.5", "32401.5 - 1710428966"),
    ] {
        let run = check(&format!("t : Real; t = {second} + {offset}"), format!("t;u\n{stamp};\n"));
        assert_eq!(run.verdict(), ("TRUE", 0), "{stamp}: {run:?}");
    }
    let before_1970 = check("t : Real; t = -0.5", "t\n1969-12-31T23:59:59.5Z");
    assert_eq!(before_1970.verdict(), ("TRUE", 0));
}

#[test]
fn the_order_of_day_and_month_is_shown_by_other_dates_or_given() {
    let days = |count| format!("t : Int; next(t) - t = {count} * 86400");
    assert_eq!(check(&days(1), "t\n01/02/2023\n02/02/2023\n13/02/2023").verdict(), ("TRUE", 0));
    assert_eq!(check(&days(31), "t\n01/02/2023\n02/02/2023\n02/13/2023").verdict(), ("TRUE", 0));
    check(&days(1), "t\n01/02/2023\n13/02/2023\n02/13/2023").assert_refused("--dates");
    let given = ["check", "-f", &days(31), "-t", "-", "--dates", "month-first"];
    assert_eq!(secateur_with_input(&given, b"t\n01/02/2023\n02/02/2023").verdict(), ("TRUE", 0));
    secateur_with_input(&given, b"t\n13/02/2023").assert_refused("no date in the order");
}

#[test]
fn an_empty_cell_is_read_only_where_its_meaning_is_given() {
    let carried = ["check", "-f", "x : Int; X(x = 4 & X(x = 5))", "-t", "-", "--carry-forward"];
    assert_eq!(secateur_with_input(&carried, b"x,y\n4,\n,1\n5,").verdict(), ("TRUE", 0));
    secateur_with_input(&carried, b"x,y\n,1\n4,").assert_refused("row 2, column 1");
    let asked = "x : Int; {has x} & X(!{has x} & X(!{has x} & X {has x}))";
    assert_eq!(check(asked, "x,y\n4,\n,1\nNaN,1\n0,").verdict(), ("TRUE", 0));
}

#[test]
fn json_of_solve_and_of_black_is_read() {
    let ours = json!({"result": "SAT", "model": {"size": 2,
        "states": [{"x": "-1/2", "sold": "false"}, {"x": 0.1, "sold": true, "other": "?"}],
        "functions": {"f": {"entries": [{"args": ["1/10"], "value": "7"}], "default": "0"}}}});
    let formula = "x : Real; x = -0.5 & f(x) = 0 & X(sold & f(x) = 7)";
    assert_eq!(check(formula, ours.to_string()).verdict(), ("TRUE", 0));
    let black = json!({"result": "SAT", "k": 1, "model": {"size": "2.0",
        "states": [{"a": "true", "{b c}": "undef"}, {"a": "undef", "{b c}": "true"}]}});
    assert_eq!(check("a U {b c}", black.to_string()).verdict(), ("TRUE", 0));
    assert_eq!(check("G {b c} | !a", black.to_string()).verdict(), ("FALSE", 1));
}

#[test]
fn json_that_is_no_finite_trace_is_refused() {
    for (trace, cause) in [
        (r#"{"result": "UNSAT"}"#, "its result is UNSAT"),
        (r#"{"model": {"loop": 0, "states": [{"x": "1"}]}}"#, "--finite"),
        (r#"{"model": {"states": []}}"#, "empty"),
        (r#"{"model": {"size": 2, "states": [{"x": "1"}]}}"#, "size is 2"),
        (r#"{"states": [{"x": "1"}, {}]}"#, "state 1, variable `x`: the value is missing"),
        (r#"{"states": [{"x": "1", "x": "2"}]}"#, "given twice"),
        (r#"{"states": [{"x": "1"}]}"#, "function `f`: its table is missing"),
        (r#"{"states": [{"x": "1""#, "line 1"),
    ] {
        check("x : Int; f(x) = 0", trace).assert_refused(cause);
    }
}

#[test]
fn a_trace_that_cannot_be_opened_is_named() {
    let folder = Folder::new();
    for (path, cause) in [(folder.path("no such.csv"), "no such.csv"), (folder.path(""), "folder")]
    {
        secateur(&["check", "-f", "p", "-t", &path]).assert_refused(cause);
    }
    let log = folder.file("run 4.csv", "p\n?\n");
    secateur(&["check", "-f", "p", "-t", &log]).assert_refused("run 4.csv");
    secateur(&["check", "-", "-t", "-"]).assert_refused("cannot both");
}

#[test]
fn a_long_log_is_checked_to_its_last_row() {
    let rows = 200_000;
    let log: String = (0..rows).map(|n| format!("{n},{}\n", u8::from(n % 1000 == 0))).collect();
    let rules = "n : Int; G(wnext(n) = n + 1); G O tick; G F[0,100000](n >= 0); G(n >= 0 U tick)";
    let run = check(rules, format!("n,tick\n{log}"));
    assert!(
        run.stdout.starts_with("FALSE\nline 1, column 64 is violated at instant 199001"),
        "{run:?}"
    );
    assert_eq!(run.stdout.matches("violated").count(), 1);
}
