//! Makes `R`, which has a constant for each resource.

fn main() {
    bindery_resources::build("res");
}
