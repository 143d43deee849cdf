//! Gives each frame its time. That comes from counting frames. The computer's clock says only when the count began,
//! and how long a break was that the counter could not measure.

use crate::Piece;

/// Frames are held this long at the start and after a break, until one of them has surely come without delay.
const HOLD_S: f64 = 0.5;
/// Bytes may pause for this long without anything being amiss.
const PAUSE_S: f64 = 0.3;
/// Frames that stay later than this after a break show that more were lost than were counted.
const LATE_S: f64 = 0.15;
const WINDOW_S: f64 = 2.0;

/// With the number of its first frame, lost ones included.
pub enum Entry {
    Frames(u64, Vec<f32>),
    Event(u64, String),
}

struct Hold {
    until_s: f64,
    least_lag_s: f64,
    /// Where among the entries it began, and where the first loss within it lies.
    from: usize,
    loss: Option<usize>,
}

pub struct Timeline {
    rate_hz: f64,
    counts_to: u32,
    entries: Vec<Entry>,
    next: u64,
    /// Whether the next frame continues the last entry.
    is_joined: bool,
    hold: Option<Hold>,
    pub last_arrival_s: f64,
    /// The computer's time of frame 0.
    pub anchor_s: Option<f64>,
    /// A lag is the time of an arrival, less the time that the frames up to it take. These are the least lags of
    /// the last window and of this one, and this one's end.
    lags_s: [f64; 2],
    window_end_s: f64,
    pub lost: u64,
    pub gaps: u32,
}

impl Timeline {
    pub fn new(rate_hz: f64, counts_to: u32) -> Self {
        Self {
            rate_hz,
            counts_to,
            entries: Vec::new(),
            next: 0,
            is_joined: false,
            hold: None,
            last_arrival_s: f64::MIN,
            anchor_s: None,
            lags_s: [f64::MAX; 2],
            window_end_s: f64::MIN,
            lost: 0,
            gaps: 0,
        }
    }

    fn lag_s(&self) -> f64 {
        self.lags_s[0].min(self.lags_s[1])
    }

    /// How far the count has fallen behind the computer's clock.
    pub fn drift_s(&self) -> f64 {
        self.anchor_s
            .map_or(0.0, |anchor_s| self.lag_s() - anchor_s)
    }

    pub fn counted_s(&self) -> f64 {
        self.next as f64 / self.rate_hz
    }

    /// Checks the count against the clock once the next frames are in.
    pub fn doubt(&mut self, now_s: f64) -> &mut Option<usize> {
        let from = self.entries.len();
        self.is_joined = false;
        &mut self
            .hold
            .get_or_insert(Hold {
                until_s: now_s + HOLD_S,
                least_lag_s: f64::MAX,
                from,
                loss: None,
            })
            .loss
    }

    pub fn add(&mut self, pieces: Vec<Piece>, now_s: f64) {
        let has_frames = pieces.iter().any(|piece| matches!(piece, Piece::Frame(_)));
        if has_frames
            && now_s - std::mem::replace(&mut self.last_arrival_s, now_s)
                > PAUSE_S.max(3.0 / self.rate_hz)
        {
            self.release();
            self.doubt(now_s);
        }
        for piece in pieces {
            match piece {
                Piece::Frame(values) => {
                    match self.entries.last_mut() {
                        Some(Entry::Frames(_, run)) if self.is_joined => run.extend(values),
                        _ => self.entries.push(Entry::Frames(self.next, values)),
                    }
                    (self.next, self.is_joined) = (self.next + 1, true);
                }
                Piece::Lost(count) => {
                    let place = self.entries.len();
                    self.doubt(now_s).get_or_insert(place);
                    (self.next, self.lost, self.gaps) = (
                        self.next + u64::from(count),
                        self.lost + u64::from(count),
                        self.gaps + 1,
                    );
                }
                Piece::Event(label) => self.entries.push(Entry::Event(self.next, label)),
            }
        }
        if has_frames {
            let lag_s = now_s - (self.next - 1) as f64 / self.rate_hz;
            match &mut self.hold {
                Some(hold) => hold.least_lag_s = hold.least_lag_s.min(lag_s),
                None => self.note_lag(lag_s, now_s),
            }
        }
        if self.hold.as_ref().is_some_and(|hold| now_s >= hold.until_s) {
            self.release();
        }
    }

    fn note_lag(&mut self, lag_s: f64, now_s: f64) {
        if now_s >= self.window_end_s {
            (self.lags_s, self.window_end_s) = ([self.lags_s[1], lag_s], now_s + WINDOW_S);
        }
        self.lags_s[1] = self.lags_s[1].min(lag_s);
    }

    /// Ends a hold. If the frames in it came too late for the count, the difference becomes a gap.
    pub fn release(&mut self) {
        let Some(Hold {
            least_lag_s,
            from,
            loss,
            ..
        }) = self.hold.take_if(|hold| hold.least_lag_s < f64::MAX)
        else {
            return;
        };
        let late_s = if self.anchor_s.is_some() {
            least_lag_s - self.lag_s()
        } else {
            0.0
        };
        self.anchor_s.get_or_insert(least_lag_s);
        let rounds = if late_s > LATE_S {
            (late_s * self.rate_hz / f64::from(self.counts_to)).round() as u64
        } else {
            0
        };
        let missing = rounds * u64::from(self.counts_to);
        for Entry::Frames(first, _) | Entry::Event(first, _) in
            &mut self.entries[loss.unwrap_or(from)..]
        {
            *first += missing;
        }
        (self.next, self.lost) = (self.next + missing, self.lost + missing);
        self.gaps += u32::from(missing > 0 && loss.is_none());
        self.note_lag(
            least_lag_s - missing as f64 / self.rate_hz,
            self.last_arrival_s,
        );
    }

    /// The entries whose time is settled.
    pub fn take(&mut self) -> Vec<Entry> {
        let settled = self
            .hold
            .as_ref()
            .map_or(self.entries.len(), |hold| hold.from);
        if let Some(hold) = &mut self.hold {
            (hold.from, hold.loss) = (0, hold.loss.map(|place| place - settled));
        }
        self.entries.drain(..settled).collect()
    }
}
