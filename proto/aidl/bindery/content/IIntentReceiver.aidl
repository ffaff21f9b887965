package bindery.content;

/** A receiver that was registered in code, or that waits for an ordered broadcast's result. */
oneway interface IIntentReceiver {
    /** Delivers one broadcast. */
    void performReceive(in BroadcastDelivery delivery);
}
