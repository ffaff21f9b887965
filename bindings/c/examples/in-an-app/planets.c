// Lists the planets with moons that a provider knows.
#include <bindery.h>

#include <stdlib.h>

static void check(bindery_error* error) {
    if (error == NULL) return;
    (void)fprintf(stderr, "%s\n", bindery_error_get_description(error));
    _Exit(1);
}

int main(void) {
    bindery_connection* app = NULL;
    check(bindery_connect_app(NULL, &app));

    const char* const columns[] = {"name", NULL};
    const char* const arguments[] = {"0", NULL};
    bindery_cursor* cursor = NULL;
    check(bindery_app_query(app, "content://sky/planets", columns, "moons > ?", arguments, "name",
                            &cursor));
    for (;;) {
        bool has_row = false;
        check(bindery_cursor_next(cursor, &has_row));
        if (!has_row) break;
        char* name = bindery_value_to_string(bindery_cursor_get(cursor, 0));
        (void)puts(name);
        free(name);
    }
    bindery_cursor_free(cursor);
    bindery_connection_free(app);
    return 0;
}
