//! What becomes of a service that an arrival interrupts.

use crate::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// It goes on from where it stopped.
    Resume,
    /// It starts again, with a new service time.
    Resample,
    /// It starts again, with the same service time.
    Restart,
}

impl std::str::FromStr for Rule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "resume" => Ok(Self::Resume),
            "resample" => Ok(Self::Resample),
            "restart" => Ok(Self::Restart),
            _ => Err(Error::Invalid(format!("{name:?} is not a preemption rule"))),
        }
    }
}
