package bindery.os;

/** The users, published as "user". A `user` may be `IActivityManager.USER_CURRENT`. */
interface IUserManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "user";

    /** All users, by id. Needs MANAGE_USERS. */
    UserInfo[] getUsers();
    /** It is an error if there is no such user. Any but the caller's needs INTERACT_ACROSS_USERS. */
    UserInfo getUserInfo(int user);
    /** Adds a user, who is not running and has the packages of user 0. Needs MANAGE_USERS. */
    UserInfo createUser(String name);
    /** Stops a user, and deletes its data and its backups. Needs MANAGE_USERS. */
    void removeUser(int user);
    /** Lets a user's apps run in the background. Needs INTERACT_ACROSS_USERS_FULL. */
    void startUser(int user);
    /** Starts a user if need be, and brings it to the front. Needs INTERACT_ACROSS_USERS_FULL. */
    void switchUser(int user);
    /** Returns once the user's processes are gone. Needs INTERACT_ACROSS_USERS_FULL. */
    void stopUser(int user);
}
