package org.example.counter;

/** A client's callback. It is oneway, so a slow client cannot hold the service up. */
oneway interface ICounterListener {
    /** The count has changed. */
    void onCounted(int count);
}
