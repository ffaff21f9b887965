// Who calls, and for how long.

#ifndef BINDERY_CALLER_HPP
#define BINDERY_CALLER_HPP

#include <bindery/binder.hpp>

namespace bindery {

/// What a process may do in its system. Later releases may add more.
enum class Role : std::int32_t {
    Nobody = BINDERY_ROLE_NONE,
    /// The system itself, or a program of its owner.
    Owner = BINDERY_ROLE_OWNER,
    App = BINDERY_ROLE_APP,
    /// A process without rights.
    Isolated = BINDERY_ROLE_ISOLATED,
    /// Another user's program, which the broker's policy has let in.
    Guest = BINDERY_ROLE_GUEST,
};

/// Who made a call, as the broker vouches for it. Take it in the method, and copy it to the thread
/// that does the work.
class Caller {
public:
    /// Outside a call from another process it is nobody, who has no permission.
    static Caller current() {
        Caller caller;
        caller.handle_.reset(bindery_get_caller(), bindery_caller_free);
        return caller;
    }

    Role getRole() const noexcept { return static_cast<Role>(bindery_caller_get_role(get())); }

    /// It is 0 for a oneway call, and for a process outside the broker's pid namespace.
    std::int32_t getPid() const noexcept { return bindery_caller_get_pid(get()); }

    /// For nobody it is `UINT32_MAX`.
    std::uint32_t getUid() const noexcept { return bindery_caller_get_uid(get()); }

    /// A guest's uid on the machine, which `getUid` sets apart in a system with apps.
    std::uint32_t getMachineUid() const noexcept { return bindery_caller_get_machine_uid(get()); }

    bool isInGroup(std::uint32_t gid) const noexcept {
        return bindery_caller_is_in_group(get(), gid);
    }

    /// The package that an app's process was started for.
    std::optional<std::string> getPackage() const {
        return detail::takeText(bindery_caller_get_package(get()));
    }

    std::optional<std::string> getSecurityLabel() const {
        return detail::takeText(bindery_caller_get_security_label(get()));
    }

    /// Gives `EX_SECURITY` unless it holds the permission now.
    Status enforcePermission(const std::string& permission) const noexcept {
        return Status(bindery_caller_enforce_permission(get(), detail::lendText(permission)));
    }

    /// Whether it has stopped waiting for its call: it timed out, cancelled or died.
    bool isCancelled() const noexcept { return bindery_caller_is_cancelled(get()); }

    const bindery_caller* get() const noexcept { return handle_.get(); }

private:
    std::shared_ptr<bindery_caller> handle_;
};

/// In a method, the time until its caller's deadline, or `kForever`.
inline Timeout getTimeLeft() noexcept {
    const std::int64_t left = bindery_get_time_left();
    return left < 0 ? kForever : Timeout(left);
}

} // namespace bindery

#endif // BINDERY_CALLER_HPP
