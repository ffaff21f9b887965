//! Binder across real processes. Each test runs a system of its own, and tells the processes that
//! it starts what to do through `IProbe`.

mod accounts;
mod asynchronous;
mod broker;
mod callers;
mod calls;
mod churn;
mod connecting;
mod costs;
mod deadlines;
mod death;
mod descriptors;
mod dumps;
mod guests;
mod harness;
mod identity;
mod large_parcels;
mod nesting;
mod observing;
mod oneway;
mod pool;
mod queues;
mod recovery;
mod references;
mod restarts;
mod service_manager;
mod shared_buffers;
mod short_way;
mod turns;
