//! Output files. Each is written whole or not at all, and never over an input.
//!
//! Only a regular file that the path names is ever replaced. A device, a pipe, and a file that the
//! shell has opened (`/dev/stdout`, `/dev/fd/3`) are added to, since they may hold other output.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{Failure, output};

/// As many symbolic links in a row as Linux follows.
const LINKS: usize = 40;

/// A path that is fit to write. Make it before a long search, so that a bad one is refused early.
pub(super) struct OutputFile {
    /// As the user gave it.
    path: PathBuf,
    /// With links followed, so that replacing the file keeps them.
    target: PathBuf,
}

/// Follows symbolic links to a name that need not exist yet. It stops at an open descriptor, whose
/// link is no path. `None` for a loop.
fn follow(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..=LINKS {
        match fs::read_link(&path) {
            Ok(link) if !is_descriptor(&path) => path = folder(&path).join(link),
            _ => return Some(path),
        }
    }
    None
}

fn is_descriptor(path: &Path) -> bool {
    let lists_descriptors = |folder: PathBuf| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    };
    fs::canonicalize(folder(path)).is_ok_and(lists_descriptors)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether both exist, and are one file under any names.
fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path| {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).ok().map(|found| (found.dev(), found.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path| fs::canonicalize(path).ok();
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

impl OutputFile {
    pub(super) fn new<'a>(
        path: &Path,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<OutputFile, Failure> {
        let mut file = OutputFile { path: path.to_owned(), target: PathBuf::new() };
        file.target = follow(path).ok_or_else(|| file.refusal("its symbolic links form a loop"))?;
        // Standard input may be redirected from the file.
        let mut inputs = inputs.into_iter().chain([Path::new("/dev/stdin")]);
        if file.target.is_file() && inputs.any(|input| is_same_file(input, &file.target)) {
            Err(file.refusal("it is an input, and would be overwritten"))
        } else if file.target.is_dir() {
            Err(file.refusal("it is a folder"))
        } else if !file.folder().is_dir() {
            Err(file.refusal("its folder does not exist"))
        } else {
            Ok(file)
        }
    }

    pub(super) fn is_same(&self, other: &OutputFile) -> bool {
        let place = |file: &OutputFile| fs::canonicalize(file.folder()).ok();
        self.target.file_name() == other.target.file_name() && place(self) == place(other)
    }

    pub(super) fn write(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        // Through the process's own handles, which know where their last write ended.
        let written = if is_same_file(&self.target, Path::new("/dev/stdout")) {
            return output::print(content);
        } else if is_same_file(&self.target, Path::new("/dev/stderr")) {
            fill(io::stderr().lock(), content)
        } else {
            self.try_write(content)
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(self.refusal(&error.to_string()))
            }
            _ => Ok(()),
        }
    }

    fn try_write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let existing = fs::metadata(&self.target).ok();
        if is_descriptor(&self.target) || existing.as_ref().is_some_and(|found| !found.is_file()) {
            return fill(File::options().append(true).open(&self.target)?, content);
        }
        // Created like any other file, so that it gets the usual permissions.
        let draft =
            tempfile::Builder::new().make_in(self.folder(), |path| File::create_new(path))?;
        if let Some(existing) = existing {
            if existing.permissions().readonly() {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            draft.as_file().set_permissions(existing.permissions())?;
        }
        fill(draft.as_file(), content)?;
        draft.as_file().sync_all()?;
        draft.persist(&self.target)?;
        Ok(())
    }

    fn folder(&self) -> &Path {
        folder(&self.target)
    }

    fn refusal(&self, cause: &str) -> Failure {
        Failure::Usage(format!("cannot write `{}`: {cause}", self.path.display()))
    }
}

fn fill(out: impl Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    content(&mut out).and_then(|()| out.flush())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        let file = OutputFile::new(&path, []).unwrap();
        file.write(|out| out.write_all(b"old")).unwrap();
        let failed = file.write(|out| out.write_all(b"new").and(Err(io::Error::other("full"))));
        assert!(failed.unwrap_err().to_string().contains("full"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn inputs_folders_and_missing_folders_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("rules.ltlf");
        fs::write(&input, "p").unwrap();
        fs::create_dir(folder.path().join("sub")).unwrap();
        for (path, cause) in
            [("sub/../rules.ltlf", "an input"), ("sub", "a folder"), ("no/out", "does not exist")]
        {
            let refusal = OutputFile::new(&folder.path().join(path), [input.as_path()]).err();
            assert!(refusal.unwrap().to_string().contains(cause), "{path}");
        }
    }
}
