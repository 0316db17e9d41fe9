/* The 3-4 chamfer transform as a program: chamfer34 INPUT.npy OUTPUT.npy
 *
 *   cc -O2 -o chamfer34 chamfer34.c
 *   chamfer-verify fuzz --command './chamfer34 {input} {output}' --mask z2:3,4
 *
 * The input is a 2D array of bytes in C order, zero on the background. The output is int32, little-endian.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NONE INT32_MAX

static long rows, columns;
static int32_t *map;

static void relax(long y, long x, long dy, long dx, int32_t weight) {
    if (y + dy < 0 || y + dy >= rows || x + dx < 0 || x + dx >= columns) return;
    int32_t other = map[(y + dy) * columns + x + dx];
    if (other < map[y * columns + x] - weight) map[y * columns + x] = other + weight;
}

/* `back` is the direction of the points that this scan has already visited. */
static void scan(long back) {
    for (long k = 0; k < rows * columns; k++) {
        long at = back < 0 ? k : rows * columns - 1 - k, y = at / columns, x = at % columns;
        relax(y, x, back, -1, 4);
        relax(y, x, back, 0, 3);
        relax(y, x, back, 1, 4);
        relax(y, x, 0, back, 3);
    }
}

int main(int argc, char **argv) {
    unsigned char start[10];
    char header[65536] = {0}, *shape;
    FILE *input = argc == 3 ? fopen(argv[1], "rb") : NULL;
    if (!input || fread(start, 1, 10, input) != 10 || !fread(header, start[8] + 256 * start[9], 1, input)) return 2;
    if (!(shape = strchr(header, '(')) || sscanf(shape, "(%ld, %ld)", &rows, &columns) != 2) return 2;
    if (!(map = malloc(rows * columns * sizeof *map))) return 2;
    for (long k = 0; k < rows * columns; k++) map[k] = fgetc(input) ? NONE : 0;

    scan(-1);
    scan(1);

    FILE *output = fopen(argv[2], "wb");
    if (!output) return 2;
    snprintf(header, 118, "{'descr': '<i4', 'fortran_order': False, 'shape': (%ld, %ld), }", rows, columns);
    fwrite("\x93NUMPY\x01\x00\x76\x00", 1, 10, output);
    fprintf(output, "%-117.117s\n", header);
    fwrite(map, sizeof *map, rows * columns, output);
    return fclose(output) != 0;
}
