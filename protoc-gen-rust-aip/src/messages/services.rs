//! Keeps tonic's code out of prost's formatter. tonic has formatted it already, and parsing it again
//! would take a quarter of the whole run.

use std::cell::RefCell;
use std::fmt::Write;
use std::rc::Rc;

use prost_build::{Service, ServiceGenerator};

/// Before a service's number, on a line of its own.
const PLACEHOLDER: &str = "__prost_aip_service!(";

/// The code of each service, for which prost's output has a placeholder.
#[derive(Clone, Default)]
pub(crate) struct Services(Rc<RefCell<Vec<String>>>);

impl Services {
    /// What to give prost in place of `generator`, which must write nothing but services.
    #[cfg_attr(
        not(feature = "tonic"),
        expect(dead_code, reason = "only tonic's generator is wrapped")
    )]
    pub fn wrap(&self, generator: Box<dyn ServiceGenerator>) -> Box<dyn ServiceGenerator> {
        Box::new(SetAside { generator, services: self.clone() })
    }

    pub fn put_back(&self, module: &mut String) {
        let services = self.0.borrow();
        if services.is_empty() {
            return;
        }
        let service = |line: &str| {
            let number = line.strip_prefix(PLACEHOLDER)?.strip_suffix(");\n")?;
            services.get(number.parse::<usize>().ok()?).map(String::as_str)
        };
        *module = module.split_inclusive('\n').map(|line| service(line).unwrap_or(line)).collect();
    }
}

struct SetAside {
    generator: Box<dyn ServiceGenerator>,
    services: Services,
}

impl ServiceGenerator for SetAside {
    fn generate(&mut self, service: Service, buffer: &mut String) {
        let (mut code, mut services) = (String::new(), self.services.0.borrow_mut());
        self.generator.generate(service, &mut code);
        if !code.is_empty() {
            let _ = writeln!(buffer, "\n{PLACEHOLDER}{});", services.len());
            services.push(code);
        }
    }
}
