// Both ends of a generated method. Each lists the result, if any, and then the arguments.

#ifndef BINDERY_DETAIL_CALL_HPP
#define BINDERY_DETAIL_CALL_HPP

#include <bindery/detail/codec.hpp>

#include <initializer_list>

namespace bindery::detail {

enum class Way { In, Out, OutArray, InOut };

template <Way TheWay, class T>
struct Argument {
    static constexpr bool isSent = TheWay == Way::In || TheWay == Way::InOut;
    static constexpr bool isCounted = TheWay == Way::OutArray;
    static constexpr bool isReturned = TheWay != Way::In;
    T* value;
    bool orNull;
};

template <class T>
Argument<Way::In, T> in(T* value, bool orNull = false) {
    return {value, orNull};
}

/// Also for a result.
template <class T>
Argument<Way::Out, T> out(T* value, bool orNull = false) {
    return {value, orNull};
}

/// Its length goes to the service.
template <class T>
Argument<Way::OutArray, T> outArray(T* value, bool orNull = false) {
    return {value, orNull};
}

template <class T>
Argument<Way::InOut, T> inout(T* value, bool orNull = false) {
    return {value, orNull};
}

template <class T>
void writeOutCount(bindery_parcel* parcel, const T& array) {
    if constexpr (isA<T, std::optional>) {
        array ? detail::writeOutCount(parcel, *array) : bindery_write_null(parcel);
    } else {
        bindery_write_count(parcel, array.size());
    }
}

template <class T>
Status readOutCount(bindery_reader* reader, T& array) {
    if constexpr (isA<T, std::optional>) {
        bool isNull = false;
        Status status(bindery_read_null(reader, &isNull));
        if (!status.isOk() || isNull) return status;
        return detail::readOutCount(reader, array.emplace());
    } else {
        Local<typename T::value_type> element;
        const std::size_t size = sizeof(*element) + detail::boxedSize(*element);
        std::size_t count = 0;
        Status status(bindery_read_out_count(reader, size, &count));
        array.resize(count);
        return status;
    }
}

template <class One>
void writeArgument([[maybe_unused]] bindery_parcel* parcel, [[maybe_unused]] One argument) {
    if constexpr (One::isSent) detail::writeValue(parcel, *argument.value, argument.orNull);
    if constexpr (One::isCounted) detail::writeOutCount(parcel, *argument.value);
}

template <class One>
Status readArgument([[maybe_unused]] bindery_reader* reader, [[maybe_unused]] One argument) {
    if constexpr (One::isSent) return detail::readValue(reader, *argument.value, argument.orNull);
    if constexpr (One::isCounted) return detail::readOutCount(reader, *argument.value);
    return {};
}

inline Status readReply(bindery_reader*) {
    return {};
}

/// The arguments change only once the whole reply has been read.
template <class First, class... Others>
Status readReply(bindery_reader* reader, [[maybe_unused]] First first, Others... others) {
    using T = std::remove_pointer_t<decltype(first.value)>;
    // These are either read whole or left alone, so the last one can keep its memory.
    constexpr bool isAtomic =
        std::is_same_v<T, std::string> || std::is_same_v<T, std::vector<std::uint8_t>>;
    if constexpr (!First::isReturned) {
        return detail::readReply(reader, others...);
    } else if constexpr (isAtomic && !(Others::isReturned || ...)) {
        return detail::readValue(reader, *first.value);
    } else {
        Local<T> value;
        Status status = detail::readValue(reader, *value, first.orNull);
        if (status.isOk()) status = detail::readReply(reader, others...);
        if (status.isOk()) *first.value = std::move(*value);
        return status;
    }
}

template <class Write, class Read>
struct Exchange {
    Write& write;
    Read& read;

    static void onWrite(void* context, bindery_parcel* parcel) noexcept {
        detail::write(parcel, static_cast<Exchange*>(context)->write);
    }

    static bindery_error* onRead(void* context, bindery_reader* reader) noexcept {
        return readThrough<Read>(&static_cast<Exchange*>(context)->read, reader);
    }
};

template <class... Arguments>
Status call(const Binder& binder, const bindery_interface* interface, std::uint32_t code,
            Arguments... arguments) {
    if ((!arguments.value || ...)) return nullResult();
    auto write = [&]([[maybe_unused]] bindery_parcel* parcel) {
        (detail::writeArgument(parcel, arguments), ...);
    };
    auto read = [&](bindery_reader* reader) { return detail::readReply(reader, arguments...); };
    Exchange<decltype(write), decltype(read)> exchange{write, read};
    using Callbacks = decltype(exchange);
    return Status(bindery_call(binder.get(), interface, code, Callbacks::onWrite, Callbacks::onRead,
                               &exchange));
}

template <class... Arguments>
Status callOneway(const Binder& binder, const bindery_interface* interface, std::uint32_t code,
                  Arguments... arguments) {
    auto write = [&]([[maybe_unused]] bindery_parcel* parcel) {
        (detail::writeArgument(parcel, arguments), ...);
    };
    return Status(
        bindery_call_oneway(binder.get(), interface, code, writeThrough<decltype(write)>, &write));
}

template <class... Arguments>
Status readArguments([[maybe_unused]] bindery_reader* reader, Arguments... arguments) {
    Status status;
    (void)((status = detail::readArgument(reader, arguments), status.isOk()) && ...);
    return status;
}

template <class One>
void writeResult([[maybe_unused]] bindery_parcel* reply, [[maybe_unused]] One argument) {
    if constexpr (One::isReturned) detail::writeValue(reply, *argument.value, argument.orNull);
}

/// Reads the arguments, runs `method`, and writes the reply.
template <class Method, class... Arguments>
Status serve(bindery_reader* reader, [[maybe_unused]] bindery_parcel* reply, Method method,
             Arguments... arguments) {
    Status status = detail::readArguments(reader, arguments...);
    if (status.isOk()) status = method();
    if (status.isOk()) (detail::writeResult(reply, arguments), ...);
    return status;
}

/// `permissions` ends with a null.
inline Status enforce(bool any, std::initializer_list<const char*> permissions) noexcept {
    return Status(bindery_enforce_on_arrival(permissions.begin(), any));
}

/// A long text comes in pieces, since compilers limit a literal's length.
inline std::string join(std::initializer_list<const char*> pieces) {
    std::string text;
    for (const char* piece : pieces) text += piece;
    return text;
}

struct Method {
    std::uint32_t code;
    const char* name;
};

/// It is never freed, since other threads may still call while the program exits. No step can fail
/// on what the compiler has written.
inline const bindery_interface* defineInterface(const char* descriptor, std::int32_t version,
                                                const char* hash,
                                                std::initializer_list<Method> methods,
                                                const std::string& description) {
    bindery_interface* interface = bindery_interface_new(descriptor);
    bindery_error_free(bindery_interface_set_version(interface, version, hash));
    bindery_error_free(bindery_interface_set_description(interface, description.c_str()));
    for (const Method& method : methods) {
        bindery_error_free(bindery_interface_add_method(interface, method.code, method.name));
    }
    return interface;
}

} // namespace bindery::detail

#endif // BINDERY_DETAIL_CALL_HPP
