//! Output files. Each is written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;

/// A path that is fit to write. Make it before a long search, so that a bad one is refused early.
pub(super) struct OutputFile {
    /// As the user gave it.
    path: PathBuf,
    /// With links followed, so that replacing the file keeps them.
    target: PathBuf,
}

impl OutputFile {
    pub(super) fn new<'a>(
        path: &Path,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<OutputFile, Failure> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let file = OutputFile { path: path.to_owned(), target };
        // Standard input may be redirected from the file.
        let mut inputs = inputs.into_iter().chain([Path::new("/dev/stdin")]);
        let is_target = |input| fs::canonicalize(input).is_ok_and(|input| input == file.target);
        if file.target.is_file() && inputs.any(is_target) {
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
        self.try_write(content).map_err(|error| self.refusal(&error.to_string()))
    }

    fn try_write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let fill = |file: &File| {
            let mut out = BufWriter::new(file);
            content(&mut out).and_then(|()| out.flush())
        };
        let existing = fs::metadata(&self.target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            // A device or a pipe must not be replaced.
            return fill(&File::options().write(true).open(&self.target)?);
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
        fill(draft.as_file())?;
        draft.as_file().sync_all()?;
        draft.persist(&self.target)?;
        Ok(())
    }

    fn folder(&self) -> &Path {
        let parent = self.target.parent().filter(|parent| !parent.as_os_str().is_empty());
        parent.unwrap_or(Path::new("."))
    }

    fn refusal(&self, cause: &str) -> Failure {
        Failure::Usage(format!("cannot write `{}`: {cause}", self.path.display()))
    }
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
