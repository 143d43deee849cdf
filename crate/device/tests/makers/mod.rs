//! Each recorder against bytes that are laid out as its maker's source lays them out. Nothing here uses the simulators.

mod bitalino;
mod cyton;
mod spikerbox;
mod witmotion;

use rolandic_common::Result;
use rolandic_device::Link;
use rolandic_recording::Recording;

use crate::{Given, decoded, recorder, recording_of, settings};

/// A device at the far end of the cable.
trait Board {
    /// Takes the host's bytes, and gives all that it has sent by `now_s`.
    fn exchange(&mut self, commands: &[u8], now_s: f64) -> Vec<u8>;
}

struct Cable<B> {
    link: Link,
    board: B,
    now_s: f64,
    commands: Vec<u8>,
    reads: u32,
}

impl<B: Board> Cable<B> {
    fn new(kind: &str, given: Given, board: B) -> Self {
        Self {
            link: Link::new(kind, &settings(given), false).expect("the settings are valid"),
            board,
            now_s: 0.0,
            commands: Vec::new(),
            reads: 0,
        }
    }

    /// The port is read every 16 ms, as an FTDI chip delivers. A busy computer sees each read up to 15 ms later.
    fn run(&mut self, seconds: f64) -> Result<()> {
        let end_s = self.now_s + seconds;
        while self.now_s < end_s {
            self.now_s += 0.016;
            self.reads += 1;
            let late_s = 0.015 * (f64::from(self.reads) * 0.618_034).fract();
            let bytes = self.board.exchange(&self.commands, self.now_s);
            self.commands = self.link.exchange(&bytes, self.now_s + late_s)?;
        }
        Ok(())
    }

    fn recording(&mut self) -> Recording {
        recording_of(&mut self.link, self.now_s, &[])
    }
}

/// All of one channel, in its unit.
fn values(recording: &Recording, channel: usize) -> Vec<f64> {
    let [segment] = &recording.channels()[channel].clock.segments[..] else {
        panic!("it has a gap")
    };
    let mut rows = recording
        .read(&[channel], segment.stored())
        .expect("it reads");
    rows.remove(0)
}

/// Arduino's `Serial.print` gives a float two decimals and "nan" for none, and `println` ends in CR LF. The labels are
/// those of the IDE's plotter (arduino-serial-plotter-webapp, msgAggregatorWorker.ts).
#[test]
fn an_arduinos_printed_lines_give_their_numbers_and_a_nan_is_a_lost_sample() {
    use rolandic_device::Piece::{Frame, Lost};
    let printed =
        b"8\r\nx:0.25,y:-1.50\r\nx:0.50,y:512\r\nx:-0.00,y:7\r\nx:nan,y:8\r\nx:1.00,y:9\r\n";
    let mut text = recorder("text", &[("rate_hz", "100")]);
    assert_eq!(
        decoded(&mut *text, printed, 5),
        [
            Frame(vec![0.25, -1.5]),
            Frame(vec![0.5, 512.0]),
            Frame(vec![0.0, 7.0]),
            Lost(1),
            Frame(vec![1.0, 9.0])
        ]
    );
    assert_eq!(text.channels()[1].name, "y");
}
