//! Output files that are devices, pipes and symbolic links.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::support::{Folder, Run, secateur};

/// Each command that writes a file, and something that the file holds.
const WRITERS: [(&str, &str); 3] = [
    ("solve -f 'p & !p' --certificate", "(check-sat)"),
    ("explain -f 'F p' --dot", "digraph"),
    ("explain -f 'F p' --html", "</html>"),
];

fn shell(folder: &Folder, line: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_secateur")]).current_dir(folder.path(""));
    shell.output().unwrap().into()
}

#[test]
fn a_file_that_the_shell_opened_keeps_what_it_held() {
    for (command, content) in WRITERS {
        for target in
            ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "log >> log"]
        {
            let folder = Folder::new();
            let log = folder.file("log", "yesterday\n");
            let run = shell(&folder, &format!("\"$0\" {command} {target}"));
            let written = fs::read_to_string(log).unwrap();
            assert_eq!(run.status, 0, "{command} {target}: {run:?}");
            assert!(written.starts_with("yesterday\n") && written.contains(content), "{target}");
        }
    }
}

#[test]
fn standard_output_holds_the_verdict_and_the_file() {
    let folder = Folder::new();
    let run = shell(&folder, "\"$0\" solve -f 'p & !p' --certificate /dev/stdout > out; cat out");
    assert!(run.stdout.lines().any(|line| line == "UNSAT") && run.stdout.contains("(check-sat)"));
}

#[test]
fn a_named_pipe_is_written_and_stays_a_pipe() {
    for (command, content) in WRITERS {
        let line = format!("mkfifo pipe; cat pipe & \"$0\" {command} pipe >&2; wait; test -p pipe");
        let run = shell(&Folder::new(), &line);
        assert!(run.status == 0 && run.stdout.contains(content), "{run:?}");
    }
}

#[test]
fn links_are_followed_and_kept_even_when_they_dangle() {
    let folder = Folder::new();
    fs::create_dir(folder.path("sub")).unwrap();
    symlink("sub/second", folder.path("first")).unwrap();
    symlink("tree.dot", folder.path("sub/second")).unwrap();
    for formula in ["F p", "G q"] {
        assert_eq!(secateur(&["explain", "-f", formula, "--dot", &folder.path("first")]).status, 0);
        assert!(fs::read_to_string(folder.path("sub/tree.dot")).unwrap().contains(formula));
        assert!(fs::read_link(folder.path("first")).is_ok());
    }
    symlink("loop", folder.path("loop")).unwrap();
    secateur(&["explain", "-f", "p", "--dot", &folder.path("loop")]).assert_refused("form a loop");
}
