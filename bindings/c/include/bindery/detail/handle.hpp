// Owning what libbindery hands out.

#ifndef BINDERY_DETAIL_HANDLE_HPP
#define BINDERY_DETAIL_HANDLE_HPP

#include <bindery.h>

#include <cstdlib>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace bindery::detail {

/// Owns a handle, which may be null. It can be moved.
template <class T, void (*Free)(T*)>
class Unique {
public:
    Unique() = default;
    explicit Unique(T* raw) noexcept : raw_(raw) {}
    Unique(const Unique&) = delete;
    Unique(Unique&& other) noexcept : raw_(other.release()) {}
    ~Unique() { reset(nullptr); }

    Unique& operator=(const Unique&) = delete;
    Unique& operator=(Unique&& other) noexcept {
        reset(other.release());
        return *this;
    }

    T* get() const noexcept { return raw_; }
    T* release() noexcept { return std::exchange(raw_, nullptr); }

    void reset(T* raw) noexcept {
        if (T* old = std::exchange(raw_, raw)) Free(old);
    }

    /// Where a function of the library stores a new handle.
    T** put() noexcept {
        reset(nullptr);
        return &raw_;
    }

private:
    T* raw_ = nullptr;
};

/// One that can be copied too.
template <class T, void (*Free)(T*), T* (*Clone)(const T*)>
class Copyable : public Unique<T, Free> {
public:
    using Unique<T, Free>::Unique;
    Copyable() = default;
    Copyable(const Copyable& other) noexcept : Unique<T, Free>(Clone(other.get())) {}
    Copyable(Copyable&&) noexcept = default;
    ~Copyable() = default;

    Copyable& operator=(const Copyable& other) noexcept {
        if (this != &other) this->reset(Clone(other.get()));
        return *this;
    }
    Copyable& operator=(Copyable&&) noexcept = default;
};

template <class T>
void freeMemory(T* memory) noexcept {
    std::free(static_cast<void*>(memory));
}

using Text = Unique<char, freeMemory<char>>;

inline std::optional<std::string> takeText(char* text) {
    const Text owner(text);
    if (text == nullptr) return std::nullopt;
    return text;
}

/// For a message, which is worth having even with a NUL.
inline std::string withoutNuls(const std::string& text) {
    std::string copy;
    for (const char character : text) {
        character == '\0' ? copy += "\xEF\xBF\xBD" : copy += character;
    }
    return copy;
}

inline std::vector<std::string> copyTexts(const char* const* texts) {
    std::vector<std::string> copies;
    for (; texts != nullptr && *texts != nullptr; ++texts) copies.emplace_back(*texts);
    return copies;
}

inline std::vector<std::string> takeTexts(char** texts) {
    const Unique<char*, freeMemory<char*>> owner(texts);
    return copyTexts(texts);
}

/// Text for the library. It would end at a NUL, and might then pass for other text. So text with a
/// NUL becomes two bytes that the library refuses for that reason.
inline const char* lendText(const std::string& text) noexcept {
    return text.find('\0') == std::string::npos ? text.c_str() : "\xC0\x80";
}

/// A list for the library, which points into `texts`.
inline std::vector<const char*> lendTexts(const std::vector<std::string>& texts) {
    std::vector<const char*> list;
    list.reserve(texts.size() + 1);
    for (const std::string& text : texts) list.push_back(lendText(text));
    list.push_back(nullptr);
    return list;
}

} // namespace bindery::detail

#endif // BINDERY_DETAIL_HANDLE_HPP
