/* Anderson acceleration of an iteration that you already have: expectation-maximization for a
 * mixture of two Poisson distributions. It needs no derivatives, and bounds keep the extrapolated
 * parameters meaningful. */
#include <newton3p/newton3p.h>

#include <math.h>
#include <stdio.h>

enum { SHARE, FIRST_MEAN, SECOND_MEAN, PARAMETERS };
enum { COUNTS = 30 };

static double poisson(int k, double mean)
{
    return exp(k * log(mean) - mean - lgamma(k + 1));
}

static int em_step(size_t n, const double *p, double *next, void *user)
{
    (void)n;
    const double *frequency = user;
    double mass[2] = {0, 0};
    double moment[2] = {0, 0};
    for (int k = 0; k < COUNTS; k++) {
        const double part[2] = {p[SHARE] * poisson(k, p[FIRST_MEAN]),
                                (1 - p[SHARE]) * poisson(k, p[SECOND_MEAN])};
        for (int c = 0; c < 2; c++) {
            mass[c] += frequency[k] * part[c] / (part[0] + part[1]);
            moment[c] += k * frequency[k] * part[c] / (part[0] + part[1]);
        }
    }
    next[SHARE] = mass[0] / (mass[0] + mass[1]);
    next[FIRST_MEAN] = moment[0] / mass[0];
    next[SECOND_MEAN] = moment[1] / mass[1];
    return 0;
}

int main(void)
{
    /* The frequencies of a known mixture, so the fit should give it back. */
    double frequency[COUNTS];
    for (int k = 0; k < COUNTS; k++) {
        frequency[k] = 0.4 * poisson(k, 1.25) + 0.6 * poisson(k, 3);
    }
    const double lower[PARAMETERS] = {0.01, 0.01, 0.01};
    const double upper[PARAMETERS] = {0.99, INFINITY, INFINITY};
    const n3p_fixed_point_problem problem = {
        .n = PARAMETERS, .map = em_step, .user = frequency, .lower = lower, .upper = upper};

    const n3p_anderson_options plain = {.depth = N3P_PLAIN_ITERATION, .max_iterations = 100000};
    const n3p_anderson_options *const options[] = {&plain, NULL};
    for (int k = 0; k < 2; k++) {
        double p[PARAMETERS] = {0.5, 1, 4};
        n3p_report report;
        if (n3p_anderson(&problem, p, options[k], &report) != N3P_OK) {
            fprintf(stderr, "%s\n", report.message);
            return 1;
        }
        printf("%-11s share %.9f, means %.9f and %.9f, from %zu calls\n",
               options[k] ? "plain" : "accelerated", p[SHARE], p[FIRST_MEAN], p[SECOND_MEAN],
               report.residual_evaluations);
        if (fabs(p[SHARE] - 0.4) + fabs(p[FIRST_MEAN] - 1.25) + fabs(p[SECOND_MEAN] - 3) > 1e-9) {
            return 1;
        }
    }
    return 0;
}
