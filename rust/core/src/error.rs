//! What can go wrong in the core.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// An argument that cannot be used; the text says which, and why.
    #[error("{0}")]
    Invalid(String),
    /// The caller asked the work to stop.
    #[error("interrupted")]
    Interrupted,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Fails with `message` unless `condition` holds.
    pub fn unless(condition: bool, message: &str) -> Result<()> {
        if condition { Ok(()) } else { Err(Error::Invalid(message.to_owned())) }
    }
}
