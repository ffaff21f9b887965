// A value of the library's that is built step by step.

#ifndef BINDERY_DETAIL_DRAFT_HPP
#define BINDERY_DETAIL_DRAFT_HPP

#include <bindery/status.hpp>

namespace bindery::detail {

/// It has no handle until it is first changed. It keeps its first mistake, so that steps can be
/// chained, and the call that sends it then fails.
template <class T, T* (*New)(), void (*Free)(T*), T* (*Clone)(const T*)>
class Draft {
public:
    Draft() = default;
    /// Takes a handle of the C library.
    explicit Draft(T* raw) noexcept : handle_(raw) {}

    /// The first step that failed, such as one with text that is not UTF-8.
    const Status& getStatus() const noexcept { return status_; }

    /// The handle, for the C library. It is null after a mistake.
    const T* getHandle() const noexcept { return status_.isOk() ? view() : nullptr; }

protected:
    const T* view() const noexcept {
        static const T* const empty = New();
        return handle_.get() != nullptr ? handle_.get() : empty;
    }

    T* edit() noexcept {
        if (handle_.get() == nullptr) handle_.reset(New());
        return handle_.get();
    }

    void note(bindery_error* error) noexcept {
        Status status(error);
        if (status_.isOk()) status_ = std::move(status);
    }

    void writeWith(void (*write)(bindery_parcel*, const T*),
                   bindery_parcel* parcel) const noexcept {
        if (status_.isOk()) return write(parcel, view());
        bindery_parcel_fail(parcel, Status(status_).release());
    }

    Status readWith(bindery_error* (*read)(bindery_reader*, T**), bindery_reader* reader) noexcept {
        return Status(read(reader, handle_.put()));
    }

private:
    Copyable<T, Free, Clone> handle_;
    Status status_;
};

} // namespace bindery::detail

#endif // BINDERY_DETAIL_DRAFT_HPP
