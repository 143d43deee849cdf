//! The lazy [`Recording`], and the readers that make one from files.
//!
//! Internal to Rolandic; its interface changes without notice.

mod anonymize;
pub mod archive;
pub mod bids;
mod calendar;
mod channel;
mod clock;
mod codes;
mod events;
mod file;
mod formats;
mod identity;
mod info;
pub mod limits;
mod marks;
mod memory;
mod patient;
mod pool;
mod positions;
mod recording;
mod reference;
mod reuse;
mod settings;
mod sidecars;
mod spelling;
pub mod table;
pub mod take;
mod triggers;
pub mod write;

pub use channel::{Channel, Kind};
pub use clock::{Clock, Segment};
pub use events::{Event, Events};
pub use file::{File, Folder, Source};
pub use formats::{Annotations, recordings_among};
pub(crate) use identity::Identity;
pub use info::{ChannelInfo, Info, Summary};
pub use marks::BadMark;
pub use memory::Waveform;
pub use patient::{Day, Patient};
pub use pool::{Order, Place, Pool};
pub use positions::holds_electrodes;
pub use recording::{Layout, Recording};
pub use settings::ReadSettings;
