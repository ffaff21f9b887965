//! What a Bindery app links: components, contexts and the ActivityThread.
