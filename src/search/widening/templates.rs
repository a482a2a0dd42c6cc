//! What an abstraction may say: the linear forms that it bounds, the thresholds at which a rising
//! bound stops, and the guards by which it tells states apart. All come from the system's atoms.

use std::collections::{BTreeMap, BTreeSet};

use super::grid::combination;
use super::latches::Latches;
use crate::arith::{Constraint, Int, Linear, Model, Projection, Rat, Relation, Var, canonical};
use crate::budget::{Budget, Interrupt};
use crate::history::Part;
use crate::search::tuning::{
    GRAINS_IN_A_CONSTANT, MOST_GUARDS, MOST_HULL_VARIABLES, MOST_PAIRED, MOST_RESIDUES,
    MOST_STRIDES, SHARED_THRESHOLDS,
};
use crate::system::{System, Tense};

/// Each level adds to those before, except that `Grain` holds for its own level alone.
#[derive(Clone, Copy)]
pub(super) enum Detail {
    /// One region for each label, with bounds on the variables and on what the atoms compare.
    Labels,
    /// Bounds on sums and differences of pairs, and on the cone that the constant steps span.
    Relations,
    /// Bounds on reals rise in small steps, the *grain*, and so stop near a contraction's limit.
    Grain,
    /// A region for each way through the conditions of a step: the phases of a loop.
    Guards,
    /// And for each residue that a counter's constant steps keep.
    Residues,
    /// And for each way through the conditions of the last instant.
    Goals,
}

impl Detail {
    pub(super) const ALL: [Detail; 7] = {
        use Detail::*;
        [Labels, Grain, Relations, Guards, Residues, Goals, Grain]
    };
}

#[derive(Clone)]
pub(super) struct Templates<'a> {
    pub(super) system: &'a System,
    /// The state variables that some atom reads.
    pub(super) vars: Vec<Var>,
    /// Each form, to be bounded from above, with its thresholds.
    pub(super) forms: BTreeMap<Linear, BTreeSet<Rat>>,
    pub(super) guards: Vec<Constraint>,
    pub(super) grain: Option<Rat>,
    /// If set, regions have hulls and speak of this part of the state alone.
    pub(super) latches: Option<Latches>,
    /// The thresholds of every form.
    shared: BTreeSet<Rat>,
    /// The constants that each kind of step adds.
    strides: BTreeSet<BTreeMap<Var, Rat>>,
}

impl<'a> Templates<'a> {
    pub(super) fn new(system: &'a System, budget: &Budget) -> Result<Templates<'a>, Interrupt> {
        budget.spend(20 * system.circuit.len())?;
        let layout = system.layout;
        let read = system.circuit.atoms().flat_map(Constraint::vars);
        let state = read.filter(|var| layout.tense(*var).is_some());
        let vars: BTreeSet<_> = state.map(|var| layout.shift(var, Tense::Now)).collect();
        let local = system.circuit.atoms().filter_map(|atom| on_one_state(system, atom));
        let compared: Vec<_> =
            local.filter(|atom| atom.modulus().is_none()).map(|a| a.form()).collect();
        let sizes: BTreeSet<_> = compared.iter().map(|(_, value)| value.abs()).collect();
        let shared = sizes.into_iter().take(SHARED_THRESHOLDS).flat_map(|size| [-&size, size]);
        let mut templates = Templates {
            system,
            vars: vars.into_iter().collect(),
            forms: BTreeMap::new(),
            guards: Vec::new(),
            grain: None,
            latches: None,
            shared: shared.chain([Rat::ZERO]).collect(),
            strides: BTreeSet::new(),
        };
        for (terms, value) in compared {
            templates.add(Linear { terms, constant: Int::ZERO }, value);
        }
        for var in templates.vars.clone() {
            templates.add(var.into(), Rat::ZERO);
        }
        Ok(templates)
    }

    /// The same for regions with hulls over `latches`, if that has few enough variables.
    pub(super) fn with_hulls(&self, latches: &Latches) -> Option<Templates<'a>> {
        let is_kept = |var: Var| latches.vars.contains(&var);
        (latches.vars.len() <= MOST_HULL_VARIABLES).then(|| {
            let mut templates =
                Templates { grain: None, latches: Some(latches.clone()), ..self.clone() };
            templates.vars.retain(|var| is_kept(*var));
            templates.forms.retain(|form, _| form.vars().all(is_kept));
            templates.guards.retain(|guard| guard.vars().all(is_kept));
            templates
        })
    }

    fn add(&mut self, form: Linear, value: Rat) {
        for (form, value) in [(form.negated(), -&value), (form, value)] {
            self.forms.entry(form).or_insert_with(|| self.shared.clone()).insert(value);
        }
    }

    /// Notes the constants that one way through a step adds.
    pub(super) fn observe(&mut self, rows: impl Iterator<Item = Constraint>) {
        let stride = rows.filter(Constraint::is_equality).filter_map(|row| {
            let (form, value) = row.form();
            let [(now, a), (next, b)] = &form[..] else { return None };
            let is_step = *next == self.system.layout.shift(*now, Tense::Next) && *a == -b;
            is_step.then(|| (*now, -&value))
        });
        if self.strides.len() < MOST_STRIDES {
            self.strides.insert(stride.collect());
        }
    }

    /// Adds a level of detail. Returns whether it is worth an attempt: it is the first, or adds
    /// anything.
    pub(super) fn refine(&mut self, detail: Detail, budget: &Budget) -> Result<bool, Interrupt> {
        let before = self.forms.len() + self.guards.len();
        self.grain = None;
        match detail {
            Detail::Labels => return Ok(true),
            Detail::Relations => self.relate(budget)?,
            Detail::Grain => {
                let largest = self
                    .forms
                    .values()
                    .filter_map(BTreeSet::last)
                    .max()
                    .filter(|k| k.is_positive());
                self.grain = Some(grain(largest.unwrap_or(&Rat::ONE), budget)?);
                return Ok(self.vars.iter().any(|var| !var.is_integer()));
            }
            Detail::Residues => {
                for var in self.vars.clone().into_iter().filter(|var| var.is_integer()) {
                    let steps = self.strides.iter().filter_map(|stride| stride.get(&var));
                    let modulus = steps.fold(Int::ZERO, |gcd, step| gcd.gcd(&step.numer()));
                    if modulus.is_positive() && modulus <= MOST_RESIDUES.into() {
                        self.guards
                            .extend(Constraint::new(var.into(), Relation::Multiple(modulus)).ok());
                    }
                }
            }
            Detail::Guards => self.split_by(Part::Step, budget)?,
            Detail::Goals => self.split_by(Part::Stop, budget)?,
        }
        Ok(self.forms.len() + self.guards.len() > before)
    }

    fn relate(&mut self, budget: &Budget) -> Result<(), Interrupt> {
        for integer in [false, true] {
            let vars: Vec<_> =
                self.vars.iter().copied().filter(|v| v.is_integer() == integer).collect();
            for (at, var) in vars.iter().enumerate().filter(|_| vars.len() <= MOST_PAIRED) {
                for (other, sign) in vars[..at].iter().flat_map(|other| [(other, 1), (other, -1)]) {
                    self.add(
                        Linear::new(vec![(*other, Int::ONE), (*var, sign.into())], Int::ZERO),
                        Rat::ZERO,
                    );
                }
            }
            for facet in self.cone(integer, budget)? {
                self.add(Linear { terms: facet.form().0, constant: Int::ZERO }, Rat::ZERO);
            }
        }
        Ok(())
    }

    /// The facets of the cone that the strides span, over the counters of one sort.
    fn cone(&self, integer: bool, budget: &Budget) -> Result<Vec<Constraint>, Interrupt> {
        let moved = self.strides.iter().flatten().filter(|(_, by)| !by.is_zero());
        let counters: BTreeSet<_> =
            moved.map(|(v, _)| *v).filter(|v| v.is_integer() == integer).collect();
        let whole =
            self.strides.iter().filter(|stride| counters.iter().all(|v| stride.contains_key(v)));
        let rays: Vec<Model> = whole
            .map(|stride| stride.iter().map(|(v, by)| (v.relaxed(), by.clone())).collect())
            .collect();
        let (vars, origin): (Vec<_>, _) =
            (counters.iter().map(|var| var.relaxed()).collect(), Model::default());
        let (mut rows, weights) = combination(&vars, &origin, &rays);
        let positive =
            |weight: &Var| Constraint::new(Linear::from(*weight).negated(), Relation::Le).ok();
        rows.extend(weights.iter().filter_map(positive));
        let facets =
            Projection::new(&origin, budget).eliminate(rows, |var| weights.contains(&var))?;
        let sorted = |row: Constraint| row.rename(|var| Var::new(var.index(), integer));
        Ok(canonical(facets, budget)?.into_iter().map(sorted).collect())
    }

    fn split_by(&mut self, part: Part, budget: &Budget) -> Result<(), Interrupt> {
        let system = self.system;
        budget.spend(10 * system.circuit.len())?;
        let demands = system.skeleton.bits.iter().map(|bit| part.demand(bit));
        let atoms = system.circuit.atoms_below(demands.chain([part.root(system)]));
        let present = atoms
            .into_iter()
            .filter(|atom| atom.vars().all(|v| system.layout.tense(v) == Some(Tense::Now)));
        for guard in present {
            if self.guards.len() < MOST_GUARDS && !self.guards.contains(guard) {
                self.guards.push(guard.clone());
            }
        }
        Ok(())
    }
}

/// The power of ten that divides `largest` into enough steps.
fn grain(largest: &Rat, budget: &Budget) -> Result<Rat, Interrupt> {
    let (target, ten) = (largest.over(&GRAINS_IN_A_CONSTANT.into()), Int::from(10));
    let mut grain = Rat::ONE;
    while grain < target {
        budget.spend(10)?;
        grain = grain.times(&ten);
    }
    while grain > target {
        budget.spend(10)?;
        grain = grain.over(&ten);
    }
    Ok(grain)
}

/// The atom over the `Now` variables, if it reads just one state.
fn on_one_state(system: &System, atom: &Constraint) -> Option<Constraint> {
    let tense = system.layout.tense(atom.vars().next()?)?;
    let is_local = atom.vars().all(|var| system.layout.tense(var) == Some(tense));
    is_local.then(|| atom.rename(|var| system.layout.shift(var, Tense::Now)))
}
