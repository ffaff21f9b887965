// A sample of items goes here.

mod excerpt {
    use bindery_binder::{Binder, Interface, Result, ServiceManager};

    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
    use org::example::{CounterProxy, ICounter};

    #[derive(Default)]
    struct MyCounter;

    impl ICounter for MyCounter {
        fn add(&self, amount: i32, _: &str) -> Result<i32> {
            Ok(amount)
        }
    }

    fn excerpt(manager: ServiceManager, binder: Binder) -> Result<()> {
        // A sample of statements goes here.
        Ok(())
    }
}
