//! What an analysis notes beside its result: the steps that it took, its warnings, and what it was given.

use rolandic_common::settings::{Declared, Settings};
use rolandic_common::{Code, Warning};
use rolandic_recording::File;

use crate::Qualifiers;
use crate::preparation::Account;

#[derive(Default)]
pub(crate) struct Log {
    /// The sentences of the methods, in order.
    pub steps: Vec<String>,
    pub warnings: Vec<Warning>,
    pub settings: Settings,
    /// Files other than recordings that were read.
    pub files: Vec<File>,
    pub account: Account,
}

impl Log {
    /// A sentence of the methods. It is written where the step is taken, with the values that were really used.
    /// A step that is taken again in the same way is told once.
    pub fn did(&mut self, sentence: impl Into<String>) {
        let sentence = sentence.into();
        if !self.steps.contains(&sentence) {
            self.steps.push(sentence);
        }
    }

    /// Records settings once their guesses are filled in.
    pub fn used(&mut self, settings: &impl Declared) {
        self.settings.extend(settings.to_settings());
    }

    pub fn warn(&mut self, code: Code, message: impl Into<String>) {
        self.warn_of(Qualifiers::NONE, code, message);
    }

    /// What a warning of `of` begins with.
    pub fn subject(&self, of: &Qualifiers) -> String {
        of.words_among(&self.account.files)
    }

    /// A warning that begins with the file, condition or channel that it is about.
    pub fn warn_of(&mut self, of: &Qualifiers, code: Code, message: impl Into<String>) {
        let mut warning = Warning::new(code, message);
        let subject = self.subject(of);
        if !subject.is_empty() {
            warning = warning.about(&subject);
        }
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
