//! Finds the gaps of an EDF+ file from its records' time stamps, whatever its flag says.

use rolandic_common::text::brief;
use rolandic_common::{Code, Result, Warning};

/// Data records that follow one another without a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub first_record: u64,
    /// From the first record's stamp.
    pub start_s: f64,
}

pub struct Timeline {
    /// The first record's stamp, from which events are timed as well.
    pub origin_s: f64,
    pub runs: Vec<Run>,
    pub warning: Option<Warning>,
}

impl Timeline {
    pub fn unbroken(origin_s: f64, warning: Option<Warning>) -> Self {
        Self {
            origin_s,
            runs: vec![Run {
                first_record: 0,
                start_s: 0.0,
            }],
            warning,
        }
    }

    /// Stamps only rise, so records whose first and last stamps agree with their number hold no gap. Halving the
    /// rest finds each gap in a few reads, and a file without gaps opens after two.
    pub fn find(
        records: u64,
        record_s: f64,
        tolerance_s: f64,
        stamp: impl Fn(u64) -> Result<Option<f64>>,
    ) -> Result<Self> {
        let untimed = |origin_s: f64, record: u64| {
            let message = format!(
                "The time stamp of data record {} is missing or out of order. The records were joined end to end, so after any pause events may not line up with the signals.",
                record + 1
            );
            Ok(Self::unbroken(
                origin_s,
                Some(Warning::new(Code::BadTimeStamps, message)),
            ))
        };
        let Some(origin_s) = stamp(0)? else {
            return untimed(0.0, 0);
        };
        let Some(last_s) = stamp(records - 1)? else {
            return untimed(origin_s, records - 1);
        };
        let mut timeline = Self::unbroken(origin_s, None);
        let mut drift_s: f64 = 0.0;
        let mut pending = vec![((0, origin_s), (records - 1, last_s))];
        while let Some(((first, first_s), (last, last_s))) = pending.pop() {
            let excess_s = last_s - first_s - (last - first) as f64 * record_s;
            if excess_s.abs() <= tolerance_s {
                let run = timeline.runs[timeline.runs.len() - 1];
                drift_s = drift_s.max(
                    (last_s - origin_s - run.start_s - (last - run.first_record) as f64 * record_s)
                        .abs(),
                );
            } else if last - first > 1 {
                let middle = first + (last - first) / 2;
                let Some(middle_s) = stamp(middle)? else {
                    return untimed(origin_s, middle);
                };
                pending.extend([
                    ((middle, middle_s), (last, last_s)),
                    ((first, first_s), (middle, middle_s)),
                ]);
            } else if excess_s > 0.0 {
                timeline.runs.push(Run {
                    first_record: last,
                    start_s: last_s - origin_s,
                });
            } else {
                return untimed(origin_s, last);
            }
        }
        if drift_s > 2.0 * tolerance_s {
            let message = format!(
                "The records' time stamps drift up to {} ms from their stated duration. Events may be that far off the signals.",
                brief(drift_s * 1000.0)
            );
            timeline.warning = Some(Warning::new(Code::BadTimeStamps, message));
        }
        Ok(timeline)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn one_gap_in_a_million_records_is_found_in_a_few_reads() {
        let reads = Cell::new(0);
        let stamp = |record: u64| {
            reads.set(reads.get() + 1);
            Ok(Some(
                0.25 + record as f64 + if record >= 777_777 { 60.0 } else { 0.0 },
            ))
        };
        let timeline = Timeline::find(1_000_000, 1.0, 0.002, stamp).unwrap();
        assert_eq!(
            timeline.runs[1..],
            [Run {
                first_record: 777_777,
                start_s: 777_837.0
            }]
        );
        assert!(reads.get() <= 22 && timeline.warning.is_none());
    }

    #[test]
    fn stamps_that_stand_still_or_drift_give_a_warning_and_no_gap() {
        for step_s in [0.0, 1.0001] {
            let timeline =
                Timeline::find(1000, 1.0, 0.002, |record| Ok(Some(record as f64 * step_s)))
                    .unwrap();
            assert_eq!(
                (timeline.runs.len(), timeline.warning.unwrap().code.name()),
                (1, "bad_time_stamps")
            );
        }
    }
}
