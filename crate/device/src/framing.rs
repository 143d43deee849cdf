//! Finds packets of one length in a stream of bytes, and counts those that are missing.

pub struct Framer {
    length: usize,
    /// Where the counter repeats; 1 if there is none.
    counts_to: u32,
    /// A packet that does not simply follow the last one needs this many sound ones after it.
    witnesses: usize,
    bytes: Vec<u8>,
    expected: Option<u32>,
    /// The bytes that were passed over since the last packet.
    skipped: usize,
}

impl Framer {
    pub fn new(length: usize, counts_to: u32, witnesses: usize) -> Self {
        Self {
            length,
            counts_to,
            witnesses,
            bytes: Vec::new(),
            expected: None,
            skipped: 0,
        }
    }

    /// `counter` gives a sound packet's counter. `take` gets each packet, and the number that are missing before it.
    pub fn feed(
        &mut self,
        bytes: &[u8],
        counter: impl Fn(&[u8]) -> Option<u32>,
        mut take: impl FnMut(&[u8], u32),
    ) {
        self.bytes.extend_from_slice(bytes);
        let mut at = 0;
        while let Some(packet) = self.bytes.get(at..at + self.length) {
            let mut found = counter(packet);
            if let Some(count) = found.filter(|_| self.skipped > 0 || found != self.expected) {
                let Some(later) = self
                    .bytes
                    .get(at + self.length..at + (1 + self.witnesses) * self.length)
                else {
                    break;
                };
                let follows = |(step, packet): (u32, &[u8])| {
                    counter(packet) == Some((count + step) % self.counts_to)
                };
                found = found.filter(|_| (1..).zip(later.chunks(self.length)).all(follows));
            }
            let Some(count) = found else {
                (at, self.skipped) = (at + 1, self.skipped + 1);
                continue;
            };
            let lost = self.expected.map_or(0, |expected| {
                let (counted, passed) = (
                    (count + self.counts_to - expected) % self.counts_to,
                    self.skipped.div_ceil(self.length) as u32,
                );
                // The bytes that were passed over show how often the counter has gone round.
                counted
                    + (passed + self.counts_to / 2).saturating_sub(counted) / self.counts_to
                        * self.counts_to
            });
            take(packet, lost);
            (at, self.skipped, self.expected) =
                (at + self.length, 0, Some((count + 1) % self.counts_to));
        }
        self.bytes.drain(..at);
    }
}
