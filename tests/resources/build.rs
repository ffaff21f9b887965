//! Makes the module `R`, as an app's build does.

fn main() {
    bindery_resources::build("res");
}
