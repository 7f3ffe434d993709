// Finding the points that no other point beats in every coordinate.
#pragma once

#include <cstddef>

namespace sysrel {

// Sets kept[i] unless an earlier row of the row-major `points` is nowhere above row i.
void mark_undominated(const double* points, std::size_t count, std::size_t width, bool* kept);

// For each query, the least first coordinate among the points whose others are nowhere above the
// query's, or infinity. A query has one coordinate fewer than a point.
void least_within(const double* points, std::size_t count, std::size_t width, const double* queries,
                  std::size_t query_count, double* least);

}  // namespace sysrel
