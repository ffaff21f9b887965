package probe;

import bindery.os.SharedBuffer;

/** Passes, drops and calls references at random. */
interface IChurner {
    /** A reference, and what its holder can check of it. */
    parcelable Held {
        IThing thing;
        long id;
        int ownerPid;
    }

    /** What comes along with a reference. */
    parcelable Baggage {
        @nullable ParcelFileDescriptor fd;
        @nullable SharedBuffer buffer;
        byte[] bytes;
    }

    /** Another process of the game. */
    parcelable Player {
        IChurner churner;
        int pid;
    }

    /** What a process has seen since it started. */
    parcelable Findings {
        /** The processes whose objects were dead. */
        int[] deadPids;
        long callsToOthersThings;
    }

    void churn(long seed, int steps, in Player[] players);
    void take(int slot, in Held held, in Baggage baggage);
    oneway void takeOneway(int slot, in Held held, in Baggage baggage);
    @nullable Held give(int slot);
    /** Gets the reference from another, and returns it without keeping it. */
    @nullable Held giveFrom(in Player player, int slot);
    /** Gets a new thing from one process, and sends it to the slot of another by a oneway call. */
    void passNewThing(in Player from, in Player to, int slot);
    Held newThing(long id);
    /** Calls each reference a last time, and drops it. */
    void dropAll();
    Findings findings();
}
