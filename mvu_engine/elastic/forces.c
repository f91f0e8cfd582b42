/* The sums behind t-SNE and Elastic MVU, with their gradients. forces.py has the formulas
   and the same code in NumPy. Y and gradient are (n, dim) and row-major; dim is 1, 2 or 3.

   A call sums for a range of points, and writes to their places alone. So ranges may run at the
   same time, and no result depends on how the points were divided. */

#include "compiled.h"

enum { LEAF = 8, GROUP = 32, LANES = 8, BATCH = 64, MAX_DIM = 3 };

/* One number for each edge of a block. */
typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));

/* Points that repel as one: a distant node, or a single point. */
typedef struct {
    float centre[MAX_DIM], count;
} Source;

/* A node of the k-d tree. Node 1 is the root, and node i has the children 2i and 2i + 1. */
typedef struct {
    Source all;
    float size, low[MAX_DIM], high[MAX_DIM], unused; /* size: the diagonal, squared */
} Node;

INLINE float larger(float a, float b) { return a > b ? a : b; }
INLINE float smaller(float a, float b) { return a < b ? a : b; }

/* Afterwards no row before `nth` exceeds any row from it on, in the given column (Hoare). */
static void select_nth(int64_t n, int64_t nth, const float *column, int64_t dim, int32_t *order) {
    for (int64_t low = 0, high = n - 1; low < high;) {
        float pivot = column[order[nth] * dim];
        int64_t i = low, j = high;
        while (i <= j) {
            while (column[order[i] * dim] < pivot) i++;
            while (column[order[j] * dim] > pivot) j--;
            if (i > j) break;
            int32_t held = order[i];
            order[i++] = order[j], order[j--] = held;
        }
        if (j < nth) low = i;
        if (nth < i) high = j;
    }
}

/* Reorders n points as the leaves of a node with room for `width` hold them. */
EXPORT void sort_tree(int64_t n, int64_t dim, const float *Y, int64_t width, int32_t *order) {
    while (width / 2 >= n) width /= 2;
    if (width <= LEAF) return;
    int64_t longest = 0, half = width / 2;
    float extent = 0;
    for (int64_t a = 0; a < dim; a++) {
        float low = INFINITY, high = -INFINITY;
        for (int64_t i = 0; i < n; i++)
            low = smaller(low, Y[order[i] * dim + a]), high = larger(high, Y[order[i] * dim + a]);
        if (high - low > extent) extent = high - low, longest = a;
    }
    select_nth(n, half, Y + longest, dim, order);
    sort_tree(half, dim, Y, half, order);
    sort_tree(n - half, dim, Y, half, order + half);
}

/* Fills the 2 × leaves `nodes` and the LEAF × leaves `sources`, which start as zeros. */
EXPORT void measure_tree(int64_t n, int64_t dim, const float *Y, const int32_t *order, int64_t leaves,
                         float *nodes, float *sources) {
    Node *tree = (Node *)nodes;
    Source *points = (Source *)sources;
    for (int64_t i = 0; i < n; i++) {
        points[i].count = 1;
        for (int64_t a = 0; a < dim; a++) points[i].centre[a] = Y[order[i] * dim + a];
    }
    for (int64_t first = 0; first < n; first += LEAF) {
        Node *node = tree + leaves + first / LEAF;
        int64_t count = n - first < LEAF ? n - first : LEAF;
        node->all.count = (float)count;
        for (int64_t a = 0; a < dim; a++) {
            float low = INFINITY, high = -INFINITY, sum = 0;
            for (const Source *p = points + first; p < points + first + count; p++)
                low = smaller(low, p->centre[a]), high = larger(high, p->centre[a]), sum += p->centre[a];
            node->low[a] = low, node->high[a] = high, node->all.centre[a] = sum / node->all.count;
            node->size += (high - low) * (high - low);
        }
    }
    for (int64_t i = leaves - 1; i > 0; i--) {
        Node *node = tree + i, *left = tree + 2 * i, *right = left + 1;
        *node = *left;
        if (right->all.count == 0) continue;
        node->all.count += right->all.count;
        node->size = 0;
        float share = right->all.count / node->all.count;
        for (int64_t a = 0; a < dim; a++) {
            node->all.centre[a] += (right->all.centre[a] - left->all.centre[a]) * share;
            node->low[a] = smaller(left->low[a], right->low[a]);
            node->high[a] = larger(left->high[a], right->high[a]);
            node->size += (node->high[a] - node->low[a]) * (node->high[a] - node->low[a]);
        }
    }
}

/* Lists what repels the points of `group`, and returns the length of the list. Whether a node is
   far cannot be predicted, so the search is breadth first, which needs no branch. */
INLINE int64_t list_sources(const Node *group, const Node *tree, int64_t leaves, const Source *points,
                            float c2, float theta2, int32_t *queue, Source *list, int dim) {
    int64_t length = 0, head = 0, tail = 1, opened = 0;
    for (queue[0] = 1; head < tail; head++) {
        int32_t i = queue[head];
        const Node *node = tree + i;
        float distance2 = c2;
        for (int a = 0; a < dim; a++) {
            float y = node->all.centre[a], gap = y - smaller(larger(y, group->low[a]), group->high[a]);
            distance2 += gap * gap;
        }
        int far = node->size <= theta2 * distance2;
        list[length] = node->all, length += far;
        queue[opened] = i, opened += !far & (i >= leaves); /* the queue's start is free again */
        queue[tail] = 2 * i, queue[tail + 1] = 2 * i + 1, tail += 2 * (!far & (i < leaves));
    }
    for (int64_t j = 0; j < opened; j++, length += LEAF)
        memcpy(list + length, points + (queue[j] - leaves) * LEAF, LEAF * sizeof *list);
    return length;
}

INLINE void repel(int64_t start, int64_t stop, const int32_t *order, int64_t leaves, const Node *tree,
                  const Source *points, float c2, float theta2, int32_t *queue, Source *list,
                  double *sums, double *gradient, int dim, int steep) {
    for (int64_t first = start; first < stop; first += GROUP) {
        const Node *group = tree + (leaves * LEAF + first) / GROUP;
        int64_t length = list_sources(group, tree, leaves, points, c2, theta2, queue, list, dim);
        float y[MAX_DIM][GROUP], push[MAX_DIM][GROUP] = {0}, sum[GROUP] = {0};
        for (int a = 0; a < dim; a++)
            for (int k = 0; k < GROUP; k++) y[a][k] = points[first + k].centre[a];
        for (int64_t j = 0; j < length; j++) {
            Source source = list[j];
            for (int k = 0; k < GROUP; k++) {
                float d[MAX_DIM], q = c2;
                for (int a = 0; a < dim; a++) d[a] = y[a][k] - source.centre[a], q += d[a] * d[a];
                q = 1 / q;
                float term = source.count * (steep ? q * sqrtf(q) : q);
                sum[k] += term;
                for (int a = 0; a < dim; a++) push[a][k] += term * q * d[a];
            }
        }
        for (int k = 0; k < GROUP && first + k < stop; k++) {
            sums[first + k] = sum[k];
            for (int a = 0; a < dim; a++)
                gradient[order[first + k] * (int64_t)dim + a] = (steep ? -6 : -4) * push[a][k];
        }
    }
}

/* For the points from `start`, a multiple of GROUP, to `stop` in the tree's order: the sum over all
   points of 1 / (c² + d²), or with `steep`, in three dimensions, of its power 3/2.
   `queue` has 2 × leaves + 2 places, and `list` one more than `sources`. */
VECTORISED void repulsion(int64_t start, int64_t stop, int64_t dim, const int32_t *order,
                          int64_t leaves, const float *nodes, const float *sources, double c,
                          double theta, int64_t steep, int32_t *queue, float *list, double *sums,
                          double *gradient) {
#define REPEL(dim, steep) \
    repel(start, stop, order, leaves, (const Node *)nodes, (const Source *)sources, (float)(c * c), \
          (float)(theta * theta), queue, (Source *)list, sums, gradient, dim, steep)
    dim == 1 ? REPEL(1, 0) : dim == 2 ? REPEL(2, 0) : steep ? REPEL(3, 1) : REPEL(3, 0);
}

/* For x = 2^e m with m near 1, e log 2 + 2 artanh((m − 1) / (m + 1)). Unlike logf, it vectorises. */
INLINE float logarithm(float x) {
    union { float value; uint32_t bits; } m = {x};
    int32_t e = (int32_t)(m.bits - 0x3f3504f3) >> 23; /* the bits of √½ */
    m.bits -= (uint32_t)e << 23;
    float z = (m.value - 1) / (m.value + 1), z2 = z * z;
    return e * 0.69314718f + z * (2 + z2 * (2.f / 3 + z2 * (2.f / 5 + z2 * (2.f / 7))));
}

INLINE float total(const Lanes *x) {
    return (((*x)[0] + (*x)[4]) + ((*x)[2] + (*x)[6])) + (((*x)[1] + (*x)[5]) + ((*x)[3] + (*x)[7]));
}

/* Reading, arithmetic and adding up are separate loops over the blocks of several points. In one
   loop for each point, the processor would mostly wait. */
INLINE void pull(int64_t start, int64_t stop, const float *Y, const int64_t *starts,
                 const int32_t *others, const float *weights, const float *rates, float rest,
                 double *sums, double *gradient, double *stiffness, int dim) {
    float d[MAX_DIM + 2][BATCH * LANES]; /* differences, then forces, values and stiffnesses */
    Lanes sum[MAX_DIM + 2] = {0};
    for (int64_t b = starts[start], i = start; b < starts[stop];) {
        int64_t count = starts[stop] - b < BATCH ? starts[stop] - b : BATCH, first = b * LANES;
        for (int64_t k = 0, own = i; k < count; k++) {
            const int32_t *j = others + first + k * LANES;
#define AT(lane) Y[(int64_t)j[lane] * dim + a]
            for (int a = 0; a < dim; a++)
                ((Lanes *)d[a])[k] =
                    Y[own * dim + a] - (Lanes){AT(0), AT(1), AT(2), AT(3), AT(4), AT(5), AT(6), AT(7)};
            own += b + k + 1 == starts[own + 1];
        }
        for (int64_t e = 0; e < count * LANES; e++) {
            float length = 1e-24f, rate = rates[first + e], weight = weights[first + e];
            for (int a = 0; a < dim; a++) length += d[a][e] * d[a][e];
            length = sqrtf(length);
            float strain = length * rate - rest, term = 1 + strain * strain;
            float grip = 2 * weight * rate / (term * length);
            for (int a = 0; a < dim; a++) d[a][e] *= grip * strain;
            d[dim + 1][e] = grip * length * rate;
            d[dim][e] = weight * logarithm(term);
        }
        for (int64_t k = 0; k < count; k++) {
            for (int a = 0; a < dim + 2; a++) sum[a] += ((Lanes *)d[a])[k];
            if (++b < starts[i + 1]) continue;
            for (int a = 0; a < dim; a++) gradient[i * dim + a] = total(sum + a);
            stiffness[i] = total(sum + dim + 1);
            sums[i++] = total(sum + dim);
            for (int a = 0; a < dim + 2; a++) sum[a] = (Lanes){0};
        }
    }
}

/* For the points from `start` to `stop`: Σ weight log(1 + (rate d − rest)²) over the point's edges,
   which are the one or more blocks of LANES entries from starts[i] to starts[i + 1]. */
VECTORISED void springs(int64_t start, int64_t stop, int64_t dim, const float *Y,
                        const int64_t *starts, const int32_t *others, const float *weights,
                        const float *rates, double rest, double *sums, double *gradient,
                        double *stiffness) {
#define PULL(dim) \
    pull(start, stop, Y, starts, others, weights, rates, (float)rest, sums, gradient, stiffness, dim)
    dim == 1 ? PULL(1) : dim == 2 ? PULL(2) : PULL(3);
}
