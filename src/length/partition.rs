//! The parts of a language by how far their words may be shortened or lengthened without leaving it.

use super::{Closedness, closure, self_loops};
use crate::automaton::Automaton;
use crate::budget::{Meter, Work};

/// The unions of parts that the decision procedure needs. Each is the complement of a closure of Ā.
pub struct Unions<'a> {
    pub automaton: &'a Automaton,
    /// Ā, the complement of `automaton`.
    pub complement: &'a Automaton,
    pub closedness: Closedness,
    pub meter: &'a Meter,
}

impl Unions<'_> {
    /// Ā closed as asked: all that lies outside the union which is closed the opposite way.
    fn outside(&self, wanted: Closedness) -> Work<Automaton> {
        let mut outside = self.complement.clone();
        if wanted.lengthening && !self.closedness.lengthening {
            outside = closure(&outside, self.meter)?.simplified(self.meter)?;
        }
        if wanted.shortening && !self.closedness.shortening {
            outside = self_loops(&outside, self.meter)?.simplified(self.meter)?;
        }
        Ok(outside)
    }

    /// The largest sublanguage that is closed as asked: SI± for both ways, SI± ∪ SI+ for lengthening, and
    /// SI± ∪ SI− for shortening.
    pub fn largest(&self, wanted: Closedness) -> Work<Automaton> {
        if wanted.shortening <= self.closedness.shortening && wanted.lengthening <= self.closedness.lengthening {
            return Ok(self.automaton.clone());
        }
        self.outside(wanted)?.complement(self.meter)
    }

    /// What [`Self::largest`] leaves of the language. This needs no complement.
    pub fn rest(&self, wanted: Closedness) -> Work<Automaton> {
        self.automaton.product(&self.outside(wanted)?, self.meter)?.simplified(self.meter)
    }

    pub fn parts(&self) -> Work<Parts> {
        let both = |left: &Automaton, right: &Automaton| left.product(right, self.meter)?.pruned(self.meter);
        let sensitive = self.outside(Closedness::BOTH)?;
        let pure = |wanted: Closedness| match self.closedness {
            // The union for one direction is then SI± itself.
            Closedness::BOTH => both(self.automaton, self.complement),
            Closedness::SHORTENING if wanted.lengthening => both(self.automaton, self.complement),
            Closedness::LENGTHENING if wanted.shortening => both(self.automaton, self.complement),
            _ => both(&self.largest(wanted)?, &sensitive),
        };
        Ok(Parts {
            stutter_insensitive: self.largest(Closedness::BOTH)?,
            shortening: pure(Closedness::SHORTENING)?,
            lengthening: pure(Closedness::LENGTHENING)?,
            sensitive: both(&self.rest(Closedness::SHORTENING)?, &self.outside(Closedness::LENGTHENING)?)?,
        })
    }
}

/// SI±, SI−, SI+ and SS. They cover the language, and only SI− and SI+ can overlap.
pub struct Parts {
    pub stutter_insensitive: Automaton,
    pub shortening: Automaton,
    pub lengthening: Automaton,
    pub sensitive: Automaton,
}

impl Parts {
    pub fn named(&self) -> [(&'static str, &Automaton); 4] {
        [
            ("SI+-", &self.stutter_insensitive),
            ("SI-", &self.shortening),
            ("SI+", &self.lengthening),
            ("SS", &self.sensitive),
        ]
    }
}
