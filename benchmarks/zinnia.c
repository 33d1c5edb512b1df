/* Zinnia from raw strokes to labels through its C library, with no text to parse. */
#include <stdlib.h>
#include <zinnia.h>

zinnia_recognizer_t *open_model(const char *path) {
    zinnia_recognizer_t *recognizer = zinnia_recognizer_new();
    return zinnia_recognizer_open(recognizer, path) ? recognizer : NULL;
}

/* A row of `points` is stroke, x, y. Each sample gets its `count` best labels, which are whole numbers. */
void classify(zinnia_recognizer_t *recognizer, int box, const int (*points)[3], const long *starts,
              long samples, int count, int *labels) {
    static zinnia_character_t *character;
    if (!character) character = zinnia_character_new();
    for (long i = 0; i < samples; i++) {
        zinnia_character_clear(character);
        zinnia_character_set_width(character, box);
        zinnia_character_set_height(character, box);
        for (long p = starts[i]; p < starts[i + 1]; p++)
            zinnia_character_add(character, points[p][0], points[p][1], points[p][2]);
        zinnia_result_t *result = zinnia_recognizer_classify(recognizer, character, count);
        for (int rank = 0; rank < count; rank++)
            *labels++ = result ? atoi(zinnia_result_value(result, rank)) : -1;
        if (result) zinnia_result_destroy(result);
    }
}
