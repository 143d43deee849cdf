//! From a map of the scalp to a labelled place in the brain, for every analysis that fits dipoles.

mod anatomy;
mod localiser;
mod mirror;
mod publish;
mod uncertainty;

use rolandic_common::settings;
use rolandic_common::settings::{Field, FileName};

pub(crate) use self::anatomy::Anatomy;
pub use self::anatomy::{AtlasLabel, Place};
pub(crate) use self::localiser::Localiser;
pub use self::localiser::{Source, SourceFit};
pub use self::mirror::{MirroredPair, PairedSource};
pub(crate) use self::publish::label;

/// A dipole has six unknowns, and the reference takes one more.
pub const FEWEST_ELECTRODES: usize = 12;

rolandic_common::choices! {
    pub enum AtlasSpace { Auto = "auto", Mni = "mni", Talairach = "talairach" }
}

settings! {
    pub struct SourceSettings {
        /// A dipole that leaves more of its map's variance unexplained is not accepted.
        max_residual: f64 = "15", Field::new("Largest residual variance").within(0.1, 100.0, "%");
        /// Of the head in which dipoles are fitted. Skulls conduct from about 0.004 to 0.017 S/m, children's better than adults'. A higher value places a source deeper.
        skull_conductivity: f64 = "0.0042", Field::new("Conductivity of the skull").within(0.001, 0.33, "S/m");
        /// A NIfTI volume of labels, in place of the built-in AAL atlas.
        atlas: FileName = "", Field::new("Atlas volume");
        /// A table with each label's number and name.
        atlas_names: FileName = "", Field::new("Atlas names");
        /// The space of that volume. Auto is Talairach's if its name or header says so, and otherwise MNI.
        atlas_space: AtlasSpace = "auto", Field::new("Atlas space");
    }
}
