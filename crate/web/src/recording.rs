//! Opening, viewing and analysing recordings.

use std::rc::Rc;

use js_sys::{Array, Float32Array, Function};
use rolandic_analysis::{Analysed, AnalysisResult};
use rolandic_common::settings::{Declared, Settings};
use rolandic_common::{Code, Error, Progress};
use rolandic_figure::Presentation;
use rolandic_figure::report::Digest;
use rolandic_figure::traces::{self, StripTimeline, Viewer};
use rolandic_recording::Recording;
use rolandic_recording::write::{Annotation, WriteSettings, write_annotated};
use wasm_bindgen::prelude::*;

use crate::convert::{Answer, from_js, hand_over, to_js, with_progress};
use crate::files::Files;
use crate::pool::Workers;

#[wasm_bindgen]
pub struct Opened {
    recording: Rc<Recording>,
    viewer: Viewer,
}

#[wasm_bindgen]
impl Opened {
    /// Opens the first recording among `files`. If there is none, the first file gives the error.
    #[wasm_bindgen(constructor)]
    pub fn new(
        files: &Files,
        settings: JsValue,
        workers: Workers,
        listener: &Function,
    ) -> Answer<Self> {
        let settings: Settings = from_js(settings)?;
        rolandic_analysis::check_read_settings(&settings)?;
        let main = files
            .0
            .get(files.recordings().first().copied().unwrap_or(0));
        let main = main.ok_or_else(|| {
            Error::new(Code::MissingFile, "No file was given. Give at least one.")
        })?;
        let recording = with_progress(listener, |progress| {
            Recording::open(main, &files.0, &settings, progress)
        })?;
        Ok(Self {
            recording: Rc::new(recording.with_pool(Rc::new(workers))),
            viewer: Viewer::default(),
        })
    }

    /// Does an order of another worker that has opened the same recording.
    pub fn perform(&self, description: &[u8]) -> Option<Vec<u8>> {
        rolandic_analysis::perform(description, Some(&self.recording))
    }

    #[wasm_bindgen(unchecked_return_type = "T.Summary")]
    pub fn summary(&self) -> Answer {
        to_js(&self.recording.summary())
    }

    #[wasm_bindgen(unchecked_return_type = "T.Info")]
    pub fn info(&self, stats: bool, listener: &Function) -> Answer {
        to_js(&with_progress(listener, |progress| {
            self.recording.info(stats, progress)
        })?)
    }

    /// `sink` gets a file's name and a copy of its next bytes.
    #[wasm_bindgen(unchecked_return_type = "T.Warning[]")]
    pub fn write(
        &self,
        name: &str,
        settings: JsValue,
        annotations: JsValue,
        sink: &Function,
        listener: &Function,
    ) -> Answer {
        let settings = WriteSettings::read(&from_js(settings)?)?;
        let annotations: Vec<Annotation> = from_js(annotations)?;
        to_js(&with_progress(listener, |progress| {
            write_annotated(
                &self.recording,
                &annotations,
                name,
                &settings,
                progress,
                &mut |name, bytes| hand_over(sink, name, bytes),
            )
        })?)
    }

    #[wasm_bindgen(unchecked_return_type = "T.Offer[]")]
    pub fn offers(&self) -> Answer {
        to_js(&rolandic_analysis::offers(
            &self.recording,
            self.recording.events(Progress::silent())?,
        ))
    }

    #[wasm_bindgen(unchecked_return_type = "T.Preparation")]
    pub fn preparation(&self, settings: JsValue, listener: &Function) -> Answer {
        let settings = from_js(settings)?;
        to_js(&with_progress(listener, |progress| {
            rolandic_analysis::prepare(&self.recording, &settings, progress)
        })?)
    }

    #[wasm_bindgen(unchecked_return_type = "(number | null)[]")]
    pub fn overview(&self, columns: usize) -> Answer {
        to_js(&traces::overview(
            &self.recording,
            columns,
            Progress::silent(),
        )?)
    }

    #[wasm_bindgen(unchecked_return_type = "T.Montage")]
    pub fn montage(&self, choice: JsValue) -> Answer {
        to_js(&traces::montage(&self.recording, &from_js(choice)?)?)
    }

    /// The file and the bytes that [`page`](Self::page) will read, if they are worth fetching first.
    #[wasm_bindgen(unchecked_return_type = "[string, number, number] | null")]
    pub fn unread(&mut self, request: JsValue) -> Answer {
        let place = self.viewer.unread(&self.recording, &from_js(request)?);
        to_js(&place.map(|place| (place.file, place.bytes.start as f64, place.bytes.end as f64)))
    }

    #[wasm_bindgen(unchecked_return_type = "[T.Page, Float32Array<ArrayBuffer>]")]
    pub fn page(&mut self, request: JsValue) -> Answer<Array> {
        let page = self.viewer.page(&self.recording, &from_js(request)?)?;
        Ok(Array::of2(
            &to_js(&page)?,
            &Float32Array::from(&page.points[..]),
        ))
    }

    #[wasm_bindgen(unchecked_return_type = "T.Measurement | null")]
    pub fn measure(&mut self, request: JsValue) -> Answer {
        to_js(&self.viewer.measure(&self.recording, &from_js(request)?)?)
    }

    pub fn mains(&mut self, request: JsValue) -> Answer<Option<f64>> {
        Ok(self.viewer.mains(&self.recording, &from_js(request)?)?)
    }

    #[wasm_bindgen(unchecked_return_type = "T.Presentation")]
    pub fn spectrum(&mut self, request: JsValue) -> Answer {
        to_js(&self.viewer.spectrum(&self.recording, &from_js(request)?)?)
    }

    #[wasm_bindgen(unchecked_return_type = "T.Presentation")]
    pub fn map(&mut self, request: JsValue, left_out: JsValue) -> Answer {
        let left_out: Vec<usize> = from_js(left_out)?;
        let request = from_js(request)?;
        to_js(&self.viewer.map(&self.recording, &request, &left_out)?)
    }

    /// Its filtered samples are not kept, since it passes once over the whole recording.
    #[wasm_bindgen(unchecked_return_type = "T.Presentation")]
    pub fn average(&self, request: JsValue, listener: &Function) -> Answer {
        let request = from_js(request)?;
        to_js(&with_progress(listener, |progress| {
            Viewer::default().average(&self.recording, &request, progress)
        })?)
    }

    #[wasm_bindgen(unchecked_return_type = "(T.TrendColumn | null)[]")]
    pub fn strips(&self, settings: JsValue) -> Answer {
        let settings = from_js(settings)?;
        to_js(&traces::strips(
            &self.recording,
            &settings,
            Progress::silent(),
        )?)
    }
}

/// The runs of one examination.
#[wasm_bindgen]
#[derive(Default)]
pub struct Runs(Vec<Rc<Recording>>);

#[wasm_bindgen]
impl Runs {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, opened: &Opened) {
        self.0.push(opened.recording.clone());
    }

    /// `files` holds those that the settings name.
    pub fn analyze(
        &self,
        kind: &str,
        settings: JsValue,
        files: &Files,
        listener: &Function,
    ) -> Answer<Examined> {
        let analysis = rolandic_analysis::find(kind)?;
        let settings = from_js(settings)?;
        let runs: Vec<&Recording> = self.0.iter().map(Rc::as_ref).collect();
        let analysed = with_progress(listener, |progress| {
            analysis.analyze(&runs, &settings, &files.0, progress)
        })?;
        Ok(Examined(analysed))
    }
}

/// A typed result. It stays in the worker that computed it, and only what is made from it leaves.
#[wasm_bindgen]
pub struct Examined(Analysed);

#[wasm_bindgen]
impl Examined {
    #[wasm_bindgen(unchecked_return_type = "T.Outcome")]
    pub fn outcome(&mut self, series: bool) -> Answer {
        if !series {
            self.0.outcome.series.clear();
        }
        to_js(&self.0.outcome)
    }

    #[wasm_bindgen(unchecked_return_type = "T.Presentation")]
    pub fn presentation(&self) -> Answer {
        to_js(&Presentation::of(&self.0)?)
    }

    #[wasm_bindgen(unchecked_return_type = "T.Finding")]
    pub fn finding(&self) -> Answer {
        to_js(&Digest::of(
            self.0.outcome.clone(),
            &Presentation::of(&self.0)?,
        ))
    }

    /// For a result of `discharges`.
    #[wasm_bindgen(unchecked_return_type = "T.StripTimeline | null")]
    pub fn timeline(&self) -> Answer {
        match &self.0.result {
            AnalysisResult::Discharges(result) => to_js(&StripTimeline::of(result)),
            _ => Ok(JsValue::NULL),
        }
    }

    /// With the truth of the lesson whose sliders stood at these values.
    #[wasm_bindgen(unchecked_return_type = "T.Comparison[]")]
    pub fn compared(&self, lesson: &str, first: f64, second: f64) -> Answer {
        to_js(&rolandic_lesson::find(lesson)?.compared([first, second], &self.0))
    }
}
