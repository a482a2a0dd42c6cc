//! Where formulas come from: files, standard input and `-f`, in the order given.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, FromArgMatches, ValueEnum, ValueHint};

use super::{Failure, output};
use crate::{Diagnostic, Error, Sort, Source, Specification};

#[derive(Args)]
struct Arguments {
    /// A file to read, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// A formula, in place of a file
    #[arg(short, long, value_name = "TEXT", allow_hyphen_values = true)]
    formula: Vec<OsString>,
    /// The sort of undeclared numeric variables
    #[arg(short, long, value_name = "SORT", ignore_case = true)]
    domain: Option<Domain>,
    /// The component of a FRET export to read
    #[arg(long, value_name = "NAME")]
    component: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Domain {
    #[value(name = "Int", aliases = ["integer", "integers"])]
    Int,
    #[value(name = "Real", alias = "reals")]
    Real,
}

/// `FILE`, `-f` and `-d`, to flatten into a command's arguments.
#[derive(Clone)]
pub(super) struct Inputs {
    origins: Vec<Origin>,
    pub(super) domain: Option<Sort>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Origin {
    File { path: PathBuf, component: Option<String> },
    StandardInput { component: Option<String> },
    Text { name: String, text: OsString },
}

impl Inputs {
    /// One input or more.
    pub(super) fn all(&self) -> Result<&[Origin], Failure> {
        if self.origins.is_empty() {
            let remedy = "name a FILE, or `-` for standard input, or pass `-f TEXT`";
            return Err(Failure::Usage(format!("there is no formula to read: {remedy}")));
        }
        if self.origins.iter().filter(|origin| origin.is_standard_input()).count() > 1 {
            return Err(Failure::Usage("standard input can be read only once".into()));
        }
        Ok(&self.origins)
    }

    pub(super) fn exactly<const COUNT: usize>(&self) -> Result<[Origin; COUNT], Failure> {
        self.all()?.to_vec().try_into().map_err(|given: Vec<Origin>| {
            let (noun, given) = (if COUNT == 1 { "input" } else { "inputs" }, given.len());
            Failure::Usage(format!(
                "this command takes {COUNT} {noun} (a FILE, `-` or `-f TEXT`), and got {given}"
            ))
        })
    }

    /// Reads the only input, and shows its warnings.
    pub(super) fn specification(&self) -> Result<Specification, Failure> {
        let [origin] = self.exactly()?;
        origin.specification(self.domain)
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.origins.iter().filter_map(|origin| match origin {
            Origin::File { path, .. } => Some(path.as_path()),
            _ => None,
        })
    }
}

impl Origin {
    pub(super) fn name(&self) -> String {
        match self {
            Origin::File { path, .. } => path.display().to_string(),
            Origin::StandardInput { .. } => "<stdin>".into(),
            Origin::Text { name, .. } => name.clone(),
        }
    }

    pub(super) fn is_standard_input(&self) -> bool {
        matches!(self, Origin::StandardInput { .. })
    }

    /// What `--component` names.
    pub(super) fn component(&self) -> Option<&str> {
        match self {
            Origin::File { component, .. } | Origin::StandardInput { component } => {
                component.as_deref()
            }
            Origin::Text { .. } => None,
        }
    }

    pub(super) fn source(&self) -> Result<Source, Error> {
        let source = self.read()?;
        Ok(match self.component() {
            Some(name) => source.component(name),
            None => source,
        })
    }

    fn read(&self) -> Result<Source, Error> {
        match self {
            Origin::File { path, .. } if is_formula(path) => {
                let (cause, remedy) = ("there is no such file", "put `-f` before a formula");
                let refusal =
                    Diagnostic::about_file(&self.name(), cause.into(), Some(remedy.into()));
                Err(Error::Input(refusal))
            }
            Origin::File { path, .. } => Source::from_file(path),
            Origin::StandardInput { .. } => Source::from_reader(&self.name(), io::stdin().lock()),
            Origin::Text { name, text } => Source::from_bytes(name, text.as_encoded_bytes()),
        }
    }

    /// Reads this input, and shows its warnings.
    pub(super) fn specification(&self, domain: Option<Sort>) -> Result<Specification, Failure> {
        let specification = Specification::read(self.source()?, domain)?;
        specification.warnings().iter().for_each(output::note);
        Ok(specification)
    }
}

/// Whether this is likely a formula whose `-f` was forgotten.
fn is_formula(path: &Path) -> bool {
    let has_operator = path.to_string_lossy().contains(['(', '&', '|', '!', '<', '=', '>']);
    has_operator && path.try_exists().is_ok_and(|exists| !exists)
}

// Written out because the derived code loses the order between files and `-f`.
impl FromArgMatches for Inputs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Inputs, clap::Error> {
        let Arguments { files, formula, domain, component } = Arguments::from_arg_matches(matches)?;
        let is_only_text = formula.len() == 1;
        let texts = formula.into_iter().zip(1..).map(|(text, number)| {
            let name =
                if is_only_text { "<formula>".into() } else { format!("<formula {number}>") };
            Origin::Text { name, text }
        });
        let files = files.into_iter().map(|path| {
            let component = component.clone();
            if path.as_os_str() == "-" {
                Origin::StandardInput { component }
            } else {
                Origin::File { path, component }
            }
        });
        let positions = |id| matches.indices_of(id).into_iter().flatten();
        let mut origins: Vec<_> =
            positions("files").zip(files).chain(positions("formula").zip(texts)).collect();
        origins.sort_by_key(|(position, _)| *position);
        let domain = domain.map(|domain| match domain {
            Domain::Int => Sort::Int,
            Domain::Real => Sort::Real,
        });
        Ok(Inputs { origins: origins.into_iter().map(|(_, origin)| origin).collect(), domain })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Inputs::from_arg_matches(matches).map(|inputs| *self = inputs)
    }
}

impl Args for Inputs {
    fn augment_args(command: clap::Command) -> clap::Command {
        Arguments::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Arguments::augment_args_for_update(command)
    }
}
