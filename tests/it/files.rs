//! Specifications as people save them give one verdict, and what is none is refused with the cause.

use crate::support::{Folder, secateur, secateur_with_input};

/// Unsatisfiable only if every sign is read, and both spellings of the name are one variable.
const RULES: &str = "# Débit\ndébit : Real;\nlow: G(débit <= -1.5);\nhigh: F(débit > -1.5)\n";

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let marked = format!("\u{feff}{RULES}");
    let saved: [Vec<u8>; 11] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        RULES.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        RULES.chars().map(|c| c as u8).collect(),
        RULES.replace('\n', "\r\n").into(),
        RULES.replace('\n', "\r").into(),
        RULES.trim_end().into(),
        RULES.replace(' ', "\u{a0}").into(),
        RULES.replacen('-', "\u{2212}", 1).replace('-', "\u{2013}").into(),
        RULES.replacen('é', "e\u{301}", 3).into(),
    ];
    let folder = Folder::new();
    for bytes in saved {
        let path = folder.file("my rules (é).ltlf", &bytes);
        for run in [secateur(&["solve", &path]), secateur_with_input(&["solve", "-"], &bytes)] {
            assert_eq!((run.verdict(), run.stderr.as_str()), (("UNSAT", 0), ""), "{bytes:?}");
        }
    }
}

#[test]
fn every_command_names_what_is_wrong_with_a_file() {
    let folder = Folder::new();
    let log = folder.file("log.csv", "p\n1\n");
    for (path, cause) in [
        (folder.file("a", ""), "empty"),
        (folder.file("b", "\u{feff} \r\n"), "empty"),
        (folder.file("c", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "binary"),
        (folder.file("d", "%PDF-1.7"), "PDF"),
        (folder.file("e", "G(x' > x)"), "wnext(x)"),
        (folder.path(""), "folder"),
        (folder.path("no such file"), "no such file"),
    ] {
        let commands: [&[&str]; 6] = [
            &["solve"],
            &["valid"],
            &["entails", "-f", "p"],
            &["equiv", "-f", "p"],
            &["classify"],
            &["check", "-t", &log],
        ];
        for command in commands {
            secateur(&[command, &[&path]].concat()).assert_refused(cause);
        }
    }
}

#[test]
fn several_files_get_a_line_each_and_a_bad_one_stops_nothing() {
    let folder = Folder::new();
    let [a, b, c] = [("a", "F p"), ("b", "G(p"), ("c", "p & !p")].map(|(n, t)| folder.file(n, t));
    let run = secateur(&["solve", &a, &b, &c]);
    let expected = format!("{a}: SAT\n{b}: ERROR (this `(` is never closed)\n{c}: UNSAT\n");
    assert_eq!((run.stdout, run.status), (expected, 2));
    assert!(run.stderr.contains(&format!("{b}:1:2")), "{}", run.stderr);

    let run = secateur(&["solve", "-o", "json", &c, &b, &a]);
    let lines = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap());
    let fields = |line: serde_json::Value| ["file", "result"].map(|key| line[key].clone());
    let expected = [[c.as_str(), "UNSAT"], [&b, "ERROR"], [&a, "SAT"]];
    assert_eq!(lines.map(fields).collect::<Vec<_>>(), expected);
    assert_eq!(secateur(&["solve", &a, &c]).status, 0);
}
