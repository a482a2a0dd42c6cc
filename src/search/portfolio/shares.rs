//! Which techniques run on a task, and the share of the work that each gets.
//!
//! Invariant: the tableau's share never falls below a constant, so its guarantees hold even if the
//! system's features mislead.

use crate::logic::fragments::classify;
use crate::logic::lower::Side;
use crate::logic::spec::Formula;
use crate::search::features;
use crate::search::technique::{Task, Technique};
use crate::search::tuning::shares::{self, Share};
use crate::search::tuning::{FAR_HORIZON, LONGEST_WRITTEN_WINDOWS, MANY_EVENTUALITIES};

/// How a lane's system states long windows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Windows {
    /// As in the task's own system.
    Counted,
    /// With one obligation for each instant. BMC then finds their ends by propagation alone.
    WrittenOut,
    /// As `Counted`, but a window that would need many counters (a *crowded* one) is replaced by a
    /// weaker or a stronger formula.
    Approximated(Side),
}

/// A technique's place in the portfolio.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub(super) technique: Technique,
    pub(super) windows: Windows,
    share: Share,
}

impl Lane {
    /// A technique that has no rival.
    pub(super) fn alone(technique: Technique) -> Lane {
        Lane { technique, windows: Windows::Counted, share: shares::ALONE }
    }

    /// Where its clock stands after so many ticks of its own work.
    pub(super) fn clock(&self, mut ticks: u64) -> u64 {
        let mut clock = self.share.start;
        for &(from, speed) in self.share.speeds.iter().rev() {
            clock += speed * ticks.saturating_sub(from);
            ticks = ticks.min(from);
        }
        clock
    }
}

/// What the shares depend on.
struct Features {
    /// Many temporal rules, as against one transition relation with a goal.
    has_many_rules: bool,
    is_propositional: bool,
    has_counters: bool,
    /// Whether a goal lies many steps from the start, and BMC can take them one by one.
    has_far_horizon: bool,
    /// Whether some step adds or multiplies, or goes through the residues of a large modulus.
    has_long_loops: bool,
    /// Whether it computes values and still lies in a decidable fragment.
    is_tame: bool,
}

impl Features {
    fn of(task: &Task) -> Features {
        let system = &*task.system;
        let eventualities = system.skeleton.bits.iter().filter(|bit| bit.pressing).count();
        let has_counters = features::has_counters(system);
        let computes = features::computes_values(system);
        let has_residues = features::steps_through_many_residues(system);
        // `classify` speaks of the whole specification, and of windows that are written out.
        let is_classified = !has_counters && !has_residues && task.roots == system.spec.roots();
        Features {
            has_many_rules: eventualities >= MANY_EVENTUALITIES,
            is_propositional: system.circuit.atoms().next().is_none(),
            has_counters,
            has_far_horizon: features::horizon(&system.spec, &task.roots) >= FAR_HORIZON
                && windows_fit(task),
            has_long_loops: computes || has_residues,
            is_tame: computes && is_classified && classify(&system.spec).guarantees_termination(),
        }
    }

    fn share(&self, technique: Technique) -> Share {
        use Technique::*;
        let is_protocol = !self.has_many_rules && !self.has_long_loops && !self.is_propositional;
        match technique {
            // With counters, the lane that writes them out is the one that leads.
            Bmc if self.has_far_horizon && !self.has_counters => shares::BMC,
            _ if self.has_far_horizon => shares::BEHIND_BMC,
            Tableau if self.has_many_rules && !self.has_counters => shares::TABLEAU_ON_RULES,
            Tableau if is_protocol => shares::TABLEAU_ON_PROTOCOLS,
            Tableau => shares::TABLEAU,
            Bmc if is_protocol => shares::BMC_ON_PROTOCOLS,
            Bmc => shares::BMC,
            ForwardPdr if is_protocol => shares::FORWARD_PDR_ON_PROTOCOLS,
            BackwardPdr if self.has_many_rules && self.is_propositional => {
                shares::BACKWARD_PDR_ON_PROPOSITIONS
            }
            ForwardPdr | BackwardPdr => shares::PDR,
            Widening | Acceleration if self.is_tame || self.has_many_rules => {
                shares::LOOPS_IN_RESERVE
            }
            Widening | Acceleration => shares::LOOPS,
        }
    }
}

/// A lane for each technique that is asked for and has something to work on.
pub(super) fn lanes(task: &Task) -> Vec<Lane> {
    let features = Features::of(task);
    let applies = |technique: &&Technique| match technique {
        Technique::Widening => features.has_long_loops,
        Technique::Acceleration => features.has_long_loops && task.system.definitions.is_empty(),
        _ => true,
    };
    let techniques = &task.settings.techniques;
    let lane = |&technique: &Technique| match techniques.len() {
        1 => Lane::alone(technique),
        _ => Lane { technique, windows: Windows::Counted, share: features.share(technique) },
    };
    let mut lanes: Vec<_> = techniques.iter().filter(applies).map(lane).collect();
    if features.has_counters && techniques.contains(&Technique::Bmc) && windows_fit(task) {
        let (technique, windows) = (Technique::Bmc, Windows::WrittenOut);
        lanes.push(Lane { technique, windows, share: shares::BMC_ON_WRITTEN_WINDOWS });
    }
    let approximations = [
        (Technique::ForwardPdr, Side::Weaker),
        (Technique::ForwardPdr, Side::Stronger),
        (Technique::Bmc, Side::Stronger),
    ];
    for (technique, side) in approximations {
        if task.system.lowered.is_crowded && techniques.contains(&technique) {
            let windows = Windows::Approximated(side);
            lanes.push(Lane { technique, windows, share: shares::APPROXIMATED_WINDOWS });
        }
    }
    lanes
}

/// Whether the windows are short enough to write out.
fn windows_fit(task: &Task) -> bool {
    let ends = task.system.spec.formulas.iter().map(|(formula, _)| match formula {
        Formula::Window(_, window, ..) => u64::from(window.to),
        _ => 0,
    });
    ends.sum::<u64>() <= LONGEST_WRITTEN_WINDOWS
}
