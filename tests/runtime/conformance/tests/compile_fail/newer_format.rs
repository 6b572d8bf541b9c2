prost_aip::__require_format!(4);

fn main() {}
