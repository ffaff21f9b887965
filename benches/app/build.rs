fn main() {
    bindery_aidl::build("aidl");
}
