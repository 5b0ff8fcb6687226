/* A WASI command that uses its arguments, its standard streams, the clock and its exit status. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(int count, char **arguments) {
    double sum = 0, number;
    while (scanf("%lf", &number) == 1)
        sum += number;
    for (int at = 1; at < count; at++)
        printf("[%s]", arguments[at]);
    printf(" %.3f %lld\n", floor(sum) / 3, 1LL << (40 + count));

    FILE *file = fopen("/etc/passwd", "r");
    fprintf(stderr, "clock %d, file %d\n", time(NULL) > 1600000000, file != NULL);
    return 7;
}
