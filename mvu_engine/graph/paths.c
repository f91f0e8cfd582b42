/* Shortest paths from several sources at once, one in each lane of the vector registers. */

#include "compiled.h"

#define LANES 32

/* Fill the rows of the (n, n) `paths` that belong to `count` sources, at most LANES.

   The graph is symmetric, as compressed rows. A point takes the least of its neighbours' distances
   plus their edges, and marks them stale if that is news. Sweeps go up and down `order` until none
   is stale. Any order ends in the distances of Dijkstra's algorithm; one that runs outward from the
   sources ends soonest. `room` is (n, LANES), and `stale` (n,). */
VECTORISED void shortest_paths(int64_t n, const int32_t *starts, const int32_t *others,
                               const double *lengths, const int32_t *order, int32_t count,
                               const int32_t *sources, double *room, uint8_t *stale, double *paths) {
    for (int64_t at = 0; at < n * LANES; at++) room[at] = INFINITY;
    for (int64_t point = 0; point < n; point++) stale[point] = 1;
    for (int lane = 0; lane < count; lane++) room[(int64_t)sources[lane] * LANES + lane] = 0;

    for (int sweep = 0, has_news = 1; has_news; sweep++) {
        has_news = 0;
        for (int64_t at = 0; at < n; at++) {
            const int64_t point = order[sweep % 2 ? n - 1 - at : at];
            if (!stale[point]) continue;
            stale[point] = 0;
            double least[LANES], *own = room + point * LANES;
            memcpy(least, own, sizeof least);
            for (int32_t edge = starts[point]; edge < starts[point + 1]; edge++) {
                const double *theirs = room + (int64_t)others[edge] * LANES, length = lengths[edge];
                for (int lane = 0; lane < LANES; lane++) {
                    const double through = theirs[lane] + length;
                    least[lane] = through < least[lane] ? through : least[lane];
                }
            }
            if (!memcmp(least, own, sizeof least)) continue;
            memcpy(own, least, sizeof least);
            for (int32_t edge = starts[point]; edge < starts[point + 1]; edge++)
                stale[others[edge]] = 1;
            has_news = 1;
        }
    }
    for (int64_t point = 0; point < n; point++)
        for (int lane = 0; lane < count; lane++)
            paths[sources[lane] * n + point] = room[point * LANES + lane];
}
