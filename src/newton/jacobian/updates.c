#include "updates.h"

#include "base/gram_schmidt.h"
#include "base/vector.h"

#include <math.h>

/* An update that shrinks H by more than this, or turns it this nearly singular, loses its digits.
 */
static const double widest_change = 1e8;

enum { SMALL_ORDER = 48 };

static size_t capacity_for(size_t n)
{
    if (n <= 30) {
        return 2 * n + 4;
    }
    /* Beyond this order J is sparse, and many updates would cost more to apply than its factors. */
    if (n > 32768) {
        return 24;
    }
    return n < 256 ? 64 : n < 1024 ? n / 4 : 256;
}

void n3p_updates_lay_out(n3p_updates *H, n3p_arena *arena, size_t n)
{
    H->n = n;
    H->capacity = capacity_for(n);
    H->scale = n3p_take(arena, n, sizeof(double));
    H->per_scale = n3p_take(arena, n, sizeof(double));
    H->pairs = n <= SMALL_ORDER ? n3p_take(arena, 2 * n * H->capacity, sizeof(double)) : NULL;
}

bool n3p_updates_reserve(n3p_updates *H)
{
    H->count = 0;
    H->pairs = H->pairs ? H->pairs : n3p_alloc_uncleared(2 * H->n * H->capacity * sizeof(double));
    return H->pairs != NULL;
}

void n3p_updates_free(n3p_updates *H)
{
    if (H->n > SMALL_ORDER) {
        n3p_release(H->pairs);
        H->pairs = NULL;
    }
}

static double *direction(const n3p_updates *H, size_t k)
{
    return H->pairs + 2 * k * H->n;
}

static void multiply_entries(size_t n, const double *a, const double *b, double *product)
{
    for (size_t j = 0; j < n; j++) {
        product[j] = a[j] * b[j];
    }
}

void n3p_updates_begin(n3p_updates *H, const double *x_size, const double *step)
{
    H->first_of_solve = H->count;
    for (size_t j = 0; H->count == 0 && j < H->n; j++) {
        H->scale[j] = larger(x_size[j], fabs(step[j]));
        H->per_scale[j] = 1 / H->scale[j];
    }
}

void n3p_updates_apply(const n3p_updates *H, double *z)
{
    const size_t n = H->n;
    if (H->count == 0) {
        return;
    }
    multiply_entries(n, z, H->per_scale, z);
    for (size_t k = 0; k < H->count; k++) {
        const double *v = direction(H, k);
        n3p_vector_add_multiple(n, n3p_vector_dot(n, v, z), v + n, z);
    }
    multiply_entries(n, z, H->scale, z);
}

double n3p_updates_aim(n3p_updates *H, double *d)
{
    const size_t n = H->n;
    const n3p_basis earlier = {direction(H, H->first_of_solve), n, 2 * n,
                               H->count - H->first_of_solve};
    double *v = direction(H, H->count);
    multiply_entries(n, d, H->per_scale, v);
    const double whole = n3p_vector_norm(n, v, NULL);
    if (!(whole > 0x1p-1000 && whole < INFINITY)) {
        return 0;
    }
    n3p_vector_scale(n, 1 / whole, v);
    const double rest =
        earlier.count > 0 ? n3p_orthogonalize(earlier, N3P_ORTHOGONAL_ENOUGH, v, NULL) : 1;
    if (!(rest > 1e-10)) {
        return 0;
    }
    n3p_vector_scale(n, 1 / rest, v);
    multiply_entries(n, v, H->scale, d);
    return 1 / (whole * rest);
}

bool n3p_updates_learn(n3p_updates *H, double *w, const double *z, double *change)
{
    const size_t n = H->n;
    const double *v = direction(H, H->count);
    double *u = direction(H, H->count) + n;
    multiply_entries(n, w, H->per_scale, w);
    const double pivot = n3p_vector_dot(n, v, w);
    if (!(fabs(pivot) < widest_change &&
          fabs(pivot) * widest_change > n3p_vector_norm(n, w, NULL))) {
        return false;
    }
    const double per_pivot = 1 / pivot;
    for (size_t j = 0; j < n; j++) {
        u[j] = (v[j] - w[j]) * per_pivot;
    }
    H->count++;
    multiply_entries(n, z, H->per_scale, w);
    const double amount = n3p_vector_dot(n, v, w);
    for (size_t j = 0; j < n; j++) {
        change[j] = amount * u[j] * H->scale[j];
    }
    return true;
}
