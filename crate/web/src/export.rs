//! Tables and reports.

use rolandic_analysis::export::{self, Case};
use rolandic_figure::{Course, report};
use wasm_bindgen::prelude::*;

use crate::convert::{Answer, from_js, to_js};

#[wasm_bindgen(js_name = measuresCsv)]
pub fn measures_csv(measures: JsValue) -> Answer<String> {
    Ok(export::csv(export::measure_rows(&from_js::<Vec<_>>(
        measures,
    )?)))
}

#[wasm_bindgen(js_name = rowsCsv)]
pub fn rows_csv(rows: JsValue) -> Answer<String> {
    Ok(export::csv(from_js(rows)?))
}

#[wasm_bindgen(js_name = casesFile)]
pub fn cases_file(cases: JsValue, wide: bool, xlsx: bool) -> Answer<Vec<u8>> {
    let rows = export::case_rows(&from_js::<Vec<Case>>(cases)?, wide);
    Ok(if xlsx {
        export::xlsx(&rows)?
    } else {
        export::csv(rows).into_bytes()
    })
}

#[wasm_bindgen(js_name = caseRows, unchecked_return_type = "string[][]")]
pub fn case_rows(cases: JsValue) -> Answer {
    to_js(&export::case_rows(&from_js::<Vec<Case>>(cases)?, true))
}

#[wasm_bindgen(js_name = visitReport)]
pub fn visit_report(visit: JsValue) -> Answer<String> {
    Ok(report::of_visit(&from_js(visit)?)?)
}

#[wasm_bindgen(js_name = studyReport)]
pub fn study_report(title: &str, cover: JsValue, chapters: JsValue) -> Answer<String> {
    Ok(report::of_study(
        title,
        &from_js(cover)?,
        &from_js::<Vec<_>>(chapters)?,
    )?)
}

#[wasm_bindgen(js_name = courseSvg)]
pub fn course_svg(course: JsValue, view: JsValue) -> Answer<String> {
    Ok(from_js::<Course>(course)?.svg(&from_js(view)?)?)
}
