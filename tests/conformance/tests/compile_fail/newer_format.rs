prost_aip::__require_format!(3);

fn main() {}
