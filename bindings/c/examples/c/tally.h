// What the client and the service of ../aidl/tally/ITally.aidl share.

#ifndef TALLY_H
#define TALLY_H

#include <bindery.h>

#include <stdlib.h>

#define TALLY_DESCRIPTOR "tally.ITally"
enum { TALLY_ADD = 1, TALLY_TOTALS = 2 };
enum { TALLY_NOT_POSITIVE = 1 };

static inline void check_or_exit(bindery_error* error) {
    if (!error) return;
    fprintf(stderr, "%s\n", bindery_error_get_description(error));
    exit(1);
}

#endif
