//! No thread outlives a call. The test counts a whole process's threads, so it has one to itself.
#![cfg(target_os = "linux")]

use std::time::Duration;

use secateur::{Options, Specification};

#[test]
fn no_thread_outlives_a_call() {
    // The kernel lists a thread for a moment after it was joined, with no memory.
    let threads = || {
        let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        let status =
            tasks.filter_map(|task| std::fs::read_to_string(task.path().join("status")).ok());
        status.filter(|status| status.contains("VmRSS")).count()
    };
    let before = threads();
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(200));
    for goal in ["n = 500", "s = -1", "s = 1e30"] {
        let text = format!(
            "n, s : Int; n = 0 & s = 0 & G(wnext(n) = n + 1 & wnext(s) = s + n) & F({goal})"
        );
        Specification::parse(&text, None).unwrap().solve(&options).unwrap();
        assert_eq!(threads(), before, "{goal}");
    }
}
