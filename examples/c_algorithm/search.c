/* Differential evolution (rand/1/bin) as a program of its own. docs/other-languages.md has the
 * protocol. Build it with: cc -O2 -o search search.c */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *requests, *answers;
static uint64_t state;

static void receive(double *numbers, size_t count) {
    if (fread(numbers, sizeof(double), count, answers) != count) exit(1);
}

/* The values of `count` points of length d. swarmstudy ends the program when the budget is spent. */
static void evaluate(const double *points, size_t count, size_t d, double *values) {
    double header[] = {count, d};
    fwrite(header, sizeof(double), 2, requests);
    fwrite(points, sizeof(double), count * d, requests);
    fflush(requests);
    receive(values, count);
}

static void begin_generation(void) {
    double header[] = {0, 0}, goes_on;
    fwrite(header, sizeof(double), 2, requests);
    fflush(requests);
    receive(&goes_on, 1);
}

static double parameter(const char *variable, double otherwise) {
    const char *text = getenv(variable);
    return text ? atof(text) : otherwise;
}

/* In [0, 1), from the high bits of a linear congruential generator with Knuth's constants. */
static double uniform(void) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 11) * 0x1p-53;
}

int main(void) {
    if (!getenv("SWARMSTUDY_REQUESTS")) {
        fputs("swarmstudy starts this program: swarmstudy run study.yaml\n", stderr);
        return 2;
    }
    requests = fopen(getenv("SWARMSTUDY_REQUESTS"), "wb");
    answers = fopen(getenv("SWARMSTUDY_ANSWERS"), "rb");
    size_t n = parameter("SWARMSTUDY_PARAMETER_population", 50);
    double F = parameter("SWARMSTUDY_PARAMETER_F", 0.5);
    double CR = parameter("SWARMSTUDY_PARAMETER_CR", 0.9);
    if (n < 4) {
        fputs("the population must be at least 4\n", stderr);
        return 2;
    }

    double problem[3]; /* dimensions, budget and seed */
    receive(problem, 3);
    size_t d = problem[0];
    /* Multiplied, so that neighbouring seeds do not begin with neighbouring states. */
    state = ((uint64_t)problem[2] + 1) * 0x9E3779B97F4A7C15u;
    state ^= state >> 32;
    double *lower = malloc(4 * d * sizeof(double));
    double *upper = lower + d, *start_lower = lower + 2 * d, *start_upper = lower + 3 * d;
    receive(lower, 4 * d);

    double *x = malloc(n * d * sizeof(double)), *f = malloc(n * sizeof(double));
    double *children = malloc(n * d * sizeof(double)), *values = malloc(n * sizeof(double));
    for (size_t k = 0; k < n * d; k++)
        x[k] = start_lower[k % d] + uniform() * (start_upper[k % d] - start_lower[k % d]);
    evaluate(x, n, d, f);

    for (;;) {
        begin_generation();
        for (size_t i = 0; i < n; i++) {
            size_t a, b, c, forced = uniform() * d;
            do a = uniform() * n; while (a == i);
            do b = uniform() * n; while (b == i || b == a);
            do c = uniform() * n; while (c == i || c == a || c == b);
            for (size_t j = 0; j < d; j++) {
                double mutant = x[a * d + j] + F * (x[b * d + j] - x[c * d + j]);
                mutant = mutant < lower[j] ? lower[j] : mutant > upper[j] ? upper[j] : mutant;
                children[i * d + j] = j == forced || uniform() < CR ? mutant : x[i * d + j];
            }
        }
        evaluate(children, n, d, values);
        for (size_t i = 0; i < n; i++) {
            if (values[i] <= f[i]) {
                memcpy(x + i * d, children + i * d, d * sizeof(double));
                f[i] = values[i];
            }
        }
    }
}
