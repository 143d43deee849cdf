//! Failures and cautions. Their codes are public; their messages say what was found and what to do.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Code;

pub type Result<T> = std::result::Result<T, Error>;

/// A failure that leaves no result.
#[derive(Clone, Debug, PartialEq, Serialize, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub code: Code,
    pub message: String,
}

impl Error {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }

    /// The file is of a known format, and breaks it beyond repair.
    pub fn damaged(message: impl Into<String>) -> Self {
        Self::new(Code::DamagedFile, message)
    }

    /// The file may be sound, but is of a kind that is not read.
    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(Code::UnsupportedFormat, message)
    }

    /// The input may be sound, but is larger than a stated limit.
    pub fn over_limit(message: impl Into<String>) -> Self {
        Self::new(Code::OverLimit, message)
    }

    /// The setting `key` exists, and its value cannot be used.
    pub fn setting(key: &str, problem: impl std::fmt::Display) -> Self {
        Self::new(Code::BadSetting, format!("The setting {key} {problem}"))
    }

    /// Prefixes the message with the file or run that it is about.
    #[must_use]
    pub fn about(self, subject: &str) -> Self {
        Self {
            message: format!("{subject}: {}", self.message),
            ..self
        }
    }
}

/// Something that was repaired or left out, or that limits how far a result can be trusted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct Warning {
    #[ts(type = "string")]
    pub code: Code,
    pub message: String,
}

impl Warning {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }

    /// Prefixes the message with the file or run that it is about.
    #[must_use]
    pub fn about(self, subject: &str) -> Self {
        Self {
            message: format!("{subject}: {}", self.message),
            ..self
        }
    }
}

/// A failed step becomes a warning where the rest of the result still stands.
impl From<Error> for Warning {
    fn from(error: Error) -> Self {
        Self::new(error.code, error.message)
    }
}
