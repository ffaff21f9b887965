// File descriptors and shared memory.

#ifndef BINDERY_MEMORY_HPP
#define BINDERY_MEMORY_HPP

#include <bindery/detail/callback.hpp>

#include <unistd.h>

namespace bindery {

/// A file descriptor that can be sent, and arrives as a duplicate. Copies share one descriptor, and
/// the last closes it.
class ParcelFileDescriptor {
public:
    ParcelFileDescriptor() = default;
    /// Takes `fd`.
    explicit ParcelFileDescriptor(int fd) : fd_(fd < 0 ? nullptr : new int(fd), close) {}

    /// -1 if it has none.
    int get() const noexcept { return fd_ ? *fd_ : -1; }

    std::string toString() const { return "fd:" + std::to_string(get()); }

    void _aidl_write(bindery_parcel* parcel) const noexcept { bindery_write_fd(parcel, get()); }
    Status _aidl_read(bindery_reader* reader) {
        int fd = -1;
        Status status(bindery_read_fd(reader, &fd));
        *this = ParcelFileDescriptor(fd);
        return status;
    }

    /// Copies are equal; duplicates are not.
    friend bool operator==(const ParcelFileDescriptor& left,
                           const ParcelFileDescriptor& right) noexcept {
        return left.get() == right.get();
    }
    friend bool operator!=(const ParcelFileDescriptor& left,
                           const ParcelFileDescriptor& right) noexcept {
        return !(left == right);
    }

private:
    static void close(const int* fd) noexcept {
        if (fd != nullptr) ::close(*fd);
        delete fd;
    }

    std::shared_ptr<const int> fd_;
};

/// Memory of a fixed size that every holder sees. Copying or sending it copies no bytes.
class SharedBuffer {
public:
    SharedBuffer() = default;
    /// Takes a handle of the C library.
    explicit SharedBuffer(bindery_buffer* raw) noexcept : handle_(raw) {}

    /// Zeroes that every holder can write.
    static Status create(std::size_t size, SharedBuffer* buffer) {
        return detail::create<bindery_buffer>(
            buffer, [&](auto** raw) { return bindery_buffer_new(size, false, raw); });
    }

    /// Zeroes that only this process can write.
    static Status createReadOnlyToOthers(std::size_t size, SharedBuffer* buffer) {
        return detail::create<bindery_buffer>(
            buffer, [&](auto** raw) { return bindery_buffer_new(size, true, raw); });
    }

    /// A copy of the bytes that nobody can change.
    static Status createSealed(const void* bytes, std::size_t size, SharedBuffer* buffer) {
        return detail::create<bindery_buffer>(
            buffer, [&](auto** raw) { return bindery_buffer_new_sealed(bytes, size, raw); });
    }

    std::size_t size() const noexcept { return bindery_buffer_get_size(get()); }

    /// Unless it is sealed, another process may change it at any time: copy what you need before
    /// you check it.
    const std::uint8_t* data() const noexcept {
        return static_cast<const std::uint8_t*>(bindery_buffer_get_data(get()));
    }

    /// Null if this process may not write it.
    std::uint8_t* writableData() const noexcept {
        return static_cast<std::uint8_t*>(bindery_buffer_get_writable_data(get()));
    }

    bool isSealed() const noexcept { return bindery_buffer_is_sealed(get()); }

    const bindery_buffer* get() const noexcept { return handle_.get(); }

    std::string toString() const { return "SharedBuffer(" + std::to_string(size()) + " bytes)"; }

    void _aidl_write(bindery_parcel* parcel) const noexcept { bindery_write_buffer(parcel, get()); }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return Status(bindery_read_buffer(reader, handle_.put()));
    }

    /// Whether they are the same memory.
    friend bool operator==(const SharedBuffer& left, const SharedBuffer& right) noexcept {
        return bindery_buffer_equals(left.get(), right.get());
    }
    friend bool operator!=(const SharedBuffer& left, const SharedBuffer& right) noexcept {
        return !(left == right);
    }

private:
    detail::Copyable<bindery_buffer, bindery_buffer_free, bindery_buffer_clone> handle_;
};

} // namespace bindery

#endif // BINDERY_MEMORY_HPP
