// Finding the points that no other point beats in every coordinate.
#pragma once

#include <cstddef>

namespace sysrel {

// Sets kept[i] unless an earlier row of the row-major `points` is nowhere above row i.
void mark_undominated(const double* points, std::size_t count, std::size_t width, bool* kept);

}  // namespace sysrel
