package org.example.kiosk;

/** Hands out the numbers of a queue. */
interface ITickets {
    /** The next number, from 1 on. None is given twice. */
    int take();
}
