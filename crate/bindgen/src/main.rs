//! `rolandic-bindgen WASM FOLDER` writes the JavaScript bindings of the compiled module, and the TypeScript form of
//! the Rust types that cross them. It is part of the workspace so that the bindings always match `Cargo.lock`.
//! With `KEEP_NAMES` set, the functions keep their names for a profiler.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;

use rolandic_analysis::export::Case;
use rolandic_analysis::{Description, Offer, Outcome};
use rolandic_device::{RecorderModel, Status};
use rolandic_figure::Presentation;
use rolandic_figure::plot::{Drawn, View};
use rolandic_figure::report::{Chapter, Visit};
use rolandic_figure::traces::{
    AverageRequest, Measurement, Montage, MontageChoice, Page, PageRequest, StripTimeline,
    TrendColumn,
};
use rolandic_lesson::{Comparison, Lesson};
use rolandic_recording::take::Timing;
use rolandic_recording::write::Annotation;
use rolandic_recording::{Info, Summary};
use rolandic_simulate::Sample;
use rolandic_simulate::recorders::{Fault, Simulation};
use ts_rs::{Config, TS, TypeVisitor};
use wasm_bindgen_cli_support::Bindgen;

/// Collects the declaration of each type that it meets, and of those that it refers to.
#[derive(Default)]
struct Declarations {
    config: Config,
    by_name: BTreeMap<String, String>,
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if T::output_path().is_some() && !self.by_name.contains_key(&T::ident(&self.config)) {
            let declaration = format!(
                "{}export {}\n\n",
                T::docs().unwrap_or_default(),
                T::decl(&self.config)
            );
            self.by_name.insert(T::ident(&self.config), declaration);
            T::visit_dependencies(self);
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let [wasm, folder] = &std::env::args_os()
        .skip(1)
        .map(PathBuf::from)
        .collect::<Vec<_>>()[..]
    else {
        return Err("usage: rolandic-bindgen WASM FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen
        .input_path(wasm)
        .out_name("core")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true);
    bindgen
        .remove_name_section(std::env::var_os("KEEP_NAMES").is_none())
        .remove_producers_section(true)
        .generate(folder)?;

    let mut types = Declarations::default();
    <(
        Info,
        Summary,
        Outcome,
        Description,
        Offer,
        Presentation,
        Drawn,
        View,
    )>::visit_generics(&mut types);
    <(
        Montage,
        MontageChoice,
        Page,
        PageRequest,
        Measurement,
        Sample,
        Case,
        Chapter,
        Visit,
    )>::visit_generics(&mut types);
    <(AverageRequest, TrendColumn, StripTimeline, Annotation)>::visit_generics(&mut types);
    <(
        RecorderModel,
        Status,
        Timing,
        Fault,
        Simulation,
        Lesson,
        Comparison,
    )>::visit_generics(&mut types);
    Ok(std::fs::write(
        folder.join("types.ts"),
        types.by_name.into_values().collect::<String>(),
    )?)
}
