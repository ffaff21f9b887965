// Binder for C++17, over libbindery. The manual is docs/cpp.md.
//
// `bindery::detail` and the names that start with `_aidl_` are for generated code. They are no part
// of the API, and generated headers must come from the same release as these.

#ifndef BINDERY_HPP
#define BINDERY_HPP

#include <bindery/app.hpp>
#include <bindery/binder.hpp>
#include <bindery/bundle.hpp>
#include <bindery/caller.hpp>
#include <bindery/connection.hpp>
#include <bindery/intent.hpp>
#include <bindery/interface.hpp>
#include <bindery/memory.hpp>
#include <bindery/parcelable.hpp>
#include <bindery/status.hpp>
#include <bindery/stream.hpp>
#include <bindery/topic.hpp>
#include <bindery/values.hpp>

#endif // BINDERY_HPP
