//! The interfaces and values that Bindery's apps and its system share.
