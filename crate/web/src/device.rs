//! Recorders and their simulators, for the page's recording worker. Times are in seconds on the computer's clock.

use rolandic_recording::take;
use rolandic_simulate::recorders::{self, SIMULATIONS};
use wasm_bindgen::prelude::*;

use crate::convert::{Answer, from_js, to_js};

#[wasm_bindgen(unchecked_return_type = "[T.RecorderModel[], T.Simulation[]]")]
pub fn recorders() -> Answer {
    to_js(&(rolandic_device::describe_all(), SIMULATIONS))
}

#[wasm_bindgen]
pub struct Link(rolandic_device::Link);

#[wasm_bindgen]
impl Link {
    #[wasm_bindgen(constructor)]
    pub fn new(kind: &str, settings: JsValue, simulated: bool) -> Answer<Self> {
        Ok(Self(rolandic_device::Link::new(
            kind,
            &from_js(settings)?,
            simulated,
        )?))
    }

    pub fn baud(&self) -> u32 {
        self.0.recorder().baud()
    }

    pub fn farewell(&self) -> Vec<u8> {
        self.0.recorder().farewell().into()
    }

    pub fn exchange(&mut self, bytes: &[u8], now_s: f64) -> Answer<Vec<u8>> {
        Ok(self.0.exchange(bytes, now_s)?)
    }

    pub fn resume(&mut self, rate_hz: f64) {
        self.0.resume(rate_hz);
    }

    #[wasm_bindgen(js_name = testElectrodes)]
    pub fn test_electrodes(&mut self) {
        self.0.test_electrodes();
    }

    pub fn overrun(&mut self, now_s: f64) {
        self.0.overrun(now_s);
    }

    pub fn drain(&mut self, number: u8, zero_s: f64, is_last: bool) -> Vec<u8> {
        self.0.drain(number, zero_s, is_last)
    }

    #[wasm_bindgen(unchecked_return_type = "T.LinkStatus")]
    pub fn status(&self, now_s: f64) -> Answer {
        to_js(&self.0.status(now_s))
    }
}

#[wasm_bindgen]
pub struct Simulator(recorders::Simulator);

#[wasm_bindgen]
impl Simulator {
    #[wasm_bindgen(constructor)]
    pub fn new(kind: &str) -> Answer<Self> {
        Ok(Self(recorders::Simulator::new(kind)?))
    }

    pub fn exchange(&mut self, bytes: &[u8], now_s: f64) -> Vec<u8> {
        self.0.exchange(bytes, now_s)
    }

    pub fn suffer(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "T.Fault")] fault: JsValue,
    ) -> Answer<()> {
        self.0.suffer(from_js(fault)?);
        Ok(())
    }

    pub fn sound(&mut self, onset_s: f64, is_target: bool) {
        self.0.sound(onset_s, is_target);
    }
}

#[wasm_bindgen(js_name = takeSignature)]
pub fn take_signature() -> Vec<u8> {
    take::SIGNATURE.into()
}

#[wasm_bindgen(js_name = streamBlock)]
pub fn stream_block(
    number: u8,
    #[wasm_bindgen(unchecked_param_type = "T.Stream")] stream: JsValue,
) -> Answer<Vec<u8>> {
    Ok(take::stream_block(number, &from_js(stream)?))
}

#[wasm_bindgen(js_name = patientBlock)]
pub fn patient_block(name: String, code: String, birth: String, start_s: f64) -> Vec<u8> {
    take::patient_block(&take::Patient {
        name,
        code,
        birth,
        start_s: Some(start_s as i64),
    })
}

#[wasm_bindgen(js_name = eventBlock)]
pub fn event_block(
    #[wasm_bindgen(unchecked_param_type = "T.Timing")] timing: JsValue,
    onset_s: f64,
    duration_s: f64,
    label: &str,
) -> Answer<Vec<u8>> {
    Ok(take::event_block(
        from_js(timing)?,
        onset_s,
        duration_s,
        label,
    ))
}

#[wasm_bindgen(js_name = cautionBlock)]
pub fn caution_block(number: u8, code: &str, message: &str) -> Vec<u8> {
    take::caution_block(number, code, message)
}
