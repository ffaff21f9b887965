// A field that lies on the heap.

#ifndef BINDERY_BOXED_HPP
#define BINDERY_BOXED_HPP

#include <memory>
#include <optional>
#include <utility>

namespace bindery {

/// Like `std::optional<T>`, for a field through which a type holds itself. A copy copies the `T`.
template <class T>
class Boxed {
public:
    using value_type = T;

    Boxed() = default;
    Boxed(std::nullopt_t) noexcept {}
    explicit Boxed(std::in_place_t) : value_(std::make_unique<T>()) {}
    Boxed(const T& value) : value_(std::make_unique<T>(value)) {}
    Boxed(T&& value) : value_(std::make_unique<T>(std::move(value))) {}
    Boxed(const Boxed& other) : value_(other ? std::make_unique<T>(*other) : nullptr) {}
    Boxed(Boxed&&) noexcept = default;
    ~Boxed() = default;

    Boxed& operator=(const Boxed& other) {
        if (this != &other) *this = Boxed(other);
        return *this;
    }
    Boxed& operator=(Boxed&&) noexcept = default;

    explicit operator bool() const noexcept { return has_value(); }
    bool has_value() const noexcept { return value_ != nullptr; }

    T& operator*() noexcept { return *value_; }
    const T& operator*() const noexcept { return *value_; }
    T* operator->() noexcept { return value_.get(); }
    const T* operator->() const noexcept { return value_.get(); }

    T& emplace() { return *(value_ = std::make_unique<T>()); }
    void reset() noexcept { value_.reset(); }

private:
    std::unique_ptr<T> value_;
};

} // namespace bindery

#endif // BINDERY_BOXED_HPP
