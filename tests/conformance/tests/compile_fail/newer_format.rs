prost_aip::__require_format!(2);

fn main() {}
