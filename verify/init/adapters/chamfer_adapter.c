/* Lets chamfer-verify check a distance transform in C. Edit transform(), then: chamfer-verify run
 *
 * It answers requests on its standard input and output. Any other line that it prints is a log.
 *   in:   image uint8 2 2 3 0 1 1 1 1 1     type, axes, rows, columns, then the cells row by row
 *   in:   run
 *   out:  = int32 0 3 6 3 4 7               or a refusal: ! reason
 */
#define _XOPEN_SOURCE 700 /* for getline */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What your transform takes. For labels: uint32_t and "uint32", or the same with 64. */
typedef uint8_t Cell;
#define CELL_TYPE "uint8"
#define AXES 2

/* What your transform returns. For floats: float, "float32" and " %.9g". */
typedef int32_t Distance;
#define DISTANCE_TYPE "int32"
#define DISTANCE_FORMAT " %d"

/* Each is NULL unless the suite names it in `takes`. The domain is 1 on paths, and 0 in walls. */
typedef struct { double *spacing, *domain, *cost; } Further;

/* Fills `map` with each cell's distance to the nearest 0 in `image`. Both run row by row.
 * If the suite has returns = "nearest", give that 0's index in `image` instead.
 * "No distance" is inf, a negative number or the type's maximum.
 * Returns NULL, or the reason why it cannot take this image. */
static const char *transform(const Cell *image, long rows, long columns,
                             Further further, Distance *map) {
    /* ---- YOUR CALL GOES HERE, in place of this 3-4 transform ---- */
    const Distance STRAIGHT = 3;
    const Distance DIAGONAL = 4;
    const Distance NO_DISTANCE = INT32_MAX;
    const struct { int dy, dx; Distance weight; } steps[] = {
        {-1, -1, DIAGONAL}, {-1, 0, STRAIGHT}, {-1, 1, DIAGONAL}, {0, -1, STRAIGHT}};
    const long cells = rows * columns;
    (void)further;

    for (long at = 0; at < cells; at++) map[at] = image[at] ? NO_DISTANCE : 0;
    for (int sign = 1; sign >= -1; sign -= 2) { /* a forward scan, then its mirror image */
        for (long count = 0; count < cells; count++) {
            long at = sign > 0 ? count : cells - 1 - count;
            for (size_t k = 0; k < sizeof steps / sizeof *steps; k++) {
                long y = at / columns + sign * steps[k].dy;
                long x = at % columns + sign * steps[k].dx;
                if (y < 0 || y >= rows || x < 0 || x >= columns) continue;
                Distance other = map[y * columns + x];
                if (other < map[at] - steps[k].weight) map[at] = other + steps[k].weight;
            }
        }
    }
    /* ---- END OF YOUR CALL ---- */
    return NULL;
}

/* The rest speaks the protocol. */

enum { IMAGE_LINE, SPACING_LINE, DOMAIN_LINE, COST_LINE, LINES };
static const char *const NAMES[LINES] = {"image ", "spacing ", "domain ", "cost "};

static int starts_with(const char *text, const char *start) {
    return text && strncmp(text, start, strlen(start)) == 0;
}

static void *allocate(long count, size_t size) {
    void *memory = calloc((size_t)count, size);
    if (!memory) abort();
    return memory;
}

static const char *read_cells(char *text, long cells, Cell *image) {
    for (long at = 0; at < cells; at++) {
        char *start = text;
        image[at] = (Cell)strtoull(start, &text, 10);
        if (text == start) return "the image has too few cells";
    }
    return NULL;
}

/* The values of a further input, which follow its name, type, axes and sides. */
static double *read_further(char *line, long count) {
    if (!line) return NULL;
    char *text = strchr(strchr(line, ' ') + 1, ' ');
    for (long axes = strtol(text, &text, 10); axes > 0; axes--) strtol(text, &text, 10);
    double *values = allocate(count, sizeof *values);
    for (long at = 0; at < count; at++) values[at] = strtod(text, &text);
    return values;
}

/* Prints the map for a request. Returns NULL, or the reason to refuse. */
static const char *answer(char *lines[LINES]) {
    const char header[] = "image " CELL_TYPE " ";
    if (!starts_with(lines[IMAGE_LINE], header)) return "needs an image of " CELL_TYPE;
    char *text = lines[IMAGE_LINE] + strlen(header);
    if (strtol(text, &text, 10) != AXES) return "needs another number of axes";
    long sides[AXES], cells = 1;
    for (int axis = 0; axis < AXES; axis++) {
        sides[axis] = strtol(text, &text, 10);
        cells *= sides[axis];
    }

    Cell *image = allocate(cells, sizeof *image);
    Distance *map = allocate(cells, sizeof *map);
    Further further = {read_further(lines[SPACING_LINE], AXES),
                       read_further(lines[DOMAIN_LINE], cells),
                       read_further(lines[COST_LINE], cells)};
    const char *refusal = read_cells(text, cells, image);
    if (!refusal) refusal = transform(image, sides[0], sides[1], further, map);
    if (!refusal) {
        printf("= " DISTANCE_TYPE);
        for (long at = 0; at < cells; at++) printf(DISTANCE_FORMAT, map[at]);
        printf("\n");
    }
    free(image);
    free(map);
    free(further.spacing);
    free(further.domain);
    free(further.cost);
    return refusal;
}

static void forget(char *lines[LINES]) {
    for (int k = 0; k < LINES; k++) {
        free(lines[k]);
        lines[k] = NULL;
    }
}

int main(void) {
    char *line = NULL, *lines[LINES] = {NULL};
    size_t room = 0;
    while (getline(&line, &room, stdin) > 0) {
        line[strcspn(line, "\r\n")] = '\0';
        for (int k = 0; k < LINES; k++) { /* Any other input is skipped. */
            if (!starts_with(line, NAMES[k])) continue;
            free(lines[k]);
            lines[k] = strdup(line);
        }
        if (strcmp(line, "run") == 0) {
            const char *refusal = answer(lines);
            if (refusal) printf("! %s\n", refusal);
            fflush(stdout); /* or the reply would wait in the buffer */
            forget(lines);
        }
    }
    free(line);
    forget(lines);
    return 0;
}
